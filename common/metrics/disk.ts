import { readdir, stat, statfs } from 'node:fs/promises';
import { join } from 'node:path';
import pLimit from 'p-limit';
import pTimeout from 'p-timeout';
import type { Metrics, Readings } from './metrics.js';

const STATS_AT_ONCE = 16;
const WAIT_MS = 500;

async function usedBytes(folder: string): Promise<number> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const sizes = await pLimit(STATS_AT_ONCE).map(entries, async (entry): Promise<number> => {
    const path = join(folder, entry.name);
    // LevelDB removes files as it goes.
    return entry.isDirectory() ? usedBytes(path) : ((await stat(path).catch(() => undefined))?.size ?? 0);
  });
  return sizes.reduce((sum, size) => sum + size, 0);
}

async function freeBytes(folder: string): Promise<number> {
  const { bavail, bsize } = await statfs(folder);
  return bavail * bsize;
}

/** A large store or a busy disk is when the figure matters, so a scrape that cannot wait for it gets the last one. */
function latest(worker: string, measure: () => Promise<number>): () => Promise<Readings> {
  let last: Readings;
  let measuring: Promise<unknown> | undefined;
  const start = (): Promise<unknown> => {
    measuring ??= measure()
      .then(
        (bytes) => (last = [[{ worker }, bytes]]),
        () => (last = undefined),
      )
      .finally(() => (measuring = undefined));
    return measuring;
  };
  void start();
  return async () => {
    await pTimeout(start(), { milliseconds: WAIT_MS, message: false });
    return last;
  };
}

export function watchDisk(metrics: Metrics, worker: string, folder: string): void {
  const [used, free] = [usedBytes, freeBytes].map((measure) => latest(worker, () => measure(folder)));
  metrics.gauge('disk_used_bytes', "The size of the worker's folder.", ['worker'], used);
  metrics.gauge('disk_free_bytes', "Room left on the volume of the worker's folder.", ['worker'], free);
}
