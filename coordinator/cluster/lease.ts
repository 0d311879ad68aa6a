/**
 * One coordinator is active at a time. It rewrites the lease key again and again; a rival takes the key when it has not
 * changed for a whole timeout by the rival's own clock, so no two clocks are ever compared. The lease only keeps
 * coordinators out of each other's way: what stops a deposed one from committing is in `epoch.ts`.
 */

import { throwIfAborted } from '../../common/api/errors.js';
import type { ClusterState } from '../../common/nats/state.js';
import { pause } from '../../common/runtime/concurrency.js';

const RENEWALS_PER_TIMEOUT = 5;

export class Lease {
  /** When the last write that kept the lease was sent. Any successor has taken over later than that. */
  renewedAt = Number.NEGATIVE_INFINITY;
  private readonly state: ClusterState;
  private readonly epoch: string;
  private readonly timeoutMs: number;

  constructor(state: ClusterState, epoch: string, timeoutMs: number) {
    this.state = state;
    this.epoch = epoch;
    this.timeoutMs = timeoutMs;
  }

  /** Waits until the lease is this epoch's. `isOwn` tells this process's earlier epochs, which need not be waited out. */
  async acquire(isOwn: (epoch: string) => boolean, signal: AbortSignal): Promise<void> {
    for (let seen = { revision: -1, at: 0 }; ; await pause(this.timeoutMs / RENEWALS_PER_TIMEOUT / 2, signal)) {
      throwIfAborted(signal);
      const { epoch, revision } = await this.state.readLease();
      if (revision !== seen.revision) seen = { revision, at: performance.now() };
      const isFree = epoch === '' || isOwn(epoch) || performance.now() - seen.at > this.timeoutMs;
      if (isFree && (await this.write(this.epoch, revision))) return;
    }
  }

  /** Resolves when the lease is lost or `signal` aborts. While NATS is away no rival can take it either. */
  async hold(signal: AbortSignal): Promise<void> {
    while (!signal.aborted && (await this.rewrite(this.epoch).catch(() => true))) {
      await pause(this.timeoutMs / RENEWALS_PER_TIMEOUT, signal);
    }
  }

  /** Lets a standby take over without waiting. */
  async release(): Promise<void> {
    await this.rewrite('').catch(() => undefined);
  }

  /** False if the lease is another's. A write that loses a race is found out by the next read. */
  private async rewrite(value: string): Promise<boolean> {
    const { epoch, revision } = await this.state.readLease();
    if (epoch === this.epoch) await this.write(value, revision);
    return epoch === this.epoch;
  }

  private async write(value: string, revision: number): Promise<boolean> {
    const sentAt = performance.now();
    const isWritten = await this.state.writeLease(value, revision);
    if (isWritten) this.renewedAt = sentAt;
    return isWritten;
  }
}
