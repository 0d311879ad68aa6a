/**
 * Matches as operands. A cursor gives one match for each start, but a part of a larger match may have to be any other. So
 * an operand gives all that start in a short stretch, and an operator joins those lists.
 */
import { TrikeyError } from '../../common/api/errors.js';
import type { Units } from '../../common/read/units.js';
import type { Budget } from '../../common/runtime/budget.js';
import { END, type Found, orderOf } from '../match/cursor.js';
import type { Steps } from '../match/orders.js';

export const UNITS_PER_SPAN = 30;
const MAX_HELD = 500_000;

export interface Span extends Found {
  start: number;
  end: number;
}

/** Where the matches that are asked for start, and the most that they may end at. */
export interface Stretch {
  from: number;
  to: number;
  last: number;
  document: { first: number; last: number };
  /** Whether those may be left out that are neither the shortest nor the closest from their start. */
  isBestOnly: boolean;
}

/** A bound on a distance: a number of positions, and besides those some whole sentences or paragraphs. */
export interface Extent {
  words: number;
  units: Units[];
}

/** Its methods yield to stop early, as a cursor does, and go on when the fetcher has fetched. */
export interface Spans {
  /** How far a match's end can lie after its start. */
  readonly extent: Extent;
  /** A position such that no match starts from `from` up to it, or up to `until`. One need not start there. */
  next(from: number, until: number): Steps<number>;
  /** The matches that start in the stretch, by start and then end. For each such pair it has the closest. */
  within(stretch: Stretch): Steps<Span[]>;
}

export function extentOf(reach: number | Units): Extent {
  return typeof reach === 'number' ? { words: reach, units: [] } : { words: 0, units: [reach] };
}

export function sumOf(...extents: Extent[]): Extent {
  return { words: extents.reduce((sum, { words }) => sum + words, 0), units: extents.flatMap(({ units }) => units) };
}

/** The least position that lies within the extent before `position`, in whichever order its parts come. */
export function back(position: number, { words, units }: Extent): number {
  let least = position - words;
  for (let hop = 0; hop < units.length; hop++) {
    const from = least;
    for (const each of units) least = Math.min(least, each.first(from) - words);
  }
  return least;
}

export const closestFirst = orderOf('closest');

/** Sorts spans, and keeps the closest of those with one start and end. */
export function distinct(spans: Span[]): Span[] {
  if (spans.length < 2) return spans;
  spans.sort((a, b) => a.start - b.start || a.end - b.end || closestFirst(a, b));
  return spans.filter(({ start, end }, i) => i === 0 || start !== spans[i - 1].start || end !== spans[i - 1].end);
}

export function hold(spans: Span[], span: Span): void {
  if (spans.push(span) <= MAX_HELD) return;
  throw new TrikeyError(
    'limit',
    'a part of the query has over 500,000 matches in one sentence, paragraph or window; use a rarer word or a smaller distance',
  );
}

/** `b` starts after `a` ends. The words between them are slack. */
export function joined(a: Span, b: Span): Span {
  const slack = a.slack + b.slack + b.start - a.end - 1;
  const gaps = a.gaps && b.gaps ? a.gaps.concat(b.gaps) : (a.gaps ?? b.gaps);
  return { start: a.start, end: b.end, positions: a.positions.concat(b.positions), slack, gaps };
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

/** Holds in `found` the joins of `span` with those of `later` that start by `latest` and end by `last`. Returns the work done. */
export function joinLater(
  span: Span,
  later: Span[],
  latest: number,
  last: number,
  isBestOnly: boolean,
  found: Span[],
): number {
  let [end, slack, work] = [END, END, 1];
  for (let at = firstFrom(later, span.end + 1); at < later.length && later[at].start <= latest; at++, work++) {
    const next = later[at];
    const between = next.start - span.end - 1;
    if (isBestOnly && next.start > end && between > slack) break;
    if (next.end > last) continue;
    [end, slack] = [Math.min(end, next.end), Math.min(slack, between + next.slack)];
    hold(found, joined(span, next));
  }
  return work * UNITS_PER_SPAN;
}

export function lastEndOf(spans: Span[]): number {
  return spans.reduce((most, { end }) => Math.max(most, end), 0);
}

/** An operand, and how far after the start of a match it can start. */
export type Placed = [spans: Spans, before: Extent];

/** `Spans.next` for a match that needs all of these. */
export function* nextOfAll(operands: Placed[], earliest: number, until: number, budget: Budget): Steps<number> {
  let from = earliest;
  for (let i = 0, agreed = 0; agreed < operands.length; i = (i + 1) % operands.length) {
    const next = yield* operands[i][0].next(from, until);
    if (next > until) return END;
    const least = back(next, operands[i][1]);
    if (least > from) [from, agreed] = [least, 0];
    agreed++;
    if (budget.spend(UNITS_PER_SPAN)) yield;
  }
  return from;
}
