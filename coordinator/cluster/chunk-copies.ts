/** Keeps an analysed chunk in the memory of several workers until its batch is committed, so that nobody needs its text. */

import { once } from 'node:events';
import type { Peers } from '../../common/grpc/peers.js';
import { TransferService } from '../../common/grpc/protos.js';
import type { HeldBlob } from '../../common/jobs/blobs.js';
import type { Member } from '../../common/nats/members.js';
import { pause } from '../../common/runtime/concurrency.js';

type Named = Omit<HeldBlob, 'workers'>;

export class ChunkCopies {
  private readonly peers: Peers;
  private readonly blobs: Named[];
  private readonly held: AbortSignal;
  /** The calls that are open, each to a worker that has the chunk or is fetching it. */
  private readonly calls = new Set<{ worker: string; hasCopy: boolean }>();
  /** The processes that have been asked. */
  private readonly tried = new Set<string>();

  /** `onSafe` is called whenever there are as many copies as wanted. They are let go when `held` aborts. */
  constructor(peers: Peers, blobs: Named[], analyst: Member, wanted: number, held: AbortSignal, onSafe: () => void) {
    this.peers = peers;
    this.blobs = blobs;
    this.held = held;
    const onCopy = (): void => void ([...this.calls].filter(({ hasCopy }) => hasCopy).length >= wanted && onSafe());
    for (let copy = 0; copy < wanted; copy++) void this.keepCopy(copy === 0 ? analyst : this.pick(), onCopy);
  }

  /** Where it can be read now. */
  located(): HeldBlob[] {
    const workers = [...this.calls].sort((a, b) => Number(b.hasCopy) - Number(a.hasCopy)).map(({ worker }) => worker);
    return this.blobs.map((blob) => ({ ...blob, workers }));
  }

  /** Copies are spread by the chunk's checksum. */
  private pick(): Member | undefined {
    const others = this.peers.members.live('worker').filter(({ id }) => !this.tried.has(id));
    return others[this.blobs[0].checksum % others.length];
  }

  /** Another copy is made when a worker is lost. One that only counts as down keeps its own, as it may yet be back. */
  private async keepCopy(first: Member | undefined, onCopy: () => void): Promise<void> {
    const { peers, held } = this;
    for (let worker = first; !held.aborted; worker = this.pick()) {
      if (worker) {
        const ended = this.keepOn(worker, onCopy).catch(() => undefined);
        await peers.whileUp(worker, held, async (_, up) => up.aborted || Promise.race([ended, once(up, 'abort')]));
      } else await pause(peers.members.beatMs, held);
    }
  }

  private async keepOn(worker: Member, onCopy: () => void): Promise<void> {
    const call = { worker: worker.name, hasCopy: false };
    this.tried.add(worker.id);
    this.calls.add(call);
    try {
      const request = { blobs: this.located() };
      const connection = this.peers.connection(worker);
      for await (const _ of connection.serverStream(TransferService.KeepBlobs, request, { signal: this.held })) {
        call.hasCopy = true;
        onCopy();
      }
    } finally {
      this.calls.delete(call);
    }
  }
}
