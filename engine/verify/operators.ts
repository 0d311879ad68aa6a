/** What each operator means, as the spans that it makes of its operands'. */

import type { Units } from '../../common/read/units.js';
import type { Budget } from '../../common/runtime/budget.js';
import { END } from '../../common/simd/kernels.js';
import { behind, type UnitsByScope } from '../candidates/reach.js';
import { extentOf, isFixed, type Tree } from '../plan/tree.js';
import type { Fixed } from './fixed.js';
import { distinct, hold, joinLater, range, type Span, type Spans, type Stretch, UNITS_PER_SPAN } from './spans.js';
import { windowSpans } from './window.js';

/** What the spans of one pattern in one segment are made from. */
export interface Operands {
  fixed(tree: Tree): Fixed;
  units: UnitsByScope;
  budget: Budget;
}

type Of<Kind extends Tree['kind']> = Extract<Tree, { kind: Kind }>;

const everyMatch = (stretch: Stretch): Stretch => ({ ...stretch, isBestOnly: false });
const lastEndOf = (spans: Span[]): number => spans.reduce((most, { end }) => Math.max(most, end), 0);

function fixedSpans({ starts, length, gaps }: Fixed, budget: Budget): Spans {
  return ({ from, to, last }) => {
    const spans: Span[] = [];
    for (let i = starts.firstFrom(from); starts.at(i) <= Math.min(to, last - length + 1); i++) {
      const start = starts.at(i);
      const positions = range(start, length);
      hold(spans, { start, end: start + length - 1, positions, slack: 0, gaps: gaps.map((gap) => start + gap) });
    }
    budget.spend(UNITS_PER_SPAN * spans.length);
    return spans;
  };
}

/** Any words from `start`, but not none. Those past the fewest are slack. */
function gapsAt({ min, max }: Of<'gap'>, start: number, last: number): Span[] {
  const spans: Span[] = [];
  for (let length = Math.max(1, min); length <= Math.min(max, last - start + 1); length++) {
    const positions = range(start, length);
    spans.push({ start, end: start + length - 1, positions, slack: length - min, gaps: positions });
  }
  return spans;
}

function gapSpans(gap: Of<'gap'>, budget: Budget): Spans {
  return async ({ from, to, last }) => {
    const spans: Span[] = [];
    for (let start = from; start <= Math.min(to, last); start++) {
      for (const span of gapsAt(gap, start, last)) hold(spans, span);
      if (budget.spend(UNITS_PER_SPAN * gap.max)) await budget.renew();
    }
    return spans;
  };
}

function eitherSpans(options: Spans[]): Spans {
  return async (stretch) => {
    const all: Span[] = [];
    for (const option of options) for (const span of await option(stretch)) hold(all, span);
    return distinct(all);
  };
}

function sequenceSpans(operands: Tree[], parts: Spans[], budget: Budget): Spans {
  return async (asked) => {
    const stretch = everyMatch(asked);
    let found: Span[] = [];
    // Whether all the parts so far can be left out.
    let mayOpen = true;
    for (const [i, operand] of operands.entries()) {
      const gap = operand.kind === 'gap' ? operand : undefined;
      const longer = mayOpen ? await parts[i](stretch) : [];
      const later =
        found.length > 0 && !gap
          ? await parts[i]({ ...stretch, from: found[0].start + 1, to: lastEndOf(found) + 1 })
          : [];
      for (const span of found) {
        const next = gap ? gapsAt(gap, span.end + 1, stretch.last) : later;
        if (budget.spend(joinLater(span, next, span.end + 1, stretch, longer))) await budget.renew();
      }
      found = distinct(gap?.min === 0 ? longer.concat(found) : longer);
      mayOpen &&= gap?.min === 0;
      if (found.length === 0 && !mayOpen) break;
    }
    return found;
  };
}

function nearSpans({ reach, ordered }: Of<'near'>, [a, b]: Spans[], budget: Budget): Spans {
  const distance = typeof reach === 'number' ? reach : END;
  return async (stretch) => {
    const found: Span[] = [];
    for (const first of ordered ? [a] : [a, b]) {
      const openings = await first(everyMatch(stretch));
      if (openings.length === 0) continue;
      // What comes last ends the match, so its best is the match's best.
      const to = Math.min(stretch.last, lastEndOf(openings) + distance);
      const later = await (first === a ? b : a)({ ...stretch, from: openings[0].start + 1, to });
      for (const span of openings)
        if (budget.spend(joinLater(span, later, span.end + distance, stretch, found))) await budget.renew();
    }
    return distinct(found);
  };
}

/** The match that rules another out may lie outside a scope. */
function notNearSpans({ operands, distance }: Of<'not-near'>, [kept, other]: Spans[], units: UnitsByScope): Spans {
  const extent = extentOf(operands[1]);
  return async (stretch) => {
    const { document } = stretch;
    const spans = await kept(everyMatch(stretch));
    if (spans.length === 0) return spans;
    const from = Math.max(document.first, behind(spans[0].start - distance, extent, units));
    const others = await other({
      from,
      to: lastEndOf(spans) + distance,
      last: document.last,
      document,
      isBestOnly: false,
    });
    // Spans come in the order of their starts, so a match that ends too early for one does for all after it.
    let at = 0;
    return spans.filter(({ start, end }) => {
      while (at < others.length && others[at].end < start - distance) at++;
      return at === others.length || others[at].start > end + distance;
    });
  };
}

function scopeSpans(inner: Spans, units: Units): Spans {
  return async (stretch) => {
    const all: Span[] = [];
    const to = Math.min(stretch.to, stretch.last);
    for (let from = stretch.from; from <= to; ) {
      const last = Math.min(stretch.last, units.last(from));
      for (const span of await inner({ ...stretch, from, to: Math.min(to, last), last })) hold(all, span);
      from = last + 1;
    }
    return all;
  };
}

/** The words and phrases that every match has. */
function partsOfAll(tree: Tree): Tree[] {
  if (tree.kind === 'gap') return [];
  if (tree.kind === 'word' || isFixed(tree)) return [tree];
  if (tree.kind === 'either') return [];
  return (tree.kind === 'not-near' ? tree.operands.slice(0, 1) : tree.operands).flatMap(partsOfAll);
}

export function spansOf(tree: Tree, given: Operands): Spans {
  if (tree.kind === 'gap') return gapSpans(tree, given.budget);
  if (tree.kind === 'word' || isFixed(tree)) return fixedSpans(given.fixed(tree), given.budget);
  const spans = operatorSpans(tree, given);
  // One part that is missing spares the joining of all the others.
  const needed = partsOfAll(tree).map((part) => given.fixed(part).starts);
  return (stretch) =>
    needed.every((starts) => starts.at(starts.firstFrom(stretch.from)) <= stretch.last) ? spans(stretch) : [];
}

function operatorSpans(tree: Exclude<Tree, { kind: 'word' | 'gap' }>, given: Operands): Spans {
  const { budget, units } = given;
  const operands = tree.operands.map((operand) => spansOf(operand, given));
  switch (tree.kind) {
    case 'either':
      return eitherSpans(operands);
    case 'sequence':
      return sequenceSpans(tree.operands, operands, budget);
    case 'window':
      return windowSpans(tree, operands, budget);
    case 'near':
      return nearSpans(tree, operands, budget);
    case 'not-near':
      return notNearSpans(tree, operands, units);
    case 'scope':
      return scopeSpans(operands[0], units[tree.scope] as Units);
  }
}
