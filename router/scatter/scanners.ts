/** The contract between a router and the threads or workers that scan for it. */
import type { IndexSettings } from '../../common/api/types.js';
import type { Segment } from '../../common/manifest/manifest.js';
import type { Slice } from '../../common/read/snapshot.js';
import type { Goal } from '../collect/goal.js';
import type { KeyedQuery, ScanCost } from '../plan/plan.js';

/** A share of a scan. It is plain data, and says all that is needed but where the parts are. */
export interface ScanTask {
  settings: IndexSettings;
  query: KeyedQuery;
  goal: Goal;
  slices: Slice[];
  /** The segments of those slices, with their places in the snapshot, and the whole snapshot's live totals. */
  segments: [place: number, Segment][];
  documents: number;
  words: number;
  /** About how many postings it will decode. */
  work: number;
}

export interface ScanOutcome<Result = unknown> {
  result: Result;
  /** What is left of the task's slice, where the result was full before its end. Only tasks of one slice are cut. */
  rest?: Slice;
  postings: number;
  bytes: number;
}

export interface Scanners {
  /** A share of fewer postings than this costs more to send than it saves. */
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
