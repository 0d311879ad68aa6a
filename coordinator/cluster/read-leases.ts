/**
 * A router with a read lease answers from its manifest without asking anyone. So a write is acknowledged only when each
 * router that had a lease has taken the commit, or its lease has run out.
 *
 * A lease ends at most half a failure timeout after the coordinator last renewed its own in NATS. So a successor knows,
 * without knowing the routers, how long those of earlier epochs can last. No clocks are compared, only their rates.
 */
import { throwIfAborted } from '../../common/api/errors.js';
import { pause } from '../../common/runtime/concurrency.js';

const EARLIER_EPOCHS = '';

export class ReadLeases {
  readonly longestMs: number;
  /** By router: when its lease ends. */
  private readonly granted = new Map<string, number>();
  /** By router: a version that it may lack, and until when it could answer without it. */
  private readonly behind = new Map<string, { version: number; until: number }>();

  constructor(failureTimeoutMs: number, hasPredecessor: boolean) {
    this.longestMs = failureTimeoutMs / 2;
    const until = performance.now() + this.longestMs;
    if (hasPredecessor) this.behind.set(EARLIER_EPOCHS, { version: Number.POSITIVE_INFINITY, until });
  }

  grant(router: string, until: number): void {
    this.granted.set(router, until);
  }

  /** For a commit that changes answers. */
  noteChange(version: number): void {
    for (const [router, until] of this.granted) {
      if (until > performance.now()) this.behind.set(router, { version, until });
      else this.forget(router);
    }
  }

  noteTaken(router: string, version: number): void {
    if (version >= (this.behind.get(router)?.version ?? 0)) this.behind.delete(router);
  }

  /** For a router that answers no more. */
  forget(router: string): void {
    this.granted.delete(router);
    this.behind.delete(router);
  }

  /** Resolves when no router can answer without the changes noted so far. */
  async outwait(signal?: AbortSignal): Promise<void> {
    const deadline = performance.now() + this.longestMs;
    const end = (): number => Math.min(deadline, Math.max(...Array.from(this.behind.values(), ({ until }) => until)));
    while (performance.now() < end()) {
      await pause(1);
      throwIfAborted(signal);
    }
  }
}
