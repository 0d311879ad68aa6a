/** Finds matches by trying the query's phrases in every order at every position. A match is its positions. */
import type { QueryWord } from './query.js';
import type { Word } from './words.js';

const range = (from: number, length: number) => Array.from({ length }, (_, i) => from + i);

export const spanOf = (positions: number[]) => positions.at(-1) - positions[0];
export const slackOf = (positions: number[]) => spanOf(positions) + 1 - positions.length;

function byPositions(a: number[], b: number[]): number {
  const differs = a.findIndex((position, i) => position !== b[i]);
  return differs < 0 ? 0 : a[differs] - b[differs];
}

export const shortestFirst = (a, b) => spanOf(a) - spanOf(b) || slackOf(a) - slackOf(b) || byPositions(a, b);
export const closestFirst = (a, b) => slackOf(a) - slackOf(b) || a[0] - b[0] || shortestFirst(a, b);

export function phraseMatches(phrase: QueryWord[], text: Word[]): number[][] {
  const matches: number[][] = [];
  for (let start = 0; start < text.length; start++) {
    let ends = [start];
    for (let i = 0; i < phrase.length && ends.length > 0; i++) {
      ends = ends.flatMap((at) => (at < text.length ? phrase[i].lengthsAt(text[at]).map((length) => at + length) : []));
    }
    if (ends.length > 0) for (const end of new Set(ends)) matches.push(range(start, end - start));
  }
  return matches;
}

/** All the matches that can be the best from their start. */
export function findMatches(phrases: QueryWord[][], text: Word[], window: number, ordered: boolean): number[][] {
  const all = phrases.map((phrase) => phraseMatches(phrase, text));
  if (all.length === 1) return all[0];
  if (all.some((matches) => matches.length === 0)) return [];
  const byLength = all.map((matches) =>
    [...new Set(matches.map(({ length }) => length))].map((length) =>
      matches.filter((match) => match.length === length),
    ),
  );
  const found: number[][] = [];

  // Once the order of the phrases and their lengths are chosen, nothing is gained by placing one later than it can stand.
  function extend(placed: number[], left: typeof byLength): void {
    if (spanOf(placed) > window) return;
    if (left.length === 0) found.push(placed);
    for (const next of ordered ? left.slice(0, 1) : left) {
      const others = left.filter((phrase) => phrase !== next);
      const options =
        placed.length === 0 ? next.flat() : next.map((alike) => alike.find(([start]) => start > placed.at(-1)));
      for (const match of options) if (match) extend([...placed, ...match], others);
    }
  }

  extend([], byLength);
  return found;
}

/** For each position at which a match starts, the shortest from there. */
export function linesOf(matches: number[][]): number[][] {
  const best = new Map<number, number[]>();
  for (const match of matches)
    if (!best.has(match[0]) || shortestFirst(match, best.get(match[0])) < 0) best.set(match[0], match);
  return [...best.values()].sort((a, b) => a[0] - b[0]);
}
