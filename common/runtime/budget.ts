/**
 * Shares a thread among calls. Long work reports what it does to its call's budget. When that is spent, the work stops
 * where it can go on from, and `renew` lets the event loop and the other calls run. Only then can a deadline or a
 * cancellation be heard, so a turn bounds how late those are.
 */
import { setMaxListeners } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import pLimit from 'p-limit';
import pTimeout from 'p-timeout';
import { throwIfAborted, toTrikeyError } from '../api/errors.js';
import { awaitedLater } from './concurrency.js';

const TURN_MS = 4;
/** The clock is read once in this many units of work, which is about a tenth of a millisecond. */
const UNITS_PER_LOOK = 10_000;

/** A thread has one event loop. Each round of it gives one waiting call a turn, so a new call waits for one at most. */
const turns = pLimit(1);

export class Budget {
  readonly signal: AbortSignal | undefined;
  isSpent = false;
  private units = UNITS_PER_LOOK;
  /** Unset until the turn has done some work, so a cheap call never reads the clock. */
  private turnEnd = 0;

  constructor(signal?: AbortSignal) {
    this.signal = signal;
  }

  /** A unit is about the work of decoding one posting. Returns `isSpent`. */
  spend(units: number): boolean {
    this.units -= units;
    if (this.units < 0) this.lookAtClock();
    return this.isSpent;
  }

  /** Waits for the call's next turn. Fails if the call has been cancelled. */
  async renew(): Promise<void> {
    await this.waitFor(turns(() => setImmediate()));
    this.isSpent = false;
    this.turnEnd = 0;
  }

  /** Stops waiting when the call is cancelled. `work` itself goes on. */
  async waitFor<T>(work: Promise<T>): Promise<T> {
    const { signal } = this;
    if (!signal) return work;
    // One signal may serve many calls at once, which Node would report as a leak.
    setMaxListeners(0, signal);
    const result = await pTimeout(awaitedLater(work), { milliseconds: Number.POSITIVE_INFINITY, signal }).catch(
      (error) => Promise.reject(toTrikeyError(error)),
    );
    throwIfAborted(signal);
    return result;
  }

  private lookAtClock(): void {
    const now = performance.now();
    this.units = UNITS_PER_LOOK;
    this.turnEnd ||= now + TURN_MS;
    if (now >= this.turnEnd) this.isSpent = true;
  }
}
