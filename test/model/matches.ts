/** Finds matches by trying every way to place a query's parts in a text. */
import { type Part, partsOf } from './query.js';
import type { Word } from './words.js';

export interface Match {
  positions: number[];
  /** The words between its own, and those of a gap past its fewest. */
  slack: number;
  gaps: number[];
}

export interface Shape {
  maxDistance: number;
  within?: number;
  ordered?: boolean;
  scope?: 'sentence' | 'paragraph';
}

const range = (from: number, length: number) => Array.from({ length }, (_, i) => from + i);
export const startOf = ({ positions }: Match) => positions[0];
export const endOf = ({ positions }: Match) => positions.at(-1);
export const spanOf = (match: Match) => endOf(match) - startOf(match);

function byPositions(a: number[], b: number[]): number {
  const differs = a.findIndex((position, i) => position !== b[i]);
  return differs < 0 ? 0 : a[differs] - b[differs];
}

const shortestFirst = (a, b) =>
  spanOf(a) - spanOf(b) ||
  a.slack - b.slack ||
  byPositions(a.positions, b.positions) ||
  byPositions([...b.gaps, 1e9], [...a.gaps, 1e9]);
export const closestFirst = (a, b) => a.slack - b.slack || startOf(a) - startOf(b) || shortestFirst(a, b);

function groupBy(matches: Match[], keyOf: (match: Match) => unknown): Map<unknown, Match[]> {
  const groups = new Map();
  for (const match of matches) if (!groups.get(keyOf(match))?.push(match)) groups.set(keyOf(match), [match]);
  return groups;
}

function bestBy(keyOf: (match: Match) => unknown, matches: Match[]): Match[] {
  const best = [...groupBy(matches, keyOf).values()].map((rivals) => rivals.sort(shortestFirst)[0]);
  return best.sort((a, b) => startOf(a) - startOf(b));
}

/** For each position at which a match starts, the shortest from there. */
export const linesOf = (matches: Match[]) => bestBy(startOf, matches);

const then = (a: Match, b: Match): Match => ({
  positions: [...a.positions, ...b.positions],
  gaps: [...a.gaps, ...b.gaps],
  slack: a.slack + b.slack + (a.positions.length > 0 ? startOf(b) - endOf(a) - 1 : 0),
});

function firstAfter(matches: Match[], position: number, from = 0, to = matches.length): number {
  const middle = (from + to) >> 1;
  if (from === to) return from;
  return startOf(matches[middle]) > position
    ? firstAfter(matches, position, from, middle)
    : firstAfter(matches, position, middle + 1, to);
}

function mostWords(part: Part): number {
  if (part.kind === 'word' || part.kind === 'gap') return part.max ?? 1;
  const lengths = partsOf(part).map(mostWords);
  return part.kind === 'either' ? Math.max(...lengths) : lengths.reduce((a, b) => a + b);
}

