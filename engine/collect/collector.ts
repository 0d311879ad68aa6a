/** The contract of everything that is done with matches. */

import type { DocumentStarts } from '../../common/format/starts.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Arena } from '../../common/simd/heap.js';
import type { Matches } from '../verify/matches.js';
import type { Needs } from '../verify/verifier.js';

/** A slice that is being scanned. Its arena is released when the scan leaves it. */
export interface OpenSlice {
  /** The segment's place in the snapshot. */
  place: number;
  segment: SegmentReader;
  documents: DocumentStarts;
  arena: Arena;
}

/**
 * Makes a result from the matches of some slices. The result is plain data, so it can come from another thread or machine,
 * and means something only in its own snapshot. However the documents are divided into slices, and the slices among
 * collectors, their results together say the same.
 *
 * A method returns a promise only where it has to wait, and it reports long work to the budget.
 */
export interface Collector<Result> {
  readonly needs: Needs;
  /** For each slice that may have matches. */
  enter(slice: OpenSlice): Promise<void> | void;
  /** Takes a block of at least one match. */
  add(matches: Matches): Promise<void> | void;
  /** The most slack with which a further match of the last document could change the result, or -1 if none could. */
  maxSlack?(): number;
  /** Whether the result should be handed on, and another collector go on from here. */
  isFull?(): boolean;
  leave?(): void;
  finish(): Promise<Result> | Result;
}
