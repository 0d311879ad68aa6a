import { setTimeout as sleep } from 'node:timers/promises';

/** Runs the work given to it one piece at a time, in order. */
export class Serial {
  private tail: Promise<unknown> = Promise.resolve();

  run<T>(work: () => Promise<T>): Promise<T> {
    const result = this.tail.then(work);
    this.tail = result.catch(() => undefined);
    return result;
  }

  /** Resolves when all the work given so far has ended, well or not. */
  async idle(): Promise<void> {
    await this.tail;
  }
}

/** Works through `items` in order, `limit` at a time. After a failure it starts no more, and waits for the rest. */
export async function forEachLimited<T>(items: T[], limit: number, work: (item: T) => Promise<void>): Promise<void> {
  const failures: unknown[] = [];
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < items.length && failures.length === 0) {
      await work(items[next++]).catch((error) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, lane));
  if (failures.length > 0) throw failures[0];
}

/** Marks a promise that will be awaited later, so that failing before then does not end the process. */
export function awaitedLater<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => undefined);
  return promise;
}

/** Milliseconds since the epoch, with a fraction, comparable between threads. */
export function now(): number {
  return performance.timeOrigin + performance.now();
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

/** Fails with `late()` if `work` takes longer than `ms`. The work itself goes on. */
export function within<T>(ms: number, work: Promise<T>, late: () => Error): Promise<T> {
  let timer: NodeJS.Timeout;
  const timeout = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(late()), ms);
  });
  return Promise.race([work, timeout]).finally(() => clearTimeout(timer));
}
