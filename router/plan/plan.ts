/**
 * The three steps from a query to its matches. A `Query` says what matches. Its `Plan` has the keys chosen, for one
 * snapshot. In each segment the plan wants its lists, and then gives a `MatchCursor` over them.
 */
import type { DocumentStarts } from '../../common/format/starts.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { QueryKey } from '../keys/unions.js';
import type { MatchCursor, Needs } from '../match/cursor.js';
import type { ScanContext } from '../match/posting-reader.js';

export interface Plan {
  /** The keys that give the matches, and those that only drop documents. */
  readonly keys: QueryKey[];
  readonly excludingKeys: QueryKey[];
  /** Tells the fetcher of the lists that it needs in the segment. It can be called any number of times. */
  want(segment: SegmentReader, context: ScanContext): SegmentPlan;
}

/** Both methods are for after the next `fetch`. */
export interface SegmentPlan {
  /** True only if the segment has no match. Such a segment's documents are never read. */
  isEmpty(): boolean;
  /** It works for an empty segment too. */
  open(starts: DocumentStarts, needs: Needs): MatchCursor;
}
