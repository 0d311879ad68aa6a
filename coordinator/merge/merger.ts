import pLimit from 'p-limit';
import { toTrikeyError } from '../../common/api/errors.js';
import type { CompactReport } from '../../common/api/types.js';
import { countDeleted, type Layout, type Segment } from '../../common/manifest/manifest.js';
import { withMerged } from '../../common/manifest/order.js';
import { segmentsByShard } from '../../common/manifest/shards.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Snapshot, Snapshots } from '../../common/read/snapshot.js';
import { runJob } from '../commit/run-job.js';
import type { SegmentChanges } from '../commit/segment-changes.js';
import type { BuildContext } from '../indexing/build.js';
import { deletedMeanwhile, movedOrdinals, planMerge } from './plan.js';
import { dueMerge, forcedMerge } from './policy.js';

const MAX_DEFERRED_COMMITS = 8;
const LULL_MS = 1000;

/** Merges segments, one merge at a time in each shard, beside queries and builds. */
export class Merger {
  private readonly context: BuildContext;
  private readonly snapshots: Snapshots;
  private readonly changes: SegmentChanges;
  private readonly turns = pLimit(1);
  private readonly stopped = new AbortController();
  private deferred: { commits: number; timer: NodeJS.Timeout | undefined } = { commits: 0, timer: undefined };

  constructor(context: BuildContext, snapshots: Snapshots, changes: SegmentChanges) {
    this.context = context;
    this.snapshots = snapshots;
    this.changes = changes;
  }

  /** Starts the merges that are due. One that fails changes nothing, and is due again after the next write. */
  mergeDue(): void {
    clearTimeout(this.deferred.timer);
    this.deferred = { commits: 0, timer: undefined };
    this.turns(() => this.mergeAll(dueMerge, this.stopped.signal)).catch((error) => {
      if (!this.stopped.signal.aborted) this.context.observer.backgroundFailed?.('merge', toTrikeyError(error));
    });
  }

  /** While writes crowd in, a merge after each commit would cost as much as they do, so it waits for several or a lull. */
  mergeSoon(): void {
    const { deferred } = this;
    clearTimeout(deferred.timer);
    if (++deferred.commits === MAX_DEFERRED_COMMITS) this.mergeDue();
    else deferred.timer = setTimeout(() => this.mergeDue(), LULL_MS).unref();
  }

  compact(signal?: AbortSignal): Promise<CompactReport> {
    const before = this.context.ledger.current();
    return this.turns(async () => {
      await this.mergeAll(forcedMerge, signal);
      const after = this.context.ledger.current();
      const reclaimed = countDeleted(before) - countDeleted(after);
      return { segmentsBefore: before.segments.length, segmentsAfter: after.segments.length, reclaimed };
    });
  }

  /** Runs `work` while no merge does. */
  pausedFor<T>(work: () => Promise<T>): Promise<T> {
    return this.turns(work);
  }

  idle(): Promise<void> {
    if (this.deferred.timer) this.mergeDue();
    return this.turns(() => undefined);
  }

  stop(): void {
    this.stopped.abort();
  }

  /** Each shard merges its own segments. A failure in one waits for the others, so that no merge outlives its turn. */
  private async mergeAll(choose: typeof dueMerge, signal?: AbortSignal): Promise<void> {
    const { ledger } = this.context;
    const mergeShard = async (shard: number): Promise<void> => {
      for (;;) {
        const own = segmentsByShard(ledger.current())[shard] ?? [];
        const range = choose(own);
        if (!range) return;
        const ids = own.slice(range[0], range[1] + 1).map(({ id }) => id);
        await this.snapshots.read(signal, (snapshot, fetcher) => this.merge(snapshot, ids, shard, fetcher));
      }
    };
    const merges = segmentsByShard(ledger.current()).map((_, shard) => mergeShard(shard));
    await Promise.allSettled(merges);
    await Promise.all(merges);
  }

  private async merge(snapshot: Snapshot, ids: string[], shard: number, fetcher: Fetcher): Promise<void> {
    const { ledger, observer } = this.context;
    const { settings, files } = snapshot.manifest.layout as Layout;
    const sourcesIn = ({ segments }: Snapshot): SegmentReader[] => segments.filter(({ info }) => ids.includes(info.id));
    const planned = sourcesIn(snapshot);
    const { work, result } = await planMerge(planned, settings.maxDistance, fetcher);
    const id = await ledger.reserve(shard);
    try {
      let merged: Segment | undefined;
      if (result.documents > 0) {
        const job = { segment: id, settings, files, work };
        const { sizes, largestPart } = await runJob(this.context, job, fetcher.budget.signal);
        merged = { id, ...result, sizes, largestPart };
      }
      await this.changes.commit({
        fields: (manifest) => withMerged(manifest, movedOrdinals(work), merged),
        deletes: async (next, own, current) => {
          const segment = next.segments.find(({ info }) => info.id === id) as SegmentReader;
          return (await deletedMeanwhile(planned, sourcesIn(current), own)).map((ordinal) => ({ segment, ordinal }));
        },
      });
      observer.mergeCommitted?.({ segment: id, segments: planned.length, reclaimed: work.dropped.length });
    } finally {
      await ledger.abandon([id]);
    }
  }
}
