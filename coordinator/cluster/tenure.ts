/**
 * Commits in a cluster. A tenure starts by writing the manifest under its own id, and each commit is a compare-and-set
 * over a value with that id, so once another tenure has started, this one can commit nothing.
 */
import type { NatsConnection } from 'nats';
import { messageOf, TrikeyError, throwIfAborted } from '../../common/api/errors.js';
import { type Manifest, nextManifest } from '../../common/manifest/manifest.js';
import { Pins } from '../../common/manifest/pins.js';
import { describeSlots } from '../../common/manifest/shards.js';
import type { ManifestStore } from '../../common/manifest/store.js';
import { natsError } from '../../common/nats/connect.js';
import { handManifest } from '../../common/nats/follower.js';
import type { Member, Members } from '../../common/nats/members.js';
import { type ClusterState, packManifest } from '../../common/nats/state.js';
import { pause } from '../../common/runtime/concurrency.js';

export interface Tenure {
  id: string;
  nats: NatsConnection;
  state: ClusterState;
  members: Members;
  /** Aborted, with the reason, when the tenure ends. */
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

export class TenureManifests implements ManifestStore {
  readonly pins = new Pins();
  private readonly tenure: Tenure;
  private manifest: Manifest;
  private packed: Uint8Array;

  private constructor(tenure: Tenure, manifest: Manifest, packed: Uint8Array) {
    this.tenure = tenure;
    this.manifest = manifest;
    this.packed = packed;
  }

  /** `revision` is that of the value in NATS that `from` was decided on. The last tenure's pending segments are given up. */
  static async begin(tenure: Tenure, from: Manifest, revision: number): Promise<TenureManifests> {
    const manifest = nextManifest(from, { pending: [] });
    const packed = packManifest(manifest);
    if (!(await tenure.state.writeManifest(tenure.id, packed, revision))) {
      throw new TrikeyError('unavailable', 'the manifest changed while this coordinator was taking over');
    }
    const manifests = new TenureManifests(tenure, manifest, packed);
    await manifests.handOut(packed);
    return manifests;
  }

  current(): Manifest {
    return this.manifest;
  }

  pin(manifest: Manifest): () => void {
    return this.pins.add(manifest);
  }

  async commit(next: Manifest): Promise<void> {
    const { members, ended, nats } = this.tenure;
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
      const unsaved = await this.handOut(packed);
      if (unsaved && changesDocuments)
        throw new TrikeyError('unavailable', `${unsaved}; the change may yet take effect`);
    } catch (thrown) {
      // What was committed is now in doubt, and only a new tenure finds out.
      const error = natsError('committing', thrown);
      ended.abort(error);
      throw error;
    }
  }

  /** Rides out a restart of NATS. A write whose answer was lost is recognised by the next read. */
  private async swap(packed: Uint8Array): Promise<void> {
    const { id, state, members, ended } = this.tenure;
    for (const deadline = performance.now() + members.patienceMs; ; await pause(members.beatMs, ended.signal)) {
      throwIfAborted(ended.signal);
      try {
        const { tenure, packed: stored, revision } = await state.readPacked();
        if (tenure === id && stored.equals(packed)) return;
        if (tenure !== id || !stored.equals(this.packed)) {
          throw new TrikeyError('unavailable', 'this coordinator has lost its lease; the change was not committed');
        }
        if (await state.writeManifest(id, packed, revision)) return;
      } catch (error) {
        if (error instanceof TrikeyError || performance.now() > deadline) throw error;
      }
    }
  }

  /** Gives the manifest to every live worker and router. Says so if some file has it on none of its replicas. */
  private async handOut(packed: Uint8Array): Promise<string | undefined> {
    const { nats, members, ended } = this.tenure;
    const { placement } = this.manifest;
    const saved = new Set<string>();
    let cause = 'none is up';
    const hand = async (member: Member): Promise<void> => {
      await handManifest(nats, member, packed, members.timeoutMs);
      if (member.role === 'worker') saved.add(member.name);
    };
    const handAll = (to: Member[]): Promise<unknown> =>
      Promise.all(to.map((member) => hand(member).catch((error) => (cause = messageOf(error)))));
    const unsaved = (): number => placement.findIndex((holders) => !holders.some((name) => saved.has(name)));

    members.announce();
    await handAll([...members.live('worker'), ...members.live('router')]);
    const deadline = performance.now() + members.patienceMs;
    // Waiting helps only while a replica is thought to be up.
    while (unsaved() >= 0 && !lackOfReplicas(members, placement, [unsaved()]) && performance.now() < deadline) {
      await pause(members.beatMs, ended.signal);
      throwIfAborted(ended.signal);
      await handAll(members.live('worker').filter(({ name }) => !saved.has(name)));
    }
    return unsaved() < 0 ? undefined : `no replica of ${describeSlots([unsaved()])} stored the commit (${cause})`;
  }
}
