/**
 * Matches that differ in more than their starts. A part of a larger match may have to be any of those from one start, so
 * an operand gives all that start in a short stretch, and an operator joins those lists.
 */

import { TrikeyError } from '../../common/api/errors.js';
import { END } from '../../common/simd/kernels.js';

export const UNITS_PER_SPAN = 30;
const MAX_HELD = 500_000;

/** Positions are the segment's, ascending. */
export interface Span {
  start: number;
  end: number;
  positions: number[];
  /** How many words stand between its own. The less, the closer the match. */
  slack: number;
  /** The positions that fill gaps. */
  gaps: number[];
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

/** Gives the matches that start in a stretch, by start and then end. For each such pair it has the closest. */
export type Spans = (stretch: Stretch) => Span[] | Promise<Span[]>;

/** Words come as early as they can, and so gaps as late. */
export function earliestFirst(a: Span, b: Span): number {
  const differs = a.positions.findIndex((position, i) => position !== b.positions[i]);
  if (differs >= 0) return a.positions[differs] - b.positions[differs];
  const gap = b.gaps.findIndex((position, i) => position !== a.gaps[i]);
  return gap < 0 ? a.gaps.length - b.gaps.length : b.gaps[gap] - (a.gaps[gap] ?? END);
}

/** The two orders of the matches that start at one position. */
export function closestFirst(a: Span, b: Span): number {
  return a.slack - b.slack || a.end - b.end || earliestFirst(a, b);
}

export function shortestFirst(a: Span, b: Span): number {
  return a.end - b.end || a.slack - b.slack || earliestFirst(a, b);
}

/** Sorts spans, and keeps the closest of those with one start and end. */
export function distinct(spans: Span[]): Span[] {
  if (spans.length < 2) return spans;
  spans.sort((a, b) => a.start - b.start || shortestFirst(a, b));
  return spans.filter(({ start, end }, i) => i === 0 || start !== spans[i - 1].start || end !== spans[i - 1].end);
}

export function hold(spans: Span[], span: Span): void {
  if (spans.push(span) <= MAX_HELD) return;
  throw new TrikeyError(
    'limit',
    'a part of the query has over 500,000 matches in one sentence, paragraph or window; use a rarer word or a smaller distance',
  );
}

export function range(from: number, count: number): number[] {
  const positions: number[] = [];
  for (let i = 0; i < count; i++) positions.push(from + i);
  return positions;
}

/** `b` starts after `a` ends. The words between them are slack. */
export function joined(a: Span, b: Span): Span {
  const slack = a.slack + b.slack + b.start - a.end - 1;
  const gaps = b.gaps.length > 0 ? a.gaps.concat(b.gaps) : a.gaps;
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
  { last, isBestOnly }: Stretch,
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