export function findMatches(root: Part, text: Word[], { maxDistance, within, ordered, scope }: Shape): Match[] {
  const liesIn = (unit: string, match: Match) => text[startOf(match)][unit] === text[endOf(match)][unit];

  function byStart(matches: Match[]): (from: number, to: number) => Match[] {
    const starting = groupBy(matches, startOf);
    return (from, to) => range(from, Math.min(to, text.length) - from + 1).flatMap((at) => starting.get(at) ?? []);
  }

  function leavesAt(part: Part, at: number): Match[] {
    if (at >= text.length) return [];
    const isGap = part.kind === 'gap';
    const lengths = isGap ? range(part.min, part.max - part.min + 1).filter(Boolean) : part.lengthsAt(text[at]);
    return lengths
      .filter((length) => at + length <= text.length)
      .map((length) => ({
        positions: range(at, length),
        slack: isGap ? length - part.min : 0,
        gaps: isGap ? range(at, length) : [],
      }));
  }

  function phrase(parts: Part[]): Match[] {
    let found: Match[] = [];
    let mayOpen = true;
    for (const part of parts) {
      const starting = part.parts ? byStart(all(part)) : (at: number) => leavesAt(part, at);
      const longer = found.flatMap((a) => starting(endOf(a) + 1, endOf(a) + 1).map((b) => then(a, b)));
      found = longer.concat(mayOpen ? all(part) : [], part.min === 0 ? found : []);
      mayOpen &&= part.min === 0;
    }
    return found;
  }

  function loose(part: Part, isOperand: boolean): Match[] {
    const words = mostWords(part);
    const window = within ?? (words > maxDistance ? 2 * (words - 1) : maxDistance);
    const fits = (match: Match) => (within === undefined && scope ? liesIn(scope, match) : spanOf(match) <= window);
    const operands = partsOf(part).map(all);
    if (operands.some((matches) => matches.length === 0)) return [];
    const byShape = operands.map((matches) => [
      ...groupBy(matches, (match) => `${spanOf(match)} ${match.slack}`).values(),
    ]);
    const found: Match[] = [];

    function extend(placed: Match, left: typeof byShape): void {
      if (left.length === 0) found.push(placed);
      for (const next of ordered ? left.slice(0, 1) : left) {
        for (const alike of next) {
          for (let i = firstAfter(alike, endOf(placed) ?? -1); i < alike.length; i++) {
            const match = alike[i];
            const longer = then(placed, match);
            if (fits(longer)) extend(longer, left.toSpliced(left.indexOf(next), 1));
            // Of matches that are alike a later one gains nothing, unless it starts the whole or ends an operand.
            if (placed.positions.length > 0 && !(fits(longer) && isOperand && left.length === 1)) break;
          }
        }
      }
    }

    extend({ positions: [], slack: 0, gaps: [] }, byShape);
    return found;
  }

  function connected({ kind, parts, distance }): Match[] {
    const [left, right] = parts.map(all);
    if (kind === 'NOT NEAR') {
      const near = new Set(right.flatMap((b) => range(startOf(b) - distance, spanOf(b) + 1 + 2 * distance)));
      return left.filter((a) => !range(startOf(a), spanOf(a) + 1).some((at) => near.has(at)));
    }
    const unit = { s: 'sentence', p: 'paragraph' }[kind];
    const inOrder = (firsts: Match[], seconds: Match[]) => {
      const starting = byStart(seconds);
      const lastOf = (at: number) => (text[at + 1]?.[unit] === text[at][unit] ? lastOf(at + 1) : at);
      const reach = (end: number) => (unit ? lastOf(end) : end + distance);
      return firsts.flatMap((a) => starting(endOf(a) + 1, reach(endOf(a))).map((b) => then(a, b)));
    };
    const found = [...inOrder(left, right), ...(kind === 'PRE' ? [] : inOrder(right, left))];
    return unit ? found.filter((match) => liesIn(unit, match)) : found;
  }

  function matchesOf(part: Part, isOperand: boolean): Match[] {
    if (part.kind === 'either') return part.parts.flatMap((option) => matchesOf(option, isOperand));
    if (part.kind === 'phrase') return phrase(part.parts);
    if (part.kind === 'loose') return loose(part, isOperand);
    if (part.kind !== 'word' && part.kind !== 'gap') return connected(part);
    const found: Match[] = [];
    for (let at = 0; at < text.length; at++) found.push(...leavesAt(part, at));
    return found;
  }

  /** Of the matches with one start and one end, only the best can be a part of a best match. */
  const all = (part: Part) =>
    !part.parts
      ? matchesOf(part, true)
      : bestBy((match) => startOf(match) * text.length + endOf(match), matchesOf(part, true));

  return matchesOf(root, false);
}

export function inScope(matches: Match[], text: Word[], scope?: string): Match[] {
  return scope ? matches.filter((match) => text[startOf(match)][scope] === text[endOf(match)][scope]) : matches;
}

/** For `anywhere`: whether the text has each of the words, as often as the query has. */
export function holdsAll(root: Part, text: Word[]): boolean {
  const needed = (part: Part): Part[] => (/word|either/.test(part.kind) ? [part] : partsOf(part).flatMap(needed));
  const keyOf = (part: Part) => {
    const options = part.parts ?? [part];
    const isPlain = part.kind === 'word' || options.every(({ terms }) => terms && !/=.*[.,+#]/.test(terms[0]));
    return isPlain ? `${options.map(({ key }) => key).sort()}` : undefined;
  };
  const parts = needed(root);
  return parts.every((part) => {
    if (!keyOf(part)) return part.parts.some((option) => holdsAll(option, text));
    const repeats = parts.filter((other) => keyOf(other) === keyOf(part)).length;
    return (
      text.filter((word) => (part.parts ?? [part]).some((each) => each.lengthsAt(word).length > 0)).length >= repeats
    );
  });
}
