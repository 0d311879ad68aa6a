import { setImmediate } from 'node:timers/promises';

const TURN_MS = 10;
let turnStart = 0;

/**
 * Files are listed and read with synchronous calls, which cost a tenth of a trip through the thread pool. Awaiting this
 * between them lets timers, signals and messages from threads through.
 */
export async function giveWay(): Promise<void> {
  if (performance.now() - turnStart < TURN_MS) return;
  await setImmediate();
  turnStart = performance.now();
}
