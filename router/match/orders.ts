/**
 * An unordered match of a few phrases and words that compete for positions. They stand one after another in some
 * order, so it is enough to know how early each subset can end. A subset is a number with a digit for each shape: how
 * many of its copies it has.
 */
import type { Budget } from '../../common/runtime/budget.js';
import { type Marks, NOWHERE } from './marks.js';

/** `count` copies of a word or phrase, whose starts are marked in `row`. */
export interface Shape {
  row: number;
  length: number;
  count: number;
}

export const MAX_SUBSETS = 2 ** 16;

/** Work that yields whenever its budget is spent, and goes on when it is asked again. */
export type Steps<Result> = Generator<void, Result, void>;

/** The search for the shortest match that starts at `start` and ends by `last`. */
export interface Placing {
  marks: Marks;
  budget: Budget;
  shapes: Shape[];
  start: number;
  last: number;
}

const UNITS_PER_SHAPE = 4;

export function countSubsets(shapes: Shape[]): number {
  return shapes.reduce((product, { count }) => product * (count + 1), 1);
}

/** The offset after the shortest match from `start`, or NOWHERE if none ends by `last`. */
function* earliestEnd({ marks, budget, shapes, start, last }: Placing, bounds: Int32Array): Steps<number> {
  const subsets = bounds.length;
  bounds.fill(NOWHERE);
  budget.spend(subsets >> 2);
  bounds[0] = start;
  for (let subset = 0; subset < subsets; subset++) {
    const from = bounds[subset];
    if (from > last) continue;
    if (budget.spend(UNITS_PER_SHAPE * shapes.length)) yield;
    for (let i = 0, unit = 1; i < shapes.length; unit *= shapes[i++].count + 1) {
      const { row, length, count } = shapes[i];
      if (((subset / unit) | 0) % (count + 1) === count) continue;
      const at = marks.next(row, from);
      if (at + length - 1 > last || (subset === 0 && at !== start)) continue;
      bounds[subset + unit] = Math.min(bounds[subset + unit], at + length);
    }
  }
  return bounds[subsets - 1];
}

/** Sets each subset's bound to the last offset from which the rest still fits before `end`; negative if none. */
function* setDeadlines({ marks, budget, shapes }: Placing, bounds: Int32Array, end: number): Steps<void> {
  const subsets = bounds.length;
  bounds[subsets - 1] = end;
  for (let subset = subsets - 2; subset >= 0; subset--) {
    let deadline = -1;
    for (let i = 0, unit = 1; i < shapes.length; unit *= shapes[i++].count + 1) {
      const { row, length, count } = shapes[i];
      if (((subset / unit) | 0) % (count + 1) === count) continue;
      deadline = Math.max(deadline, marks.previous(row, bounds[subset + unit] - length));
    }
    bounds[subset] = deadline;
    if (budget.spend(UNITS_PER_SHAPE * shapes.length)) yield;
  }
}

/** Of several equally short matches, the one whose words come earliest. */
export function* bestOrder(placing: Placing, subsets: number): Steps<number[] | undefined> {
  const { marks, budget, shapes, start } = placing;
  // An offset for each subset.
  const bounds = new Int32Array(subsets);
  const end = yield* earliestEnd(placing, bounds);
  if (end === NOWHERE) return undefined;
  yield* setDeadlines(placing, bounds, end);
  const offsets: number[] = [];
  // Every way to have taken `offsets` that can be completed: its first free offset, then its subset.
  let ways = new Set([start * MAX_SUBSETS]);
  for (let offset = start; offset < end; offset++) {
    const taking = new Set<number>();
    for (const way of ways) {
      if (budget.spend(UNITS_PER_SHAPE * shapes.length)) yield;
      if (way >= (offset + 1) * MAX_SUBSETS) {
        taking.add(way);
        continue;
      }
      const subset = way % MAX_SUBSETS;
      for (let i = 0, unit = 1; i < shapes.length; unit *= shapes[i++].count + 1) {
        const { row, length, count } = shapes[i];
        if (((subset / unit) | 0) % (count + 1) === count || marks.next(row, offset) !== offset) continue;
        if (offset + length <= bounds[subset + unit]) taking.add((offset + length) * MAX_SUBSETS + subset + unit);
      }
    }
    if (taking.size === 0) continue;
    offsets.push(offset);
    ways = taking;
  }
  return offsets;
}
