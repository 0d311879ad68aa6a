/**
 * Decides which of a block's candidates are matches, from the positions of the words around them. It does not know
 * whether those came from the forward index or from lists, so every index gives the same answer.
 *
 * A flat tree, which most queries are, is settled by a kernel that puts each operand at its earliest place. The starts
 * that this leaves in doubt, and all those of any other tree, go to the operators' spans.
 */

import type { Range } from '../../common/api/types.js';
import { type DocumentStarts, ordinalAt } from '../../common/format/starts.js';
import type { Units } from '../../common/read/units.js';
import type { Budget } from '../../common/runtime/budget.js';
import type { Arena, Ints } from '../../common/simd/heap.js';
import { END, kernels } from '../../common/simd/kernels.js';
import type { Proposer } from '../candidates/proposer.js';
import type { UnitsByScope } from '../candidates/reach.js';
import { identityOf, isFixed, isFlat, leastLength, type Tree } from '../plan/tree.js';
import { type Fixed, FixedTrees } from './fixed.js';
import { spansOf } from './operators.js';
import { closestFirst, range, type Span, type Spans, shortestFirst } from './spans.js';

const MOST_MATCHES = 2048;
/** In words. Among shorter ones, to find where each match's document ends costs more than it saves. */
const LONG_DOCUMENT = 2000;
const LEAST_STRETCH = 16;
const UNITS_PER_STRETCH = 100;
/** The end of a match that the kernel has left in doubt, and of one that is ruled out. */
const IN_DOUBT = -1;
const RULED_OUT = -2;

/**
 * Which matches of a document are wanted: any one, the closest (and of those the first), or for each position where
 * matches start the shortest. The less is wanted, the less is read.
 */
export type Needs = 'any' | 'closest' | 'every';

export class Verifier {
  /** The kernel's matches, for each start the shortest. Those with a negative end are none. */
  readonly starts: Ints;
  readonly ends: Ints;
  /** The positions that each takes, but for its slack. */
  readonly words: number;
  /** The other matches, in order, with one for each start. */
  spans: Span[] = [];
  /** The block has been verified up to here. */
  to = 0;
  /** Whether the kernel's matches are all there is to it. */
  isPlaced = true;

  private readonly proposer: Proposer;
  private readonly segment: Verified;
  private readonly tree: Tree;
  /** Of a flat tree: each copy of each operand, and where the kernel has put them. For a proof, the middle words. */
  private readonly operands: Fixed[] = [];
  private readonly follows: boolean[] = [];
  private onOverlap = 0;
  /** What lets the kernels pass over the matches of a long document that are not needed; otherwise 0. */
  private readonly documents: number;
  private readonly leastSpan: number;
  private readonly places: Ints;
  private readonly described: Ints;
  private readonly scopes: Units[] = [];
  private readonly fixed: FixedTrees;
  private readonly known: [Tree, Fixed][] = [];
  private root: Spans | undefined;

  constructor(proposer: Proposer, segment: Verified) {
    const { arena, units, documents } = segment;
    const { pattern, lead } = proposer.access;
    this.proposer = proposer;
    this.segment = segment;
    this.starts = arena.ints();
    this.ends = arena.ints();
    this.places = arena.ints();
    this.described = arena.ints();
    this.fixed = new FixedTrees(proposer.words ? proposer.words.rows : [], documents, arena);
    let { tree } = pattern;
    for (; tree.kind === 'scope'; tree = tree.operands[0]) this.scopes.push(units[tree.scope] as Units);
    this.tree = tree;
    this.words = leastLength(tree);
    const { needs, mayOverrule } = segment;
    const areLong = documents.first(documents.count) > LONG_DOCUMENT * documents.count;
    this.documents = needs !== 'every' && areLong && this.scopes.length === 0 && !mayOverrule ? documents.address : 0;
    this.leastSpan = needs === 'any' ? END : this.words - 1;
    if (lead === 'words' && isFlat(tree)) this.addOperands(tree);
    else if (lead !== 'proof') this.root = this.makeRoot();
  }

