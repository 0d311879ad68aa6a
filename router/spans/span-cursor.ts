import type { DocumentStarts } from '../../common/format/starts.js';
import type { Budget } from '../../common/runtime/budget.js';
import { END, type MatchCursor, type Needs, orderOf } from '../match/cursor.js';
import type { Steps } from '../match/orders.js';
import { firstFrom, type Span, type Spans } from './spans.js';

const LEAST_STRETCH = 16;
const UNITS_PER_STRETCH = 100;

/** Gives the matches of an operator, a stretch at a time. */
export class SpanCursor implements MatchCursor {
  isMatch = false;
  readonly isClosest = false;
  ordinal = -1;
  positions: number[] = [];
  slack = 0;
  gaps: number[] | undefined;
  private readonly spans: Spans;
  private readonly starts: DocumentStarts;
  private readonly budget: Budget;
  private readonly order: ReturnType<typeof orderOf>;
  /** The matches that start from `from` to `to`, all in the document `ordinal`. */
  private held = { from: 0, to: -1, spans: [] as Span[] };
  private loading: { from: number; until: number; steps: Steps<void> } | undefined;

  constructor(spans: Spans, starts: DocumentStarts, needs: Needs, budget: Budget) {
    this.budget = budget;
    this.spans = spans;
    this.starts = starts;
    this.order = orderOf(needs);
  }

  seek(earliest: number, until: number, maxSlack: number): number {
    this.isMatch = false;
    for (let from = earliest; from <= until; from = this.held.to + 1) {
      if ((from < this.held.from || from > this.held.to) && !this.step(from, until)) return from;
      const { spans } = this.held;
      let best: Span | undefined;
      for (let at = firstFrom(spans, from); at < spans.length && (!best || spans[at].start === best.start); at++) {
        if (spans[at].slack <= maxSlack && (!best || this.order(spans[at], best) < 0)) best = spans[at];
      }
      if (!best) continue;
      this.isMatch = true;
      this.positions = best.positions;
      this.slack = best.slack;
      this.gaps = best.gaps;
      return best.start;
    }
    return END;
  }

  /** False if it stopped early. */
  private step(from: number, until: number): boolean {
    if (this.loading?.from !== from || this.loading.until !== until) {
      this.loading = { from, until, steps: this.load(from, until) };
    }
    if (!this.loading.steps.next().done) return false;
    this.loading = undefined;
    return true;
  }

  private *load(earliest: number, until: number): Steps<void> {
    const { spans, starts } = this;
    const next = yield* spans.next(earliest, until);
    if (next > until) {
      this.held = { from: earliest, to: until, spans: [] };
      return;
    }
    const ordinal = starts.at(next);
    const [first, last] = [starts.first(ordinal), starts.last(ordinal)];
    const from = Math.max(next, first);
    const { words, units } = spans.extent;
    const reach = units.length > 0 && from <= last ? units[0].last(from) : from + LEAST_STRETCH;
    const to = Math.min(Math.max(reach, from + words), last);
    const found =
      from > last ? [] : yield* spans.within({ from, to, last, document: { first, last }, isBestOnly: true });
    if (this.budget.spend(UNITS_PER_STRETCH)) yield;
    this.held = { from: earliest, to: to < last ? to : starts.first(ordinal + 1) - 1, spans: found };
    this.ordinal = ordinal;
  }
}
