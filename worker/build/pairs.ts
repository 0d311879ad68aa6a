/** Two-component postings, beside those that the kernel makes. */

import { type Arena, heap, type Ints } from '../../common/simd/heap.js';
import { MAX_LEMMAS } from '../../common/text/analyser.js';
import type { Batch } from './batch.js';

/** A pair's value is its second lemma, then the code of one of at most 30 distances. */
export const PAIR_SHIFT = 5;

/** In ordinary text a stop word leads about this many pairs for each unit of MaxDistance. */
const PAIRS_PER_DISTANCE = 0.8;

/**
 * Cuts a file's stop lemmas, whose positions end at `ends`, into groups whose postings should fit in memory together. Each
 * has 1 for its lemmas. `most` is those postings for each unit of MaxDistance.
 */
export function* pairGroups(ends: Int32Array, most: number): Generator<Int32Array> {
  const total = ends.at(-1) ?? 0;
  const share = total / Math.ceil((total * PAIRS_PER_DISTANCE) / most);
  for (let term = 0, start = 0; start < total; start = ends[term - 1]) {
    const isFirst = new Int32Array(ends.length);
    for (; term < ends.length && (ends[term - 1] ?? 0) < start + share; term++)
      isFirst[term] = Number(ends[term] > (ends[term - 1] ?? 0));
    yield isFirst;
  }
}

/** Gathers the postings of a frequently used lemma. D has no record of its partners, so they come from the words. */
export class FrequentPairs {
  readonly positions: Ints;
  readonly values: Ints;
  private readonly batch: Batch;
  private readonly maxDistance: number;
  private readonly maxPostings: number;

  constructor(batch: Batch, maxDistance: number, maxPostings: number, arena: Arena) {
    const perWord = 2 * maxDistance * MAX_LEMMAS;
    const room = Math.min(maxPostings + perWord, batch.tokens.length * perWord);
    this.batch = batch;
    this.maxDistance = maxDistance;
    this.maxPostings = maxPostings;
    this.positions = arena.ints(room);
    this.values = arena.ints(room);
  }

  /** Replaces the postings with those of the term's positions [from, to) in `own`. It may stop early, and returns where. */
  gather(term: number, own: Ints, from: number, to: number): number {
    const { maxDistance } = this;
    const { tokens, formStarts, formTerms, lemmas } = this.batch;
    const { ints } = heap;
    const [positions, values] = [this.positions.address >> 2, this.values.address >> 2];
    let count = 0;
    let next = from;
    for (; next < to && count < this.maxPostings; next++) {
      const position = own.at(next);
      // The codes count up through the distances, so the first MaxDistance of them point backwards.
      for (let code = 0; code < 2 * maxDistance; code++) {
        const backwards = (code - maxDistance) >>> 31;
        const form = tokens[position + code - maxDistance + 1 - backwards];
        for (let at = formStarts[form]; at < formStarts[form + 1]; at++) {
          ints[positions + count] = position;
          ints[values + count] = (formTerms[at] << PAIR_SHIFT) | code;
          // Its partners are the rarer lemmas, and itself further on.
          count += ~((formTerms[at] - term - backwards) | (lemmas - 1 - formTerms[at])) >>> 31;
        }
      }
    }
    this.positions.length = count;
    return next;
  }
}
