/** The formulas of docs/counting.md. */
import type { Measure } from '../../common/api/options.js';

export interface Observed {
  /** O: the word's count over all windows. */
  count: number;
  /** f */
  frequency: number;
  /** m */
  matches: number;
  /** W: the positions in all windows. */
  positions: number;
  /** N */
  words: number;
}

export const perMillion = (matches: number, words: number): number => (words > 0 ? (matches * 1e6) / words : 0);

/** G² of the table with the rows `a b` and `c d`. A cell below 0 counts as 0. */
function logLikelihood(...cells: [a: number, b: number, c: number, d: number]): number {
  const [a, b, c, d] = cells.map((cell) => Math.max(0, cell));
  const term = (cell: number, row: number, column: number): number =>
    cell > 0 ? cell * Math.log((cell * (a + b + c + d)) / (row * column)) : 0;
  const sum = term(a, a + b, a + c) + term(b, a + b, b + d) + term(c, c + d, a + c) + term(d, c + d, b + d);
  return Math.max(0, 2 * sum);
}

const signed = (value: number, isBelow: boolean): number => (isBelow ? 0 - value : value);
const expected = ({ positions, frequency, words }: Observed): number => (positions * frequency) / words;

export const MEASURES: Record<Measure, (observed: Observed) => number> = {
  logdice: ({ count, matches, frequency }) => 14 + Math.log2((2 * count) / (matches + frequency)),
  mi: (observed) => Math.log2(observed.count / expected(observed)),
  t: (observed) => (observed.count - expected(observed)) / Math.sqrt(observed.count),
  ll(observed) {
    const { count, frequency, positions, words } = observed;
    const value = logLikelihood(count, positions - count, frequency - count, words - positions - frequency + count);
    return signed(value, count < expected(observed));
  },
  count: ({ count }) => count,
};

/** Of `a` matches in `aWords` against `b` in `bWords`. */
export function keyness(a: number, aWords: number, b: number, bWords: number): number {
  return signed(logLikelihood(a, aWords - a, b, bWords - b), a * bWords < b * aWords);
}

/** No match counts as half of one. */
export function logRatio(a: number, aWords: number, b: number, bWords: number): number {
  return aWords > 0 && bWords > 0 ? Math.log2(((a || 0.5) * bWords) / ((b || 0.5) * aWords)) : 0;
}
