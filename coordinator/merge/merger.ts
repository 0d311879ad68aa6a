import pLimit from 'p-limit';
import { throwIfAborted, toTrikeyError } from '../../common/api/errors.js';
import type { CompactReport, Range } from '../../common/api/types.js';
import type { Cut, Work } from '../../common/jobs/job.js';
import type { Layout, Segment } from '../../common/manifest/manifest.js';
import type { Snapshot, Snapshots } from '../../common/read/snapshot.js';
import { type BuildContext, runJob } from '../indexing/build.js';
import { dueMerge, forcedMerge } from './policy.js';

type MergeWork = Extract<Work, { kind: 'merge' }>;

function planMerge({ manifest, segments }: Snapshot, [from, to]: Range): MergeWork {
  const { maxDistance } = (manifest.layout as Layout).settings;
  const result = { positions: maxDistance, documents: 0 };
  const dropped: number[] = [];
  const merged = segments.slice(from, to + 1).map(({ documents, deleted }, i) => {
    const { id, positions } = manifest.segments[from + i];
    const positionCuts = [...deleted].map((at): Cut => [documents.starts[at], documents.words(at) + maxDistance]);
    const ordinalCuts = [...deleted].map((at): Cut => [at, 1]);
    for (const ordinal of deleted) dropped.push(documents.number(ordinal));
    result.positions += positionCuts.reduce((kept, [, length]) => kept - length, positions - maxDistance);
    result.documents += documents.count - deleted.size;
    return { id, positions, documents: documents.count, positionCuts, ordinalCuts };
  });
  return { kind: 'merge', segments: merged, dropped, result };
}

/** Merges segments, one merge at a time, beside queries and builds. */
export class Merger {
  private readonly context: BuildContext;
  private readonly snapshots: Snapshots;
  private readonly turns = pLimit(1);
  private readonly stopped = new AbortController();

  constructor(context: BuildContext, snapshots: Snapshots) {
    this.context = context;
    this.snapshots = snapshots;
  }

  /** Starts the merges that are due. One that fails changes nothing, and is due again after the next write. */
  mergeDue(): void {
    this.turns(() => this.mergeAll(dueMerge, this.stopped.signal)).catch((error) => {
      if (!this.stopped.signal.aborted) this.context.observer.backgroundFailed?.('merge', toTrikeyError(error));
    });
  }

  compact(signal?: AbortSignal): Promise<CompactReport> {
    const before = this.context.ledger.current();
    return this.turns(async () => {
      await this.mergeAll(forcedMerge, signal);
      const after = this.context.ledger.current();
      const reclaimed = before.deleted.length - after.deleted.length;
      return { segmentsBefore: before.segments.length, segmentsAfter: after.segments.length, reclaimed };
    });
  }

  /** Runs `work` while no merge does. */
  pausedFor<T>(work: () => Promise<T>): Promise<T> {
    return this.turns(work);
  }

  idle(): Promise<void> {
    return this.turns(() => undefined);
  }

  stop(): void {
    this.stopped.abort();
  }

  private async mergeAll(choose: typeof dueMerge, signal?: AbortSignal): Promise<void> {
    for (;;) {
      throwIfAborted(signal);
      const manifest = this.context.ledger.current();
      const range = choose(manifest);
      if (!range) return;
      await this.merge(await this.snapshots.of(manifest), range, signal);
    }
  }

  private async merge(snapshot: Snapshot, [from, to]: Range, signal?: AbortSignal): Promise<void> {
    const { ledger, observer } = this.context;
    const { settings, files } = snapshot.manifest.layout as Layout;
    const work = planMerge(snapshot, [from, to]);
    const id = await ledger.reserve();
    try {
      const merged: Segment[] = [];
      if (work.result.documents > 0) {
        const { sizes } = await runJob(this.context, { segment: id, settings, files, work }, signal);
        merged.push({ id, firstDocument: snapshot.manifest.segments[from].firstDocument, ...work.result, sizes });
      }
      // Builds only append segments meanwhile, and documents deleted meanwhile keep their numbers and tombstones.
      const dropped = new Set(work.dropped);
      await ledger.update(({ segments, deleted }) => ({
        segments: segments.toSpliced(from, to - from + 1, ...merged),
        deleted: deleted.filter((number) => !dropped.has(number)),
      }));
      observer.mergeCommitted?.({ segment: id, segments: work.segments.length, reclaimed: dropped.size });
    } finally {
      await ledger.abandon([id]);
    }
  }
}
