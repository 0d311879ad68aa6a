import type { Budget } from '../../common/runtime/budget.js';
import type { Steps } from '../match/orders.js';
import { distinct, firstFrom, joined, nextOfAll, type Placed, type Span, type Spans, type Stretch } from './spans.js';

const UNITS_PER_JOIN = 30;

/** Any one word. */
export const GAP_SPANS: Spans = {
  minSpan: 0,
  maxSpan: 0,
  // biome-ignore lint/correctness/useYield: it reads nothing
  *next(from) {
    return from;
  },
  *within({ from, to, last }) {
    const length = Math.max(0, Math.min(to, last) - from + 1);
    return Array.from({ length }, (_, i) => ({ start: from + i, end: from + i, positions: [from + i], slack: 0 }));
  },
};

/** Operands that follow one another with nothing between. */
export class SequenceSpans implements Spans {
  readonly minSpan: number = -1;
  readonly maxSpan: number = -1;
  private readonly parts: Placed[] = [];
  private readonly budget: Budget;

  constructor(parts: Spans[], budget: Budget) {
    this.budget = budget;
    for (const spans of parts) {
      this.parts.push({ spans, least: this.minSpan + 1, most: this.maxSpan + 1 });
      this.minSpan += spans.minSpan + 1;
      this.maxSpan += spans.maxSpan + 1;
    }
  }

  next(from: number, until: number): Steps<number> {
    return nextOfAll(this.parts, from, until, this.budget);
  }

  *within(stretch: Stretch): Steps<Span[]> {
    let found = yield* this.parts[0].spans.within(stretch);
    for (let i = 1; i < this.parts.length && found.length > 0; i++) {
      const to = found.reduce((most, { end }) => Math.max(most, end), 0) + 1;
      const next = yield* this.parts[i].spans.within({ ...stretch, from: found[0].start + this.parts[i].least, to });
      const longer: Span[] = [];
      for (const span of found) {
        for (let at = firstFrom(next, span.end + 1); next[at]?.start === span.end + 1; at++)
          longer.push(joined(span, next[at]));
        if (this.budget.spend(UNITS_PER_JOIN)) yield;
      }
      found = distinct(longer);
    }
    return found;
  }
}
