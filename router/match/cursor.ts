/** The contracts of everything that moves through a segment's positions. */
import type { DeletedSet } from '../../common/format/deletions.js';
import type { Marks } from './marks.js';

/** Past every position. */
export const END = 2 ** 30 - 1;

/**
 * A cursor has items at some positions of one segment. Its one move is to rule positions out.
 *
 *     items at 7 and 90     seek(0, 99, w) is 7, or less if it stopped early
 *                           seek(8, 50, w) is over 50, or from 8 to 50 if it stopped early
 */
export interface Cursor {
  /**
   * Returns a position p ≥ `from` such that no item stands in [from, p) up to `until`. Items that can only be part of
   * a match wider than `widest` do not count. That is a span for anchors, and a slack for matches.
   *
   * - If p > `until`, there is no item in [from, until]. Nothing is said of those after it.
   * - Otherwise p is the next item, unless the cursor stopped early: the call's budget is spent, or it needs bytes,
   *   which it has told the fetcher of. Once the fetcher has fetched, seeking again from p makes progress.
   * - `from` may go back, or be past `until`. Earlier calls change only the cost, and where it stops early.
   * - `until` is the last position of a document.
   */
  seek(from: number, until: number, widest: number): number;
}

/**
 * Its items are postings, each at its anchor: the position of its key's first component. Stopping early needs no
 * flag, since a false anchor only leads to a stretch without marks.
 */
export interface AnchorCursor extends Cursor {
  /** Marks the words shown by the postings anchored in [from, to]. False if it stopped early, with marks missing. */
  mark(marks: Marks, from: number, to: number, maxSpan: number): boolean;
}

export interface Found {
  /** In the segment, ascending. */
  readonly positions: number[];
  /** How many words stand between its own. The less, the closer the match. */
  readonly slack: number;
  /** The positions that fill gaps, if it has any. */
  readonly gaps?: number[];
}

/**
 * Which matches of a document are wanted: any one, the closest (and of those the first), or for each position where
 * matches start the shortest. The less is wanted, the less is read.
 */
export type Needs = 'any' | 'closest' | 'every';

/** The order of the matches that start at one position, the one that is wanted first. */
export function orderOf(needs: Needs): (a: Found, b: Found) => number {
  const earlier = (a: number[], b: number[]): number => {
    const differs = a.findIndex((position, i) => position !== b[i]);
    return differs < 0 ? 0 : a[differs] - b[differs];
  };
  return (a, b) => {
    const longer = a.positions[a.positions.length - 1] - b.positions[b.positions.length - 1];
    const order = needs === 'closest' ? a.slack - b.slack || longer : longer || a.slack - b.slack;
    // Words come as early as they can, and so gaps as late.
    return order || earlier(a.positions, b.positions) || earlier([...(b.gaps ?? []), END], [...(a.gaps ?? []), END]);
  };
}

/**
 * Its items are the matches of a node of the query, each at its first position. Of those that start at one position it
 * gives the first by `orderOf`. A match lies within one document, which
 * may be a deleted one. A cursor opened for `closest` may pass over a match when that document has a closer one.
 */
export interface MatchCursor extends Cursor, Found {
  /** After a `seek` that returned p ≤ `until`: true if a match starts at p, and false if it stopped early. */
  readonly isMatch: boolean;
  /** That match's document. The next `seek` may use the array of its positions again. */
  readonly ordinal: number;
  /** True if the cursor happens to know that no later match of that document is closer. */
  readonly isClosest: boolean;
  /**
   * A short cut for a cursor that can count documents faster than it finds their matches. It passes over some or all of
   * those that have no match within `maxSlack`, and returns where to seek from. No match of the document at `from` starts
   * before it. `passedOver` is then how many of them are live and match.
   */
  passOver?(from: number, until: number, maxSlack: number, deleted: DeletedSet): number;
  readonly passedOver?: number;
}

/** A cursor that passes on matches of others. */
export abstract class Relay implements MatchCursor {
  isMatch = false;
  isClosest = false;
  ordinal = -1;
  positions: number[] = [];
  slack = 0;
  gaps: number[] | undefined;

  abstract seek(from: number, until: number, maxSlack: number): number;

  protected arriveWith(cursor: MatchCursor, start: number): number {
    this.isMatch = true;
    this.isClosest = cursor.isClosest;
    this.ordinal = cursor.ordinal;
    this.positions = cursor.positions;
    this.slack = cursor.slack;
    this.gaps = cursor.gaps;
    return start;
  }
}
