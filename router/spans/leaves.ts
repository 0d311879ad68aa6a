import type { Budget } from '../../common/runtime/budget.js';
import { END, type MatchCursor } from '../match/cursor.js';
import { Lookahead } from '../match/either-cursor.js';
import type { Steps } from '../match/orders.js';
import type { Pattern } from '../query/pattern.js';
import { type Extent, extentOf, hold, type Span, type Spans, type Stretch, UNITS_PER_SPAN } from './spans.js';

/** A pattern's matches, one for each start. For a phrase those are all. */
export class PatternSpans implements Spans {
  readonly extent: Extent;
  private readonly ahead: Lookahead;
  private readonly budget: Budget;

  constructor(cursor: MatchCursor, pattern: Pattern, budget: Budget) {
    this.extent = extentOf(pattern.window);
    this.ahead = new Lookahead(cursor);
    this.budget = budget;
  }

  *next(earliest: number, until: number): Steps<number> {
    for (let from = earliest; from <= until; yield) {
      from = this.ahead.seek(from, until, END);
      if (from > until || this.ahead.cursor.isMatch) return from;
    }
    return END;
  }

  *within(stretch: Stretch): Steps<Span[]> {
    const { ahead } = this;
    const spans: Span[] = [];
    const to = Math.min(stretch.to, stretch.last);
    for (let from = stretch.from; from <= to; ) {
      const start = ahead.seek(from, stretch.document.last, END);
      if (start > to) break;
      const { isMatch, positions, slack, gaps } = ahead.cursor;
      const end = positions[positions.length - 1];
      from = isMatch ? start + 1 : start;
      if (isMatch && end <= stretch.last)
        hold(spans, { start, end, positions: positions.slice(), slack, gaps: gaps?.slice() });
      if (!isMatch || this.budget.spend(UNITS_PER_SPAN)) yield;
    }
    return spans;
  }
}

/** Any words. Those past the fewest are slack. */
export class GapSpans implements Spans {
  readonly extent: Extent;
  readonly min: number;
  private readonly max: number;
  private readonly budget: Budget;

  constructor({ min, max }: { min: number; max: number }, budget: Budget) {
    this.extent = extentOf(max - 1);
    this.min = min;
    this.max = max;
    this.budget = budget;
  }

  // biome-ignore lint/correctness/useYield: it reads nothing
  *next(from: number): Steps<number> {
    return from;
  }

  /** Without the empty one. */
  at(start: number, last: number): Span[] {
    const spans: Span[] = [];
    for (let length = Math.max(1, this.min); length <= Math.min(this.max, last - start + 1); length++) {
      const positions = Array.from({ length }, (_, i) => start + i);
      spans.push({ start, end: start + length - 1, positions, slack: length - this.min, gaps: positions });
    }
    return spans;
  }

  *within({ from, to, last }: Stretch): Steps<Span[]> {
    const spans: Span[] = [];
    for (let start = from; start <= Math.min(to, last); start++) {
      for (const span of this.at(start, last)) hold(spans, span);
      if (this.budget.spend(UNITS_PER_SPAN * this.max)) yield;
    }
    return spans;
  }
}
