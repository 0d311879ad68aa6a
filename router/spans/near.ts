import type { Units } from '../../common/read/units.js';
import type { Budget } from '../../common/runtime/budget.js';
import { END } from '../match/cursor.js';
import type { Steps } from '../match/orders.js';
import {
  distinct,
  type Extent,
  extentOf,
  joinLater,
  lastEndOf,
  nextOfAll,
  type Placed,
  type Span,
  type Spans,
  type Stretch,
  sumOf,
} from './spans.js';

/** Two operands, of which one starts at most `reach` after the other ends. */
export class NearSpans implements Spans {
  readonly extent: Extent;
  /** The orders that they can stand in. */
  private readonly orders: [Spans, Spans][];
  private readonly placed: Placed[];
  private readonly distance: number;
  private readonly budget: Budget;

  constructor([a, b]: Spans[], reach: number | Units, ordered: boolean, budget: Budget) {
    const sum = (...extents: Extent[]): Extent =>
      typeof reach === 'number' ? sumOf(...extents, extentOf(reach)) : extentOf(reach);
    this.extent = sum(a.extent, b.extent);
    this.orders = ordered
      ? [[a, b]]
      : [
          [a, b],
          [b, a],
        ];
    this.placed = [
      [a, ordered ? extentOf(0) : sum(b.extent)],
      [b, sum(a.extent)],
    ];
    this.distance = typeof reach === 'number' ? reach : END;
    this.budget = budget;
  }

  next(from: number, until: number): Steps<number> {
    return nextOfAll(this.placed, from, until, this.budget);
  }

  *within(stretch: Stretch): Steps<Span[]> {
    const { distance } = this;
    const { last, isBestOnly } = stretch;
    const found: Span[] = [];
    for (const [first, second] of this.orders) {
      const openings = yield* first.within({ ...stretch, isBestOnly: false });
      if (openings.length === 0) continue;
      // What comes last ends the match, so its best is the match's best.
      const later = yield* second.within({
        ...stretch,
        from: openings[0].start + 1,
        to: Math.min(last, lastEndOf(openings) + distance),
      });
      for (const span of openings) {
        if (this.budget.spend(joinLater(span, later, span.end + distance, last, isBestOnly, found))) yield;
      }
    }
    return distinct(found);
  }
}
