/**
 * One pass over D, which gives the postings of one group of keys: by the three queues of `simd/assembly/queues.ts`, or for
 * pairs by `pairs.ts` there.
 */

import { LIMITS } from '../../common/api/limits.js';
import type { Range } from '../../common/api/types.js';
import type { DistanceCodes } from '../../common/format/distances.js';
import { lastThird } from '../../common/format/index-files.js';
import { type Arena, heap, type Ints } from '../../common/simd/heap.js';
import { END, kernels } from '../../common/simd/kernels.js';
import { MAX_LEMMAS } from '../../common/text/analyser.js';
import type { Records } from './batch.js';

/** D is shared among threads, so the kernels get a copy of so many records at a time, between two borders. */
const WINDOW = 2 ** 14;
const BORDER = 32;
/** No more records than this are in reach on either side of one. */
const MARGIN = (LIMITS.maxDistance + 1) * MAX_LEMMAS;
const MOST_FOR_ONE_RECORD = 4 * MARGIN ** 2;
/** A small batch sets room aside for no more than this for each record. */
const POSTINGS_PER_RECORD = 256;
/** Where `Pass` has them. */
const [RUN_COUNT, POSTINGS] = [6, 7];

/**
 * Its output is in order of position. The postings of one position whose keys differ only in their last lemma form a run.
 * `runs` holds (cell, position, end) for each, and `values`, up to `end`, that lemma and the code of the distances. A cell
 * stands for the other lemmas, and cells are in key order.
 */
export class Kernel {
  readonly runs: Ints;
  readonly values: Ints;
  cells = 0;
  private readonly records: Records;
  private readonly maxDistance: number;
  private readonly maxPostings: number;
  private readonly pass: Ints;
  private readonly positions: Ints;
  private readonly lemmas: Ints;
  private readonly byLemma: Ints;
  private readonly codes: Ints;
  private step = kernels.threeQueues;
  /** Every record before this has given its postings. */
  private next = 0;

  /** A call of `run` stops soon after `maxPostings`. */
  constructor(records: Records, maxDistance: number, maxPostings: number, arena: Arena) {
    this.records = records;
    this.maxDistance = maxDistance;
    this.maxPostings = Math.min(maxPostings, POSTINGS_PER_RECORD * records.lemmas.length);
    this.runs = arena.ints(3 * (this.maxPostings + MOST_FOR_ONE_RECORD));
    this.values = arena.ints(this.maxPostings + MOST_FOR_ONE_RECORD);
    this.positions = arena.ints(WINDOW + 2 * BORDER);
    this.lemmas = arena.ints(WINDOW / 2 + BORDER);
    [this.pass, this.byLemma, this.codes] = [arena.ints(), arena.ints(), arena.ints()];
  }

  /** The cell of (f, s) is (s − second[0]) · indexWidth + (f − first[0]). `codes` decide between full and compact postings. */
  startTriples(first: Range, second: Range, { codes, widest }: DistanceCodes, tripleBound?: number): void {
    // f ≤ s, so a lemma above the group is never a first component.
    const indexEnd = Math.min(first[1], second[1]);
    const bounds = Int32Array.from({ length: second[1] + 1 }, (_, s) => lastThird(s, tripleBound) + 1);
    this.codes.copy(new Int32Array(codes.buffer));
    this.start(kernels.threeQueues, bounds, [this.codes.address, widest, first[0], indexEnd, ...second]);
    this.cells = (indexEnd - first[0] + 1) * (second[1] - second[0] + 1);
  }

  /** `isFirst` has 1 or 0 for each stop lemma. A key's cell is its first lemma. */
  startPairs(isFirst: Int32Array): void {
    this.start(kernels.stopPairs, isFirst, []);
    this.cells = isFirst.length;
  }

  /** Replaces the output with the postings that follow it, and returns whether it has passed over all of D. */
  run(): boolean {
    const { pass } = this;
    const { length } = this.records.lemmas;
    pass.set(RUN_COUNT, 0);
    pass.set(POSTINGS, 0);
    while (this.next < length && pass.at(POSTINGS) < this.maxPostings) {
      const from = Math.max(0, this.next - MARGIN);
      const to = Math.min(length, from + WINDOW);
      this.stage(from, to);
      this.next = from + this.step(pass.address, this.next - from, (to === length ? to : to - MARGIN) - from);
    }
    this.runs.length = 3 * pass.at(RUN_COUNT);
    this.values.length = pass.at(POSTINGS);
    return this.next === length;
  }

  private start(step: Kernel['step'], byLemma: Int32Array, own: number[]): void {
    const window = [this.positions.address + 4 * BORDER, this.lemmas.address + 2 * BORDER];
    const output = [this.runs.address, this.values.address, this.maxDistance, this.maxPostings, 0, 0];
    this.pass.copy(Int32Array.of(...window, ...output, this.byLemma.copy(byLemma).address, ...own));
    this.step = step;
    this.next = 0;
  }

  private stage(from: number, to: number): void {
    const first = (this.positions.address >> 2) + BORDER;
    heap.ints.fill(-END, first - BORDER, first).set(this.records.positions.subarray(from, to), first);
    heap.ints.fill(END, first + to - from, first + to - from + BORDER);
    new Uint16Array(heap.bytes.buffer, this.lemmas.address).set(this.records.lemmas.subarray(from, to), BORDER);
  }
}
