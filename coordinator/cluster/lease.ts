/**
 * One coordinator is active at a time. It rewrites the lease key again and again; a rival takes the key when it has not
 * changed for a whole timeout by the rival's own clock, so no two clocks are ever compared. The lease only keeps
 * coordinators out of each other's way: what stops a deposed one from committing is in `term-manifests.ts`.
 */

import { throwIfAborted } from '../../common/api/errors.js';
import type { ClusterState } from '../../common/nats/state.js';
import { pause } from '../../common/runtime/concurrency.js';

const RENEWALS_A_TIMEOUT = 5;

export class Lease {
  private readonly state: ClusterState;
  private readonly term: string;
  private readonly timeoutMs: number;

  constructor(state: ClusterState, term: string, timeoutMs: number) {
    this.state = state;
    this.term = term;
    this.timeoutMs = timeoutMs;
  }

  /** Waits until the lease is this term's. `isOwn` tells this process's earlier terms, which need not be waited out. */
  async acquire(isOwn: (term: string) => boolean, signal: AbortSignal): Promise<void> {
    for (let seen = { revision: -1, at: 0 }; ; await pause(this.timeoutMs / RENEWALS_A_TIMEOUT / 2, signal)) {
      throwIfAborted(signal);
      const { term, revision } = await this.state.readLease();
      if (revision !== seen.revision) seen = { revision, at: performance.now() };
      const isFree = term === '' || isOwn(term) || performance.now() - seen.at > this.timeoutMs;
      if (isFree && (await this.state.writeLease(this.term, revision))) return;
    }
  }

  /** Resolves when the lease is lost or `signal` aborts. While NATS is away no rival can take it either. */
  async hold(signal: AbortSignal): Promise<void> {
    while (!signal.aborted && (await this.rewrite(this.term).catch(() => true))) {
      await pause(this.timeoutMs / RENEWALS_A_TIMEOUT, signal);
    }
  }

  /** Lets a standby take over without waiting. */
  async release(): Promise<void> {
    await this.rewrite('').catch(() => undefined);
  }

  /** False if the lease is another's. A write that loses a race is found out by the next read. */
  private async rewrite(value: string): Promise<boolean> {
    const { term, revision } = await this.state.readLease();
    if (term === this.term) await this.state.writeLease(value, revision);
    return term === this.term;
  }
}
