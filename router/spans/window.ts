import { TrikeyError } from '../../common/api/errors.js';
import type { Units } from '../../common/read/units.js';
import type { Budget } from '../../common/runtime/budget.js';
import { END } from '../match/cursor.js';
import type { Steps } from '../match/orders.js';
import {
  closestFirst,
  distinct,
  type Extent,
  extentOf,
  firstFrom,
  joined,
  joinLater,
  nextOfAll,
  type Span,
  type Spans,
  type Stretch,
} from './spans.js';

const MAX_PLACEMENTS = 100_000;
const UNITS_PER_PLACEMENT = 60;

/** An operand's matches in one stretch. */
interface Choices {
  spans: Span[];
  /** Whether all are alike but for their place. A later one is then never better, unless it ends the match. */
  isUniform: boolean;
}

/** Some operands placed from left to right, and how many of each are still to come. */
interface Partial {
  span: Span;
  left: number[];
}

function choicesOf(spans: Span[]): Choices {
  const [{ start, end, slack }] = spans;
  return { spans, isUniform: spans.every((span) => span.end - span.start === end - start && span.slack === slack) };
}

/** Operands that do not overlap and lie within one window, each as often as its count. */
export class WindowSpans implements Spans {
  readonly extent: Extent;
  private readonly operands: Spans[];
  private readonly counts: number[];
  private readonly ordered: boolean;
  private readonly window: number;
  private readonly budget: Budget;
  private placements = 0;

  /** The counts add up to two or more. */
  constructor(operands: Spans[], shape: { counts: number[]; ordered: boolean }, reach: number | Units, budget: Budget) {
    this.extent = extentOf(reach);
    this.operands = operands;
    this.counts = shape.counts;
    this.ordered = shape.ordered;
    this.window = typeof reach === 'number' ? reach : END;
    this.budget = budget;
  }

  next(from: number, until: number): Steps<number> {
    return nextOfAll(
      this.operands.map((spans) => [spans, this.extent]),
      from,
      until,
      this.budget,
    );
  }

  *within(stretch: Stretch): Steps<Span[]> {
    const all: Choices[] = [];
    for (const operand of this.operands) {
      const spans = yield* operand.within({
        ...stretch,
        to: Math.min(stretch.last, stretch.to + this.window),
        isBestOnly: false,
      });
      if (spans.length === 0) return [];
      all.push(choicesOf(spans));
    }
    const found: Span[] = [];
    const operands = [...all.keys()];
    for (const first of this.ordered ? [0] : operands) {
      for (const span of all[first].spans) {
        if (span.start > stretch.to) break;
        this.placements = 0;
        for (const last of this.ordered ? operands.slice(-1) : operands) {
          const left = this.counts.map((count, i) => count - Number(i === first) - Number(i === last));
          if (left[last] >= 0) yield* this.complete({ span, left }, all, all[last].spans, stretch, found);
        }
      }
    }
    return distinct(found);
  }

  /** Adds to `found` the matches that begin with `opening` and end with one of `endings`. */
  private *complete(
    opening: Partial,
    all: Choices[],
    endings: Span[],
    { last, isBestOnly }: Stretch,
    found: Span[],
  ): Steps<void> {
    const limit = Math.min(last, opening.span.start + this.window);
    let partials = [opening];
    for (let steps = opening.left.reduce((a, b) => a + b); steps > 0; steps--) {
      const longer = new Map<string, Partial>();
      for (const partial of partials) {
        for (const next of this.extensions(partial, all, limit)) {
          const key = `${next.span.end} ${next.left}`;
          const rival = longer.get(key);
          if (!rival || closestFirst(next.span, rival.span) < 0) longer.set(key, next);
        }
        if (this.count(all.length)) yield;
      }
      partials = [...longer.values()];
    }
    for (const { span } of partials) {
      if (this.budget.spend(joinLater(span, endings, limit, limit, isBestOnly, found))) yield;
    }
  }

  /** The ways to place one more operand that can lead to a best match. */
  private extensions({ span, left }: Partial, all: Choices[], limit: number): Partial[] {
    const options: [operand: number, span: Span][] = [];
    // To start after this is to pass over a uniform operand that was free to take.
    let latest = limit;
    for (let operand = 0; operand < all.length; operand++) {
      if (left[operand] === 0) continue;
      const { spans, isUniform } = all[operand];
      const from = firstFrom(spans, span.end + 1);
      const own = spans
        .slice(from, isUniform ? from + 1 : firstFrom(spans, limit + 1))
        .filter(({ end }) => end <= limit);
      if (own.length === 0) return [];
      if (isUniform) latest = Math.min(latest, own[0].end);
      for (const next of own) options.push([operand, next]);
      if (this.ordered) break;
    }
    return options
      .filter(([, { start }]) => start <= latest)
      .map(([operand, next]) => ({ span: joined(span, next), left: left.with(operand, left[operand] - 1) }));
  }

  /** Returns whether the budget is spent. */
  private count(operands: number): boolean {
    if (++this.placements > MAX_PLACEMENTS) {
      throw new TrikeyError(
        'limit',
        "the query's words can be placed in over 100,000 ways at one position; use `ordered`, or a smaller window",
      );
    }
    return this.budget.spend(UNITS_PER_PLACEMENT * operands);
  }
}
