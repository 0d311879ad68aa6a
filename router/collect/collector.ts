/** The contract of everything that is done with matches. */
import type { DocumentStarts } from '../../common/format/starts.js';
import type { Needs } from '../match/cursor.js';

/**
 * Makes a result from matches, in parts. However the documents are divided into slices, and the slices among
 * collectors with the same arguments, merging all their results gives the same as one collector does for the whole.
 *
 * - A result is plain data, so it can go to another thread or machine. It means something only in its own snapshot.
 * - `merge` is associative and commutative, has `empty` as its identity, and leaves its arguments as they are.
 * - A collector may leave out of one result what its earlier ones have outdone, so none of them may be lost.
 */
export interface Collector<Result> {
  readonly needs: Needs;
  empty(): Result;
  merge(a: Result, b: Result): Result;
  /** Whether a task should end with this result, and another go on from there. */
  isFull?(result: Result): boolean;
  /** For each slice that may have matches. */
  open(segment: number, starts: DocumentStarts): SliceCollector<Result> | Promise<SliceCollector<Result>>;
}

export interface SliceCollector<Result> {
  /** Unless it needs every match: those of more slack are all alike to it, so it may be given any of them. It may only fall. */
  readonly maxSlack?: number;
  /** With `closest`: the same for one document. */
  maxSlackIn?(ordinal: number): number;
  /** In place of `collect`, for documents that have only such matches. */
  pass?(documents: number): void;
  /**
   * Takes a match in a live document, in order of position. `positions` count from the document's start, and the array
   * is used again. `gaps` count from the segment's. It reads nothing and does little. Returning true asks for a `drain`
   * before the next match.
   */
  collect(ordinal: number, positions: number[], slack: number, gaps?: number[]): boolean;
  /**
   * The result of all the matches not yet given, or an empty one unless `isLast`. It may read the index, and reports long
   * work to the budget.
   */
  drain(isLast: boolean): Result | Promise<Result>;
}

/** The first `limit` items of two sorted lists. */
export function mergeSorted<T>(a: T[], b: T[], compare: (a: T, b: T) => number, limit = Number.POSITIVE_INFINITY): T[] {
  const merged: T[] = [];
  for (let i = 0, j = 0; i + j < Math.min(limit, a.length + b.length); ) {
    merged.push(j === b.length || (i < a.length && compare(a[i], b[j]) <= 0) ? a[i++] : b[j++]);
  }
  return merged;
}
