/**
 * Keeps a cluster's router from answering with a commit older than an acknowledged write.
 *
 * While it has a read lease from the coordinator, no write is acknowledged without it. Otherwise it asks before each
 * call. The active coordinator knows the last commit, and so do all the replicas of any one index file together, since
 * a write is acknowledged only once a replica of every file has stored its manifest.
 */
import pLimit from 'p-limit';
import { messageOf, TrikeyError, throwIfAborted } from '../common/api/errors.js';
import { readCommit } from '../common/grpc/commits.js';
import type { Peers } from '../common/grpc/peers.js';
import type { ManifestFollower } from '../common/nats/follower.js';
import { linkedController, OVER, pause } from '../common/runtime/concurrency.js';

/** Allows for a clock that runs slower than the coordinator's. */
const LEASE_SHARE = 0.9;
const BEATS_FOR_AN_ANSWER = 3;

export class UpToDate {
  private readonly follower: ManifestFollower;
  private readonly peers: Peers;
  private readonly rounds = pLimit(1);
  /** The round that has not begun, which calls can still share. */
  private nextRound: Promise<boolean> | undefined;
  private leasedUntil = 0;
  private doubt: { since: number; cause: string } | undefined;

  constructor(follower: ManifestFollower, peers: Peers) {
    this.follower = follower;
    this.peers = peers;
  }

  /** Why calls are refused, once nobody has vouched for the commit in a failure timeout. */
  get obstacle(): string | undefined {
    const { doubt } = this;
    if (!doubt || performance.now() - doubt.since < this.peers.members.timeoutMs) return undefined;
    return `this router cannot tell whether it has the last commit: ${doubt.cause}`;
  }

  /** Resolves when the follower has every write that had been acknowledged at the time of this call. */
  async confirm(signal?: AbortSignal): Promise<void> {
    if (performance.now() < this.leasedUntil) return;
    this.follower.current();
    while (!(await this.round())) {
      if (this.obstacle) throw new TrikeyError('unavailable', this.obstacle);
      await pause(this.peers.members.beatMs / 4, signal);
      throwIfAborted(signal);
    }
  }

  /** To be called at each heartbeat. Commits are handed over through NATS, so a lease without it would hold up writes. */
  async renew(): Promise<void> {
    if (!this.follower.manifest) return;
    const { connected, self } = this.peers.members;
    await this.askCoordinator(connected ? self.id : '').catch(() => this.round());
  }

  private round(): Promise<boolean> {
    this.nextRound ??= this.rounds(async () => {
      this.nextRound = undefined;
      const { members } = this.peers;
      const since = this.doubt?.since ?? performance.now();
      const over = linkedController();
      try {
        await Promise.any([this.askCoordinator('', over.signal), this.askWorkers(over.signal)]);
        this.doubt = undefined;
      } catch (error) {
        const causes = (error as AggregateError).errors.map(messageOf);
        this.doubt = { since, cause: [...(members.connected ? [] : ['NATS is out of reach']), ...causes].join('; ') };
      }
      over.abort(OVER);
      return this.doubt === undefined;
    });
    return this.nextRound;
  }

  private async askCoordinator(router: string, signal?: AbortSignal): Promise<void> {
    const { follower, peers } = this;
    const { members } = peers;
    // Processes of format 1 cannot be asked, and no write is made beside them.
    if (!members.live().some(({ role, format }) => role !== 'router' && format === undefined)) {
      const coordinator = members.activeCoordinator();
      if (!coordinator) throw new TrikeyError('unavailable', 'no coordinator is active');
      const askedAt = performance.now();
      const options = { signal, timeoutMs: BEATS_FOR_AN_ANSWER * members.beatMs };
      const { manifest, leaseMs } = await readCommit(
        peers.connection(coordinator),
        follower.current(),
        router,
        options,
      );
      await follower.adopt(manifest);
      this.leasedUntil = Math.max(this.leasedUntil, askedAt + LEASE_SHARE * leaseMs);
    }
    this.doubt = undefined;
  }

  private async askWorkers(signal: AbortSignal): Promise<void> {
    const { follower, peers } = this;
    const { members } = peers;
    const known = follower.current();
    const names = [...new Set([...known.placement.flat(), ...members.live('worker').map(({ name }) => name)])];
    const answered = new Set<string>();
    const options = { signal, timeoutMs: BEATS_FOR_AN_ANSWER * members.beatMs };
    const ask = async (name: string): Promise<void> => {
      const { manifest } = await readCommit(peers.connection(peers.worker(name)), known, '', options);
      if (manifest.indexId !== known.indexId) throw OVER;
      await follower.adopt(manifest);
      answered.add(name);
      // The first files of an index could have been placed on any worker.
      const { placement } = follower.current();
      const witnesses = placement.length > 0 ? placement : [names];
      if (!witnesses.some((holders) => holders.every((holder) => answered.has(holder)))) throw OVER;
    };
    await Promise.any(names.map(ask)).catch(() => {
      const silent = names.filter((name) => !answered.has(name)).join(', ');
      throw new TrikeyError('unavailable', `every index file has a replica that does not answer (${silent})`);
    });
  }
}
