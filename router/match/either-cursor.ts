import type { DocumentStarts } from '../../common/format/starts.js';
import { END, type MatchCursor, type Needs, orderOf, Relay } from './cursor.js';

/** Remembers how far a cursor has no match, for a caller that asks again and again from places before that. */
export class Lookahead {
  readonly cursor: MatchCursor;
  /** No match starts in [low, high). */
  private low = END;
  private high = 0;
  private isAtHigh = false;

  constructor(cursor: MatchCursor) {
    this.cursor = cursor;
  }

  seek(from: number, until: number, maxSlack: number): number {
    const { cursor } = this;
    const isKnown = from >= this.low && from <= this.high;
    if (isKnown && (this.high > until || (this.isAtHigh && cursor.slack <= maxSlack))) return this.high;
    const start = cursor.seek(isKnown ? this.high : from, until, maxSlack);
    this.isAtHigh = maxSlack === END && start <= until && cursor.isMatch;
    if (maxSlack !== END) return start;
    if (!isKnown) this.low = from;
    this.high = Math.min(start, until + 1);
    return start;
  }
}

/** The matches of any of several cursors. */
export class EitherCursor extends Relay {
  private readonly options: Lookahead[];
  private readonly starts: DocumentStarts;
  private readonly order: ReturnType<typeof orderOf>;

  constructor(cursors: MatchCursor[], starts: DocumentStarts, needs: Needs) {
    super();
    this.options = cursors.map((cursor) => new Lookahead(cursor));
    this.starts = starts;
    this.order = orderOf(needs);
  }

  seek(from: number, until: number, maxSlack: number): number {
    let best: MatchCursor | undefined;
    let [first, second, stopped] = [END, END, END];
    for (const option of this.options) {
      const start = option.seek(from, until, maxSlack);
      if (start > until) continue;
      const { cursor } = option;
      if (!cursor.isMatch) stopped = Math.min(stopped, start);
      second = Math.min(second, Math.max(first, start));
      if (start < first || (start === first && best && cursor.isMatch && this.order(cursor, best) < 0)) best = cursor;
      first = Math.min(first, start);
    }
    this.isMatch = false;
    if (!best || stopped === first) return first;
    this.arriveWith(best, first);
    this.isClosest &&= second > this.starts.last(best.ordinal);
    return first;
  }
}