  /** Verifies the proposer's block from `from` up to `to`, or less of it. It returns a promise only if it needs spans. */
  verify(from: number, to: number): Promise<void> | undefined {
    const { proposer, starts, ends } = this;
    this.to = to;
    starts.length = 0;
    if (!this.isPlaced) this.spans = [];
    this.isPlaced = true;
    if (!proposer.words) this.placePostings(from, to);
    else if (proposer.candidates.length === 0) return undefined;
    else {
      this.fixed.update(from, to);
      if (this.operands.length === 0) return this.findSpans(this.stretches(from, to));
      this.placeOperands(from, to);
    }
    this.segment.budget.spend(2 * starts.length);

    for (const units of this.scopes)
      for (let i = 0; i < starts.length; i++) if (ends.at(i) > units.last(starts.at(i))) ends.set(i, RULED_OUT);
    let doubts: Range[] | undefined;
    for (let i = 0; this.onOverlap > 0 && i < starts.length; i++) {
      if (ends.at(i) !== IN_DOUBT) continue;
      doubts ??= [];
      doubts.push([starts.at(i), starts.at(i)]);
    }
    return doubts && this.findSpans(doubts);
  }

  /** A bound on the span of a match with this slack. */
  widest(maxSlack: number): number {
    return this.operands.length > 0 || !this.proposer.words ? Math.min(END, this.words - 1 + maxSlack) : END;
  }

  /** The ranges of starts that the candidates stand for, within [from, to]. */
  stretches(from: number, to: number): Range[] {
    const { candidates, play } = this.proposer;
    const ranges: Range[] = [];
    for (let i = 0; i < candidates.length; i++) {
      const first = Math.max(from, candidates.at(i) - play);
      const last = Math.min(to, candidates.at(i));
      const before = ranges.at(-1);
      if (before && first <= before[1] + 1) before[1] = last;
      else if (first <= last) ranges.push([first, last]);
    }
    return ranges;
  }

  /** Takes another verifier's word for the starts that it has candidates for. */
  overrule(other: Verifier, from: number): void {
    const { starts, ends } = this;
    const ranges = other.stretches(from, other.to);
    const firsts = Int32Array.from([-1, ...ranges.map(([first]) => first)]);
    const isOverruled = (start: number): boolean => start <= (ranges[ordinalAt(firsts, start, 0) - 1]?.[1] ?? -1);
    for (let i = 0; i < starts.length; i++) if (isOverruled(starts.at(i))) ends.set(i, RULED_OUT);
    this.spans = this.spans.filter(({ start }) => !isOverruled(start)).concat(other.spans);
    this.to = other.to;
    this.isPlaced = false;
  }

  /** The kernel's match `index` in full. */
  describe(index: number): Pick<Span, 'positions' | 'gaps'> {
    const { operands, places } = this;
    const start = this.starts.at(index);
    const end = this.ends.at(index);
    if (operands.length === 0)
      return { positions: this.words === 2 ? [start, end] : [start, places.at(index), end], gaps: [] };
    const found = { positions: [] as number[], gaps: [] as number[] };
    for (let i = 0; i < operands.length; i++) {
      const place = operands.length > 1 ? places.at(index * operands.length + i) : start;
      for (let word = 0; word < operands[i].length; word++) insertSorted(found.positions, place + word);
      for (const gap of operands[i].gaps) insertSorted(found.gaps, place + gap);
    }
    if (this.tree.kind !== 'sequence' || operands.length === 1) return found;
    // The words between two phrases fill the gap that parts them.
    const gapStart = start + operands[0].length;
    const gapEnd = places.at(2 * index + 1);
    for (let position = gapStart; position < gapEnd; position++) insertSorted(found.gaps, position);
    return { positions: range(start, end - start + 1), gaps: found.gaps };
  }

  private fixedOf(tree: Tree): Fixed {
    const known = this.known.find(([other]) => other === tree);
    if (known) return known[1];
    const fixed = this.fixed.add(tree);
    this.known.push([tree, fixed]);
    return fixed;
  }

  private makeRoot(): Spans {
    const { units, budget } = this.segment;
    return spansOf(this.proposer.access.pattern.tree, { fixed: (tree) => this.fixedOf(tree), units, budget });
  }

