import { setTimeout as sleep } from 'node:timers/promises';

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
