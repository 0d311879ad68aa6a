/** The matches of a fixed tree, such as a word or a phrase, are an array of their starts. The kernels join those arrays. */

import type { DocumentStarts } from '../../common/format/starts.js';
import type { Arena, Ints } from '../../common/simd/heap.js';
import { END, kernels } from '../../common/simd/kernels.js';
import type { Tree } from '../plan/tree.js';

export interface Fixed {
  starts: Ints;
  length: number;
  /** How far after the start each word of a gap stands. */
  gaps: number[];
}

const NO_GAPS: number[] = [];

/** Works out the fixed subtrees of a pattern for each block. Their matches may run over the end of a document. */
export class FixedTrees {
  private readonly rows: Ints[];
  private readonly documents: DocumentStarts;
  private readonly arena: Arena;
  /** Those of operands come before that of their operator. */
  private readonly steps: ((from: number, to: number) => void)[] = [];

  constructor(rows: Ints[], documents: DocumentStarts, arena: Arena) {
    this.rows = rows;
    this.documents = documents;
    this.arena = arena;
  }

  /** The rows have been filled for the block from `from` to `to`. */
  update(from: number, to: number): void {
    for (const step of this.steps) step(from, to);
  }

  /** Its starts are those of the last `update`. */
  add(tree: Tree): Fixed {
    if (tree.kind === 'word') return { starts: this.rows[tree.word], length: tree.length, gaps: NO_GAPS };
    if (tree.kind === 'gap' || tree.kind === 'sequence')
      return this.phrase(tree.kind === 'gap' ? [tree] : tree.operands);
    const [first, ...others] = tree.operands.map((operand) => this.add(operand));
    const [starts, spare] = [this.arena.ints(), this.arena.ints()];
    if (tree.kind === 'not-near') this.steps.push(() => this.keepFar(first, others[0], tree.distance, starts));
    else this.steps.push(() => unite(first, others, starts, spare));
    return { ...first, starts };
  }

  private phrase(operands: Tree[]): Fixed {
    const parts: Ints[] = [];
    const offsets: number[] = [];
    const phrase: Fixed = { starts: this.arena.ints(), length: 0, gaps: [] };
    for (const operand of operands) {
      if (operand.kind === 'gap') {
        for (let i = 0; i < operand.min; i++) phrase.gaps.push(phrase.length++);
        continue;
      }
      const { starts, length, gaps } = this.add(operand);
      parts.push(starts);
      offsets.push(phrase.length);
      for (const gap of gaps) phrase.gaps.push(phrase.length + gap);
      phrase.length += length;
    }
    const { starts } = phrase;
    this.steps.push(parts.length > 0 ? () => intersect(parts, offsets, starts) : (from, to) => fill(from, to, starts));
    return phrase;
  }

  /** The matches of `kept` that no match of `other` in the same document overlaps, or is within `distance` of. */
  private keepFar(kept: Fixed, other: Fixed, distance: number, out: Ints): void {
    const { documents } = this;
    let length = 0;
    out.reserve(kept.starts.length);
    for (let i = 0, near = 0; i < kept.starts.length; i++) {
      const start = kept.starts.at(i);
      const ordinal = documents.holding(start);
      if (ordinal < 0) continue;
      const from = Math.max(documents.first(ordinal), start - distance - other.length + 1);
      const to = Math.min(documents.last(ordinal) - other.length + 1, start + kept.length - 1 + distance);
      while (other.starts.at(near) < from) near++;
      if (other.starts.at(near) > to) out.set(length++, start);
    }
    out.seal(length);
  }
}

function intersect(parts: Ints[], offsets: number[], out: Ints): void {
  let lead = 0;
  for (let i = 1; i < parts.length; i++) if (parts[i].length < parts[lead].length) lead = i;
  const address = out.reserve(parts[lead].length);
  let length = kernels.shift(parts[lead].address, -offsets[lead], 0, END, address);
  for (let i = 0; i < parts.length && length > 0; i++)
    if (i !== lead) length = kernels.keepNear(address, length, parts[i].address, offsets[i], offsets[i], address);
  out.length = length;
}

function unite(first: Fixed, others: Fixed[], out: Ints, spare: Ints): void {
  for (let i = 0, before = first.starts; i < others.length; i++, before = out) {
    const { address, length } = others[i].starts;
    spare.length = kernels.unite(before.address, address, spare.reserve(before.length + length));
    out.swap(spare);
  }
}

/** A query of gaps alone starts everywhere. */
function fill(from: number, to: number, out: Ints): void {
  out.seal(to - from + 1);
  for (let i = 0; i < out.length; i++) out.set(i, from + i);
}
