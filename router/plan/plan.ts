/**
 * The three steps from a query to its matches. A `Query` says what matches. A `KeyedQuery` also has the keys chosen for
 * one snapshot, and gives a `Plan`. In each segment the plan wants its lists, and then gives a `MatchCursor` over them.
 */
import type { DocumentStarts } from '../../common/format/starts.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { KeyUnion, QueryKey } from '../keys/unions.js';
import type { MatchCursor, Needs } from '../match/cursor.js';
import type { ScanContext } from '../match/posting-reader.js';
import type { Pattern } from '../query/pattern.js';
import type { Tree } from '../query/tree.js';
import type { Spans } from '../spans/spans.js';

/** The tree of a `Query`, with the unions that cover each pattern. It travels as JSON, so one term may be two objects. */
export type KeyedQuery = Tree<{ pattern: Pattern; unions: KeyUnion[] }>;

/** Estimates for the whole snapshot, in postings. */
export interface ScanCost {
  decoded: number;
  /** Lists are fetched by the block, so a scan that leaps through one fetches far more than it decodes. */
  fetched: number;
  /** Whether some word has no key with others, as in a window over MaxDistance. */
  isPositional: boolean;
  /** The index file with the longest list. */
  heaviestFile?: number;
}

/** The plan of a whole query, which can also be sent elsewhere. */
export interface QueryPlan extends Plan {
  readonly keyed: KeyedQuery;
  readonly cost: ScanCost;
}

export interface Plan {
  /** The keys that give the matches, and those that only drop documents or find other spellings. */
  readonly keys: QueryKey[];
  readonly sideKeys: QueryKey[];
  /** Tells the fetcher of the lists that it needs in the segment. It can be called any number of times. */
  want(segment: SegmentReader, context: ScanContext): SegmentPlan;
}

/** Its methods are for after the next `fetch`. */
export interface SegmentPlan {
  /** True only if the segment has no match. Such a segment's documents are never read. */
  isEmpty(): boolean;
  /** It works for an empty segment too. */
  open(starts: DocumentStarts, needs: Needs): MatchCursor | Promise<MatchCursor>;
  /** Its matches as an operand. */
  spans(starts: DocumentStarts): Promise<Spans>;
}