  private addOperands(tree: Tree): void {
    const add = (operand: Fixed, follows: boolean): void => {
      this.follows.push(follows && this.operands.length > 0);
      this.operands.push(operand);
    };
    if (tree.kind === 'window') {
      for (let i = 0; i < tree.operands.length; i++)
        for (let copy = 0; copy < tree.counts[i]; copy++) add(this.fixedOf(tree.operands[i]), tree.ordered || copy > 0);
    } else if (tree.kind === 'near') {
      const [a, b] = tree.operands;
      add(this.fixedOf(a), false);
      add(this.fixedOf(b), tree.ordered || identityOf(a) === identityOf(b));
    } else if (tree.kind === 'sequence' && !isFixed(tree)) {
      const [a, gap, b] = tree.operands;
      const { starts, length, gaps } = this.fixedOf(a);
      add({ starts, length: length + leastLength(gap), gaps: gaps.concat(range(length, leastLength(gap))) }, false);
      add(this.fixedOf(b), true);
    } else add(this.fixedOf(tree), false);
    // The kernel does not know which of two equal matches has its gaps later.
    if (this.follows.includes(false, 1)) this.onOverlap = this.operands.some(({ gaps }) => gaps.length > 0) ? 2 : 1;
  }

  private placePostings(from: number, to: number): void {
    const [reader] = this.proposer.readers;
    if (!reader) return;
    const { positions, codes, distances } = reader;
    const room = positions.length;
    const { window } = this.proposer;
    const starts = this.starts.reserve(room);
    const ends = this.ends.reserve(room);
    const middles = this.places.reserve(room);
    this.starts.length = kernels.placePostings(
      positions.address,
      codes.address,
      distances,
      window,
      this.documents,
      this.leastSpan,
      from,
      to,
      starts,
      ends,
      middles,
    );
  }

  private placeOperands(from: number, to: number): void {
    const { operands, described } = this;
    if (operands.length === 1) {
      const [{ starts, length }] = operands;
      this.starts.length = kernels.shift(starts.address, 0, from, to, this.starts.reserve(starts.length));
      kernels.shift(this.starts.address, length - 1, 0, END, this.ends.reserve(starts.length));
      return;
    }
    let most = 0;
    const address = described.reserve(4 * operands.length);
    for (let i = 0; i < operands.length; i++) {
      described.set(4 * i, operands[i].starts.address);
      described.set(4 * i + 3, operands[i].starts.address);
      described.set(4 * i + 1, operands[i].length);
      described.set(4 * i + 2, this.follows[i] ? 1 : 0);
      most += operands[i].starts.length;
    }
    most = Math.min(most, MOST_MATCHES);
    const starts = this.starts.reserve(most);
    const ends = this.ends.reserve(most);
    const places = this.places.reserve((most + 1) * operands.length);
    const { window } = this.proposer;
    const count = kernels.placeOperands(
      address,
      operands.length,
      this.onOverlap,
      window,
      this.documents,
      this.leastSpan,
      from,
      to,
      most,
      starts,
      ends,
      places,
    );
    this.starts.length = count;
    if (count === MOST_MATCHES) this.to = this.starts.at(count - 1);
  }

  /** Asks the operators about some ranges of starts, in stretches that are short but no shorter than a match. */
  private async findSpans(ranges: Range[]): Promise<void> {
    const { documents, units, budget, needs } = this.segment;
    const order = needs === 'closest' ? closestFirst : shortestFirst;
    const { spans } = this;
    const { words, scopes } = this.proposer.access.extent;
    this.root ??= this.makeRoot();
    this.isPlaced = false;
    for (const [earliest, latest] of ranges) {
      for (let from = earliest; from <= latest; ) {
        const ordinal = documents.at(from);
        const document = { first: documents.first(ordinal), last: documents.last(ordinal) };
        const reach = Math.max(
          from + Math.max(words, LEAST_STRETCH),
          scopes.length > 0 ? (units[scopes[0]] as Units).last(from) : 0,
        );
        const to = Math.min(latest, reach, document.last);
        for (const span of from > to
          ? []
          : await this.root({ from, to, last: document.last, document, isBestOnly: true })) {
          const before = spans.at(-1);
          if (before?.start !== span.start) spans.push(span);
          else if (order(span, before) < 0) spans[spans.length - 1] = span;
        }
        if (budget.spend(UNITS_PER_STRETCH)) await budget.renew();
        if (spans.length >= MOST_MATCHES) {
          this.to = to;
          return;
        }
        from = to < document.last ? to + 1 : documents.first(ordinal + 1);
      }
    }
  }
}

/** What a verifier knows of its segment and its scan. */
export interface Verified {
  documents: DocumentStarts;
  units: UnitsByScope;
  arena: Arena;
  budget: Budget;
  needs: Needs;
  /** Whether another verifier may rule matches out. */
  mayOverrule: boolean;
}

function insertSorted(values: number[], value: number): void {
  let at = values.length;
  for (; at > 0 && values[at - 1] > value; at--) values[at] = values[at - 1];
  values[at] = value;
}
