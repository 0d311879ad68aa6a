/** Keeps an analysed chunk in the memory of several workers until its batch is committed, so that nobody needs its text. */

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
  /** The workers that have it or are fetching it, those that have it, and the processes that have been tried. */
  private readonly asked = new Set<string>();
  private readonly holders = new Set<string>();
  private readonly tried = new Set<string>();

  /** `onSafe` is called whenever there are as many copies as wanted. They are let go when `held` aborts. */
  constructor(peers: Peers, blobs: Named[], analyst: Member, wanted: number, held: AbortSignal, onSafe: () => void) {
    this.peers = peers;
    this.blobs = blobs;
    this.held = held;
    const onCopy = (): void => void (this.holders.size >= wanted && onSafe());
    for (let copy = 0; copy < wanted; copy++) void this.keepCopy(copy === 0 ? analyst : this.pick(), onCopy);
  }

  /** Where it can be read now. */
  located(): HeldBlob[] {
    const workers = [...new Set([...this.holders, ...this.asked])];
    return this.blobs.map((blob) => ({ ...blob, workers }));
  }

  /** Copies are spread by the chunk's checksum. */
  private pick(): Member | undefined {
    const others = this.peers.members
      .live('worker')
      .filter(({ name, id }) => !this.asked.has(name) && !this.tried.has(id));
    return others[this.blobs[0].checksum % others.length];
  }

  /** A copy that is lost is made again on another worker. */
  private async keepCopy(first: Member | undefined, onCopy: () => void): Promise<void> {
    for (let worker = first; !this.held.aborted; worker = this.pick()) {
      if (worker) await this.keepOn(worker, onCopy).catch(() => undefined);
      else await pause(this.peers.members.beatMs, this.held);
    }
  }

  private async keepOn(worker: Member, onCopy: () => void): Promise<void> {
    this.tried.add(worker.id);
    this.asked.add(worker.name);
    const request = { blobs: this.located() };
    try {
      await this.peers.whileUp(worker, this.held, async (connection, signal) => {
        for await (const _ of connection.serverStream(TransferService.KeepBlobs, request, { signal })) {
          this.holders.add(worker.name);
          onCopy();
        }
      });
    } finally {
      this.asked.delete(worker.name);
      this.holders.delete(worker.name);
    }
  }
}
