import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { TrikeyError } from '../api/errors.js';

/** Marks a promise that will be awaited later, so that failing before then does not end the process. */
export function awaitedLater<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => undefined);
  return promise;
}

/** Milliseconds since the epoch, with a fraction, comparable between threads. */
export function now(): number {
  return performance.timeOrigin + performance.now();
}

/** When a thread took some work up and finished it, by `now`. */
export interface Interval {
  startedAt: number;
  endedAt: number;
}

/** Waits for `ms`, or less if `signal` aborts. */
export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return sleep(ms, undefined, { signal }).catch(() => undefined);
}

/** Calls `step` every `ms` until `signal` aborts. A step that fails is told to `onError`, and the next one still runs. */
export async function repeat(
  ms: number,
  signal: AbortSignal,
  step: () => Promise<void>,
  onError: (error: unknown) => void,
): Promise<void> {
  for (; !signal.aborted; await pause(ms, signal)) {
    await step().catch((error) => signal.aborted || onError(error));
  }
}

/** A reason for aborting that nobody will read. The default one takes a stack trace, which costs more than a query. */
export const OVER = new TrikeyError('cancelled', 'the work is over');

/** A controller that also aborts when one of `parents` does. Once aborted, it leaves nothing behind on them. */
export function linkedController(...parents: (AbortSignal | undefined)[]): AbortController {
  const controller = new AbortController();
  for (const parent of parents) {
    if (parent?.aborted) controller.abort(parent.reason);
    if (!parent || controller.signal.aborted) continue;
    const abort = (): void => controller.abort(parent.reason);
    setMaxListeners(0, parent);
    parent.addEventListener('abort', abort);
    controller.signal.addEventListener('abort', () => parent.removeEventListener('abort', abort));
  }
  return controller;
}

/** Lets work run, in order, while its sizes add up to no more than a limit. Work that is larger runs alone. */
export class Allowance {
  private readonly limit: number;
  private used = 0;
  private readonly waiting: { size: number; start(): void }[] = [];

  constructor(limit: number) {
    this.limit = limit;
  }

  async use<T>(size: number, work: () => Promise<T>): Promise<T> {
    await new Promise<void>((start) => {
      this.waiting.push({ size, start });
      this.admit();
    });
    try {
      return await work();
    } finally {
      this.used -= size;
      this.admit();
    }
  }

  private admit(): void {
    const { waiting } = this;
    while (waiting.length > 0 && (this.used === 0 || this.used + waiting[0].size <= this.limit)) {
      this.used += waiting[0].size;
      waiting.shift()?.start();
    }
  }
}
