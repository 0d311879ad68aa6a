/**
 * Operands that do not overlap and lie within one window, where putting each at its earliest place does not settle it:
 * they differ in length, or they want the same position, as `leaf leave` do at "leaves" and `"of the" the` do anywhere.
 */

import { TrikeyError } from '../../common/api/errors.js';
import type { Budget } from '../../common/runtime/budget.js';
import { END } from '../../common/simd/kernels.js';
import type { Tree } from '../plan/tree.js';
import {
  closestFirst,
  distinct,
  earliestFirst,
  firstFrom,
  joined,
  joinLater,
  type Span,
  type Spans,
  UNITS_PER_SPAN,
} from './spans.js';

/** Phrases that overlap in many ways make the problem NP-hard. */
const MAX_PLACEMENTS = 100_000;
const UNITS_PER_PLACEMENT = 60;

type Window = Extract<Tree, { kind: 'window' }>;

/** An operand's matches in one stretch. */
interface Choices {
  spans: Span[];
  /** Whether all are alike but for their place. A later one is then never better, unless it ends the match. */
  isUniform: boolean;
}

/** Some operands placed from left to right. `left` has a character for each operand: how many of it are still to come. */
interface Partial {
  span: Span;
  left: string;
}

function less(left: string, operand: number): string {
  return left.slice(0, operand) + String.fromCharCode(left.charCodeAt(operand) - 1) + left.slice(operand + 1);
}

/** The search for the matches from one start. */
class Placing {
  private readonly tree: Window;
  private readonly all: Choices[];
  private readonly budget: Budget;
  private readonly start: number;
  private readonly last: number;
  private placements = 0;

  constructor(tree: Window, all: Choices[], budget: Budget, start: number, last: number) {
    this.tree = tree;
    this.all = all;
    this.budget = budget;
    this.start = start;
    this.last = last;
  }

  /** For single words: the earliest positions that give each its own, by augmenting paths. */
  assignWords(): Span[] {
    const { all, tree, start, last } = this;
    const held: number[][] = all.map(() => []);
    const spanAt = (word: number, position: number): Span | undefined =>
      all[word].spans[firstFrom(all[word].spans, position)];
    const give = (position: number, visited: Set<number>): boolean =>
      held.some((own, word) => {
        if (visited.has(word) || spanAt(word, position)?.start !== position) return false;
        visited.add(word);
        this.budget.spend(UNITS_PER_SPAN * all.length);
        if (own.length < tree.counts[word]) return own.push(position) > 0;
        const freed = own.findIndex((other) => give(other, visited));
        if (freed >= 0) own[freed] = position;
        return freed >= 0;
      });

    const positions: number[] = [];
    let end = start - 1;
    for (const needed = tree.counts.reduce((a, b) => a + b); positions.length < needed; ) {
      end = Math.min(...all.map((_, word) => spanAt(word, end + 1)?.start ?? END));
      if (end > last) return [];
      if (give(end, new Set())) positions.push(end);
    }
    return [{ start, end, positions, slack: end - start + 1 - positions.length, gaps: [] }];
  }

  /** Places all that `counts` has. With `isShortestOnly`, of two ways to place the same operands the later is dropped. */
  async place(counts: string, isShortestOnly: boolean): Promise<Span[]> {
    const { all, tree, start, last } = this;
    let partials: Partial[] = [];
    for (let operand = 0; operand < (tree.ordered ? 1 : all.length); operand++) {
      const { spans } = all[operand];
      for (const span of spans.slice(firstFrom(spans, start), firstFrom(spans, start + 1)))
        if (span.end <= last && counts.charCodeAt(operand) > 0) partials.push({ span, left: less(counts, operand) });
    }
    while (partials.length > 0 && /[^\0]/.test(partials[0].left)) {
      const longer = new Map<string, Partial[]>();
      for (const partial of partials) {
        for (const next of this.extensions(partial)) {
          const outdoes = (a: Span, b: Span): boolean =>
            a.end === b.end ? closestFirst(a, b) <= 0 : isShortestOnly && a.end < b.end && earliestFirst(a, b) < 0;
          const rivals = longer.get(next.left) ?? [];
          if (rivals.some(({ span }) => outdoes(span, next.span))) continue;
          longer.set(next.left, [...rivals.filter(({ span }) => !outdoes(next.span, span)), next]);
        }
        if (++this.placements > MAX_PLACEMENTS) {
          const fault = "the query's words can be placed in over 100,000 ways at one position";
          throw new TrikeyError('limit', `${fault}; use \`ordered\`, or a smaller window`);
        }
        if (this.budget.spend(UNITS_PER_PLACEMENT * all.length)) await this.budget.renew();
      }
      partials = [...longer.values()].flat();
    }
    return partials.map(({ span }) => span);
  }

  /** The ways to place one more operand that can lead to a best match. */
  private extensions({ span, left }: Partial): Partial[] {
    const { all, last } = this;
    const options: [operand: number, span: Span][] = [];
    // To start after this is to pass over a uniform operand that was free to take.
    let latest = last;
    for (let operand = 0; operand < all.length; operand++) {
      if (left.charCodeAt(operand) === 0) continue;
      const { spans, isUniform } = all[operand];
      const from = firstFrom(spans, span.end + 1);
      const own = spans.slice(from, isUniform ? from + 1 : firstFrom(spans, last + 1)).filter(({ end }) => end <= last);
      if (own.length === 0) return [];
      if (isUniform) latest = Math.min(latest, own[0].end);
      for (const next of own) options.push([operand, next]);
      if (this.tree.ordered) break;
    }
    return options
      .filter(([, { start }]) => start <= latest)
      .map(([operand, next]) => ({ span: joined(span, next), left: less(left, operand) }));
  }
}

/** The counts add up to two or more. */
export function windowSpans(tree: Window, operands: Spans[], budget: Budget): Spans {
  const window = typeof tree.reach === 'number' ? tree.reach : END;
  const counts = String.fromCharCode(...tree.counts);
  return async (stretch) => {
    const all: Choices[] = [];
    for (const operand of operands) {
      const spans = await operand({ ...stretch, to: Math.min(stretch.last, stretch.to + window), isBestOnly: false });
      if (spans.length === 0) return [];
      const [{ start, end, slack }] = spans;
      all.push({
        spans,
        isUniform: spans.every((span) => span.end - span.start === end - start && span.slack === slack),
      });
    }
    // Of uniform operands the shortest match is also the closest.
    const isShortestOnly = stretch.isBestOnly && all.every(({ isUniform }) => isUniform);
    const areWords = !tree.ordered && all.every(({ spans: [{ start, end }] }) => start === end);
    const openings = (tree.ordered ? [all[0]] : all).flatMap(({ spans }) =>
      spans.slice(0, firstFrom(spans, stretch.to + 1)),
    );

    const found: Span[] = [];
    for (const start of new Set(openings.map((span) => span.start))) {
      const last = Math.min(stretch.last, start + window);
      const placing = new Placing(tree, all, budget, start, last);
      if (isShortestOnly) found.push(...(areWords ? placing.assignWords() : await placing.place(counts, true)));
      // Otherwise each operand in turn is kept back, to end the match at any of its places.
      for (let ending = tree.ordered ? all.length - 1 : 0; !isShortestOnly && ending < all.length; ending++) {
        for (const span of await placing.place(less(counts, ending), false))
          budget.spend(joinLater(span, all[ending].spans, last, { ...stretch, last }, found));
      }
      if (budget.isSpent) await budget.renew();
    }
    return distinct(found);
  };
}
