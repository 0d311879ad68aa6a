import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** A step over this many words leaves enough behind to be worth a collection of about 20 ms. */
export const HEAVY_WEIGHT = 20_000_000;

/** In a program with a large heap of its own a collection takes long, so they are given this share of the time at most. */
const MOST_TIME = 0.1;

let collect: (() => void) | undefined;
let notBefore = 0;

/**
 * Frees this thread's garbage now. V8 goes by how much has been allocated since its last collection, and does not count
 * shared arrays at all, so hundreds of megabytes that one step has dropped would stay beside those of the next.
 */
export function collectGarbage(): void {
  const startedAt = performance.now();
  if (startedAt < notBefore) return;
  collect ??= globalThis.gc;
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
  notBefore = startedAt + (performance.now() - startedAt) / MOST_TIME;
}
