/**
 * Matches as operands. A cursor gives one match for each start, but a part of a larger match may have to be any other. So
 * an operand gives all that start in a short stretch, and an operator joins those lists.
 */
import type { Budget } from '../../common/runtime/budget.js';
import { END, type Found, type MatchCursor, orderOf } from '../match/cursor.js';
import { Lookahead } from '../match/either-cursor.js';
import type { Steps } from '../match/orders.js';

const UNITS_PER_SPAN = 30;

export interface Span extends Found {
  start: number;
  end: number;
}

/** Positions `from` to `to` of the document whose words stand from `first` to `last`. They may run past its end. */
export interface Stretch {
  from: number;
  to: number;
  first: number;
  last: number;
}

/** Its methods yield to stop early, as a cursor does, and go on when the fetcher has fetched. */
export interface Spans {
  /** The least and the most that a match's end can lie after its start. */
  readonly minSpan: number;
  readonly maxSpan: number;
  /** A position such that no match starts from `from` up to it, or up to `until`. One need not start there. */
  next(from: number, until: number): Steps<number>;
  /** The matches that start in the stretch, by start and then end. For each such pair it has the closest. */
  within(stretch: Stretch): Steps<Span[]>;
}

const closestFirst = orderOf('closest');

/** Sorts spans, and keeps the closest of those with one start and end. */
export function distinct(spans: Span[]): Span[] {
  spans.sort((a, b) => a.start - b.start || a.end - b.end || closestFirst(a, b));
  return spans.filter(({ start, end }, i) => i === 0 || start !== spans[i - 1].start || end !== spans[i - 1].end);
}

/** `b` starts after `a` ends. The words between them are slack. */
export function joined(a: Span, b: Span): Span {
  const slack = a.slack + b.slack + b.start - a.end - 1;
  return { start: a.start, end: b.end, positions: a.positions.concat(b.positions), slack };
}

/** Where the first of these spans that starts at or after `position` is. */
export function firstFrom(spans: Span[], position: number): number {
  let low = 0;
  for (let high = spans.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (spans[middle].start < position) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** An operand that starts between `least` and `most` positions after the match that it is a part of. */
export interface Placed {
  spans: Spans;
  least: number;
  most: number;
}

/** `Spans.next` for a match that needs all of these. */
export function* nextOfAll(operands: Placed[], earliest: number, until: number, budget: Budget): Steps<number> {
  let from = earliest;
  for (let i = 0, agreed = 0; agreed < operands.length; i = (i + 1) % operands.length) {
    const { spans, least, most } = operands[i];
    const next = yield* spans.next(from + least, until);
    if (next > until) return END;
    if (next - most > from) [from, agreed] = [next - most, 0];
    agreed++;
    if (budget.spend(UNITS_PER_SPAN)) yield;
  }
  return from;
}

/** A phrase, which has one match at most for each start. */
export class CursorSpans implements Spans {
  readonly minSpan: number;
  readonly maxSpan: number;
  private readonly ahead: Lookahead;
  private readonly budget: Budget;

  constructor(cursor: MatchCursor, minSpan: number, maxSpan: number, budget: Budget) {
    this.ahead = new Lookahead(cursor);
    this.minSpan = minSpan;
    this.maxSpan = maxSpan;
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
    for (let from = Math.max(stretch.from, stretch.first); from <= to; ) {
      from = ahead.seek(from, stretch.last, END);
      if (from > to) break;
      const { isMatch, positions, slack } = ahead.cursor;
      if (isMatch)
        spans.push({ start: from++, end: positions[positions.length - 1], positions: positions.slice(), slack });
      if (!isMatch || this.budget.spend(UNITS_PER_SPAN)) yield;
    }
    return spans;
  }
}

export class EitherSpans implements Spans {
  readonly minSpan: number;
  readonly maxSpan: number;
  private readonly options: Spans[];

  constructor(options: Spans[]) {
    this.options = options;
    this.minSpan = Math.min(...options.map(({ minSpan }) => minSpan));
    this.maxSpan = Math.max(...options.map(({ maxSpan }) => maxSpan));
  }

  *next(from: number, until: number): Steps<number> {
    let first = END;
    for (const option of this.options) first = Math.min(first, yield* option.next(from, until));
    return first;
  }

  *within(stretch: Stretch): Steps<Span[]> {
    let all: Span[] = [];
    for (const option of this.options) all = all.concat(yield* option.within(stretch));
    return distinct(all);
  }
}

/** The matches of `whole` that may hold a match of `part`, which is the quicker to find. Others may come too. */
export class AroundSpans implements Spans {
  readonly minSpan: number;
  readonly maxSpan: number;
  private readonly part: Spans;
  private readonly whole: Spans;

  constructor(part: Spans, whole: Spans) {
    this.part = part;
    this.whole = whole;
    this.minSpan = whole.minSpan;
    this.maxSpan = whole.maxSpan;
  }

  *next(from: number, until: number): Steps<number> {
    const next = yield* this.part.next(from, until);
    return next > until ? END : Math.max(from, next - this.maxSpan + this.part.minSpan);
  }

  within(stretch: Stretch): Steps<Span[]> {
    return this.whole.within(stretch);
  }
}
