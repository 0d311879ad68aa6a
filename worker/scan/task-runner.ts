/** The scanner's side: runs tasks, and keeps what it has read of their segments for the next. */

import { LRUCache } from 'lru-cache';
import { Cache } from '../../common/read/cache.js';
import { Fetcher } from '../../common/read/fetcher.js';
import type { PartReader } from '../../common/read/parts.js';
import { SegmentReader } from '../../common/read/segment.js';
import { Budget } from '../../common/runtime/budget.js';
import { ScanContext } from '../../engine/candidates/context.js';
import { type ScanOutcome, type ScanTask, scanHere } from '../../engine/collect/task.js';

/** A scanner is not told of commits, so a segment that has been merged away is forgotten by disuse. */
const OPEN_SEGMENTS = { max: 4096, ttl: 600_000, updateAgeOnGet: true };

export class TaskRunner {
  private readonly cache: Cache;
  private readonly open = new LRUCache<string, SegmentReader>(OPEN_SEGMENTS);

  constructor(cacheBytes: number) {
    this.cache = new Cache(cacheBytes);
  }

  async run(task: ScanTask, reader: PartReader, signal: AbortSignal): Promise<ScanOutcome> {
    const { plan, goal, slices, settings, documents, words } = task;
    const fetcher = new Fetcher(reader, this.cache, new Budget(signal));
    // The other segments' places stay empty, so that results mean the same here as to the router.
    const segments: SegmentReader[] = [];
    for (const [place, info] of task.segments) {
      const known = this.open.get(info.id);
      if (!known) this.open.purgeStale();
      segments[place] = known?.reopen(info) ?? (await SegmentReader.open(info, settings, this.cache, fetcher));
      this.open.set(info.id, segments[place]);
    }
    return scanHere(plan, goal, slices, { segments, documents, words }, new ScanContext(settings, fetcher));
  }
}
