/** A scan as plain data, and the contract between a router and the threads or workers that run such for it. */
import type { IndexSettings } from '../../common/api/types.js';
import type { Segment } from '../../common/manifest/manifest.js';
import type { Segments, Slice } from '../../common/read/snapshot.js';
import type { ScanContext } from '../candidates/context.js';
import type { ScanCost } from '../plan/access.js';
import type { Plan } from '../plan/plan.js';
import { collectorOf, type Goal, type ResultOf } from './goal.js';
import { type OnProgress, scan } from './scan.js';

/** A share of a scan. It says all that is needed but where the parts are. */
export interface ScanTask {
  /** The format of the sender's release. Tasks are not read across releases. */
  format: number;
  settings: IndexSettings;
  plan: Plan;
  goal: Goal;
  slices: Slice[];
  /** The segments of those slices, with their places in the snapshot, and the whole snapshot's live totals. */
  segments: [place: number, Segment][];
  documents: number;
  words: number;
  /** Its share of the plan's. */
  work: number;
}

export interface ScanOutcome<Result = unknown> {
  result: Result;
  /** What is left of the slices, where the result was full before their end. */
  rest: Slice[];
  postings: number;
  bytes: number;
}

export interface Scanners {
  /** A share of less work than this costs more to send than it saves. */
  readonly leastShare: number;
  /** Whether a scan of this cost is better sent than run by the caller. */
  accepts(cost: ScanCost): boolean;
  /**
   * The names of the scanners for a segment: a name for each that can work at once, in an order that seldom changes,
   * so that they find in their caches what they read before. The first are the nearest to this index file.
   */
  near(segment: string, file: number): string[];
  run(scanner: string, task: ScanTask, signal: AbortSignal): Promise<ScanOutcome>;
}

/** Scans segments that are open on this thread. */
export async function scanHere<G extends Goal>(
  plan: Plan,
  goal: G,
  slices: Slice[],
  snapshot: Segments,
  context: ScanContext,
  onProgress?: OnProgress,
): Promise<ScanOutcome<ResultOf<G>>> {
  const collector = collectorOf(goal, snapshot, context.fetcher);
  const rest = await scan(plan, collector, slices, snapshot, context, onProgress);
  return { result: await collector.finish(), rest, postings: context.postings, bytes: context.bytes };
}
