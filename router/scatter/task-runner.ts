/** The scanner's side: runs tasks, and keeps what it has read of their segments for the next. */
import { LRUCache } from 'lru-cache';
import { Cache } from '../../common/read/cache.js';
import { Fetcher } from '../../common/read/fetcher.js';
import type { PartReader } from '../../common/read/parts.js';
import { SegmentReader } from '../../common/read/segment.js';
import type { Segments, Slice } from '../../common/read/snapshot.js';
import { Budget } from '../../common/runtime/budget.js';
import { collectorOf } from '../collect/goal.js';
import { scan } from '../collect/scan.js';
import { ScanContext } from '../match/posting-reader.js';
import { planOf } from '../plan/planner.js';
import type { ScanOutcome, ScanTask } from './scanners.js';

/** A scanner is not told of commits, so a segment that has been merged away is forgotten by disuse. */
const OPEN_SEGMENTS = { max: 4096, ttl: 600_000, updateAgeOnGet: true };

/** Runs a task over segments that are open already. */
export async function performTask(task: ScanTask, snapshot: Segments, fetcher: Fetcher): Promise<ScanOutcome> {
  const context = new ScanContext(fetcher);
  const collector = collectorOf(task.goal, snapshot, fetcher);
  let result = collector.empty();
  let rest: Slice | undefined;
  for await (const next of scan(planOf(task.query, task.settings), collector, snapshot, context, task.slices)) {
    result = collector.merge(result, next);
    if (task.slices.length > 1 || !collector.isFull?.(result)) continue;
    const { ordinal, position } = context.place;
    if (ordinal < task.slices[0].to) rest = { ...task.slices[0], from: ordinal, after: position };
    break;
  }
  return { result, rest, postings: context.postings, bytes: context.bytes };
}

export class TaskRunner {
  private readonly cache: Cache;
  private readonly open = new LRUCache<string, SegmentReader>(OPEN_SEGMENTS);

  constructor(cacheBytes: number) {
    this.cache = new Cache(cacheBytes);
  }

  async run(task: ScanTask, reader: PartReader, signal: AbortSignal): Promise<ScanOutcome> {
    const fetcher = new Fetcher(reader, this.cache, new Budget(signal));
    // The other segments' places stay empty, so that results mean the same here as to the router.
    const segments: SegmentReader[] = [];
    for (const [place, info] of task.segments) {
      const known = this.open.get(info.id);
      if (!known) this.open.purgeStale();
      segments[place] = known?.reopen(info) ?? (await SegmentReader.open(info, task.settings, this.cache, fetcher));
      this.open.set(info.id, segments[place]);
    }
    return performTask(task, { segments, documents: task.documents, words: task.words }, fetcher);
  }
}
