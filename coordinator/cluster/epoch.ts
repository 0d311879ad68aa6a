/**
 * Commits in a cluster. An epoch starts by writing the manifest under its own id, and each commit is a compare-and-set
 * over a value with that id, so once another epoch has started, this one can commit nothing.
 */
import type { NatsConnection } from 'nats';
import { messageOf, TrikeyError, throwIfAborted } from '../../common/api/errors.js';
import { type Manifest, nextManifest } from '../../common/manifest/manifest.js';
import { Pins } from '../../common/manifest/pins.js';
import { describeSlots } from '../../common/manifest/shards.js';
import type { ManifestStore } from '../../common/manifest/store.js';
import { natsError, persist } from '../../common/nats/errors.js';
import { handManifest } from '../../common/nats/follower.js';
import type { Member, Members } from '../../common/nats/members.js';
import { type ClusterState, packManifest } from '../../common/nats/state.js';
import { pause } from '../../common/runtime/concurrency.js';
import { ReadLeases } from './read-leases.js';

export interface Epoch {
  id: string;
  nats: NatsConnection;
  state: ClusterState;
  members: Members;
  /** Aborted, with the reason, when the epoch ends. */
  ended: AbortController;
}

/** Says which of `slots` have no live replica, if any. */
export function lackOfReplicas(
  members: Members,
  placement: string[][],
  slots = [...placement.keys()],
): string | undefined {
  const lost = slots.filter((slot) => !placement[slot].some((name) => members.isLive(name)));
  if (lost.length === 0) return undefined;
  const workers = [...new Set(lost.flatMap((slot) => placement[slot]))];
  return `no live replica has ${describeSlots(lost)}; start ${workers.join(', ')}`;
}

export class EpochManifests implements ManifestStore {
  readonly pins = new Pins();
  readonly readers: ReadLeases;
  private readonly epoch: Epoch;
  private manifest: Manifest;
  private packed: Uint8Array;
  /** The last versions that may have changed the documents, and that a replica of every file has stored. */
  private readonly versions: { changed: number; stored: number };

  private constructor(epoch: Epoch, manifest: Manifest, packed: Uint8Array) {
    this.epoch = epoch;
    this.manifest = manifest;
    this.packed = packed;
    this.versions = { changed: manifest.version, stored: -1 };
    this.readers = new ReadLeases(epoch.members.timeoutMs, manifest.version > 1);
  }

  /** `revision` is that of the value in NATS that `from` was decided on. The last epoch's pending segments are given up. */
  static async begin(epoch: Epoch, from: Manifest, revision: number): Promise<EpochManifests> {
    const manifest = nextManifest(from, { pending: [] });
    const packed = packManifest(manifest);
    if (!(await epoch.state.writeManifest(epoch.id, packed, revision))) {
      throw new TrikeyError('unavailable', 'the manifest changed while this coordinator was taking over');
    }
    const manifests = new EpochManifests(epoch, manifest, packed);
    await manifests.handOut();
    return manifests;
  }

  current(): Manifest {
    return this.manifest;
  }

  pin(manifest: Manifest): () => void {
    return this.pins.add(manifest);
  }

  async commit(next: Manifest): Promise<void> {
    const { members, ended, nats } = this.epoch;
    throwIfAborted(ended.signal);
    const changesDocuments = next.segments !== this.manifest.segments;
    if (changesDocuments) await members.waitFor(() => lackOfReplicas(members, next.placement), ended.signal);
    const packed = packManifest(next);
    if (packed.length + 1024 > (nats.info?.max_payload ?? Number.POSITIVE_INFINITY)) {
      throw new TrikeyError(
        'limit',
        `the manifest would be over NATS's max_payload; run "trikey compact", or raise it`,
      );
    }
    try {
      await this.swap(packed);
      this.manifest = next;
      this.packed = packed;
      if (!changesDocuments) return void (await this.handOut());
      this.versions.changed = next.version;
      this.readers.noteChange(next.version);
      await this.store();
    } catch (thrown) {
      const error = natsError('committing', thrown);
      // Unless NATS has refused it for lack of room, the commit is now in doubt, and only a new epoch finds out.
      if (error.kind !== 'io') ended.abort(error);
      throw error;
    }
  }

  /** Resolves when every change so far is stored, and no router can answer without it. */
  async settle(signal: AbortSignal): Promise<void> {
    // A write that changes nothing vouches for what an earlier epoch committed.
    if (this.versions.stored < this.versions.changed) await this.store();
    await this.readers.outwait(signal);
  }

  private async store(): Promise<void> {
    const unsaved = await this.handOut();
    if (unsaved) throw new TrikeyError('unavailable', `${unsaved}; the change may yet take effect`);
  }

  /** A write whose answer was lost is recognised by the next read. */
  private swap(packed: Uint8Array): Promise<void> {
    const { id, state, members, ended } = this.epoch;
    return persist('committing', members, ended.signal, async () => {
      const { epoch, packed: stored, revision } = await state.readPacked();
      if (epoch === id && stored.equals(packed)) return;
      if (epoch !== id || !stored.equals(this.packed)) {
        throw new TrikeyError('unavailable', 'this coordinator has lost its lease; the change may not be committed');
      }
      if (!(await state.writeManifest(id, packed, revision))) throw new Error('the manifest changed meanwhile');
    });
  }

  /** Gives the manifest to every live worker and router. Says so if some file has it on none of its replicas. */
  private async handOut(): Promise<string | undefined> {
    const { packed, readers, versions } = this;
    const { nats, members, ended } = this.epoch;
    const { placement, version } = this.manifest;
    const saved = new Set<string>();
    let cause = 'none is up';
    const hand = (member: Member): Promise<void> => handManifest(nats, member, packed, members.timeoutMs);
    const handToWorkers = async (): Promise<void> => {
      const workers = members.live('worker').filter(({ name }) => !saved.has(name));
      for (const [i, outcome] of (await Promise.allSettled(workers.map(hand))).entries()) {
        if (outcome.status === 'fulfilled') saved.add(workers[i].name);
        else cause = messageOf(outcome.reason);
      }
    };
    const unsaved = (): number => placement.findIndex((holders) => !holders.some((name) => saved.has(name)));

    members.announce();
    // `settle` waits for the routers.
    for (const router of members.live('router')) {
      hand(router).then(
        () => readers.noteTaken(router.id, version),
        () => undefined,
      );
    }
    await handToWorkers();
    const deadline = performance.now() + members.patienceMs;
    // Waiting helps only while a replica is thought to be up.
    while (unsaved() >= 0 && !lackOfReplicas(members, placement, [unsaved()]) && performance.now() < deadline) {
      await pause(members.beatMs, ended.signal);
      throwIfAborted(ended.signal);
      await handToWorkers();
    }
    if (unsaved() >= 0) return `no replica of ${describeSlots([unsaved()])} stored the commit (${cause})`;
    versions.stored = Math.max(versions.stored, version);
    return undefined;
  }
}
