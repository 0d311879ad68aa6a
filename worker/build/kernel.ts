/** The three-queue algorithm (paper § 4): one pass over D gives the postings of one group of keys. */

import type { Range } from '../../common/api/types.js';
import { withRoom } from '../../common/format/bytes.js';
import { CODE_SHIFT } from '../../common/format/distances.js';
import { lastThird } from '../../common/format/index-files.js';
import type { Records } from './batch.js';

/** A queue spans 2·MaxDistance + 1 ≤ 31 positions, with at most 8 lemmas each. */
const RING = 256;
const MASK = RING - 1;

/** A ring buffer of records. `head` and `tail` only grow, and are masked on use. */
class Queue {
  readonly positions = new Int32Array(RING);
  readonly lemmas = new Int32Array(RING);
  head = 0;
  tail = 0;

  /** Stores the record either way, and keeps it if `keep` is 1: cheaper than a branch that cannot be predicted. */
  push(position: number, lemma: number, keep: number): void {
    this.positions[this.tail & MASK] = position;
    this.lemmas[this.tail & MASK] = lemma;
    this.tail += keep;
  }

  firstPosition(): number {
    return this.positions[this.head & MASK];
  }

  /** Drops the first record, if there is one and it stands at or before `position`. */
  dropFirstUpTo(position: number): void {
    this.head += isBelow(this.head, this.tail) & isBelow(this.firstPosition(), position + 1);
  }
}

/** 1 if a < b, else 0. The kernel's tests are arithmetic, since their branches could not be predicted. */
function isBelow(a: number, b: number): number {
  return (a - b) >>> 31;
}

/** 1 if from ≤ value ≤ to, else 0. */
function inRange(value: number, from: number, to: number): number {
  return ~((value - from) | (to - value)) >>> 31;
}

/**
 * Its output is in order of position. The postings of one F and S form a run:
 * `runs` holds (cell, F.P, end) for each, and `thirds`, up to `end`, holds t and the distances' code for each posting.
 * Cells number the pairs (f, s) of the group in key order: (s − second[0]) · indexWidth + (f − first[0]).
 */
export class Kernel {
  runs: Int32Array = new Int32Array(3 * 1024);
  runsLength = 0;
  thirds: Int32Array = new Int32Array(1024);
  postings = 0;

  private readonly queueF = new Queue();
  private readonly queueS = new Queue();
  private readonly queueT = new Queue();
  /** The records of QueueT in reach of the current F, as lemma << 5 | (distance + 16). */
  private readonly near = new Int32Array(RING);
  private maxDistance = 0;
  private codes: Int16Array = new Int16Array(0);
  /** By s. */
  private lastThirds = new Int32Array(0);
  private indexStart = 0;
  private indexEnd = 0;
  private groupStart = 0;
  private groupEnd = 0;
  /** Where `goOn` starts. Every F before `nextPosition` has given its postings. */
  private nextRecord = 0;
  private nextPosition = 0;

  /**
   * `codes` decides between full and compact postings: distances without a code give none. It stops soon after
   * `maxPostings`, and returns whether it has passed over all of D.
   */
  run(
    records: Records,
    first: Range,
    second: Range,
    maxDistance: number,
    codes: Int16Array,
    maxPostings = 2 ** 30,
    tripleBound?: number,
  ): boolean {
    this.nextRecord = this.nextPosition = 0;
    this.maxDistance = maxDistance;
    this.codes = codes;
    [this.groupStart, this.groupEnd] = second;
    this.lastThirds = Int32Array.from({ length: second[1] + 1 }, (_, s) => lastThird(s, tripleBound));
    this.indexStart = first[0];
    // f ≤ s, so a lemma above the group is never a first component.
    this.indexEnd = Math.min(first[1], second[1]);
    return this.goOn(records, maxPostings);
  }

  /** Replaces the output with the postings that follow it. */
  goOn(records: Records, maxPostings: number): boolean {
    const { lemmas } = records;
    this.runsLength = this.postings = 0;
    let i = this.findFirst(lemmas, this.nextRecord);
    while (i < lemmas.length && this.postings < maxPostings)
      i = this.findFirst(lemmas, this.readStretch(records, i, maxPostings));
    this.nextRecord = i;
    return i === lemmas.length;
  }

  private findFirst(lemmas: Uint16Array, from: number): number {
    const { indexStart, indexEnd } = this;
    let i = from;
    while (i < lemmas.length && inRange(lemmas[i], indexStart, indexEnd) === 0) i++;
    return i;
  }

  /**
   * Queues the records in reach of the F at `firstF` and of those that follow it closely, and returns where it stopped.
   * The others can be in no posting. Documents lie more than MaxDistance apart, so the flush at the end of a stretch
   * is also the one between documents (Note 3).
   */
  private readStretch({ positions, lemmas }: Records, firstF: number, maxPostings: number): number {
    const { queueF, queueS, queueT, maxDistance, indexStart, indexEnd, groupStart, groupEnd, nextPosition } = this;
    let i = firstF;
    while (i > 0 && positions[i - 1] >= positions[firstF] - maxDistance) i--;
    for (let reach = positions[firstF] + maxDistance; i < positions.length && positions[i] <= reach; i++) {
      const position = positions[i];
      const lemma = lemmas[i];
      while (position - queueT.firstPosition() > 2 * maxDistance && queueT.head < queueT.tail) this.extractFirst();
      if (this.postings >= maxPostings) return this.stopBefore(positions, i);
      const isFirst = inRange(lemma, indexStart, indexEnd) & isBelow(nextPosition - 1, position);
      queueF.push(position, lemma, isFirst);
      queueS.push(position, lemma, inRange(lemma, groupStart, groupEnd));
      queueT.push(position, lemma, isFirst | isBelow(groupStart - 1, lemma));
      reach += (position + maxDistance - reach) & -isFirst;
    }
    while (queueF.head < queueF.tail) this.extractFirst();
    this.clearQueues();
    return i;
  }

  /** Gives up the Fs that wait, and returns the first record at their position, or else at that of record `next`. */
  private stopBefore(positions: Int32Array, next: number): number {
    const { queueF } = this;
    this.nextPosition = queueF.head < queueF.tail ? queueF.firstPosition() : positions[next];
    this.clearQueues();
    let i = next;
    while (i > 0 && positions[i - 1] >= this.nextPosition) i--;
    return i;
  }

  private clearQueues(): void {
    const { queueF, queueS, queueT } = this;
    queueF.head = queueF.tail = queueS.head = queueS.tail = queueT.head = queueT.tail = 0;
  }

  /** "Extract the first element from the queue". */
  private extractFirst(): void {
    const { queueF, queueS, queueT } = this;
    const start = queueT.firstPosition();
    // Condition 5. Every record now in the queues is then at or after F.P − MaxDistance (Theorem 1).
    for (; queueF.head < queueF.tail && queueF.firstPosition() <= start + this.maxDistance; queueF.head++) {
      if (queueS.head < queueS.tail) this.emit(queueF.firstPosition(), queueF.lemmas[queueF.head & MASK]);
    }
    // QueueS holds some of the records of QueueT, so at most one of them leaves for each that leaves QueueT.
    queueS.dropFirstUpTo(start);
    queueT.head++;
  }

  private emit(position: number, f: number): void {
    const { queueS, queueT, near, codes, maxDistance } = this;
    let nearCount = 0;
    for (let t = queueT.head; t < queueT.tail; t++) {
      const distance = queueT.positions[t & MASK] - position;
      const lemma = queueT.lemmas[t & MASK];
      near[nearCount] = (lemma << 5) | (distance + 16);
      // Condition 7.2, and T.Lem ≥ F.Lem of 7.3.
      nearCount += ~((maxDistance - distance) | (lemma - f)) >>> 31;
    }

    const seconds = queueS.tail - queueS.head;
    if (this.postings + seconds * nearCount >= this.thirds.length) {
      this.thirds = withRoom(this.thirds, this.postings + seconds * nearCount + 1);
    }
    if (this.runsLength + 3 * seconds > this.runs.length)
      this.runs = withRoom(this.runs, this.runsLength + 3 * seconds);
    const { thirds, runs } = this;
    const indexWidth = this.indexEnd - this.indexStart + 1;
    const firstCell = f - this.indexStart - this.groupStart * indexWidth;
    let postings = this.postings;
    let runsLength = this.runsLength;

    for (let i = queueS.head; i < queueS.tail; i++) {
      const distance = queueS.positions[i & MASK] - position;
      const s = queueS.lemmas[i & MASK];
      if (distance > maxDistance) break; // Condition 6.2
      if (s < f) continue; // Condition 6.3
      const second = (s << 5) | (distance + 16);
      const row = (distance + 16) << 5;
      const last = (this.lastThirds[s] << 5) | 31;
      const before = postings;
      for (let t = 0; t < nearCount; t++) {
        const third = near[t];
        // The code is -1 where two positions coincide (Conditions 6.1 and 7.1).
        const code = codes[row | (third & 31)];
        thirds[postings] = ((third >> 5) << CODE_SHIFT) | code;
        // third > second is Conditions 7.3 and 7.4: a greater lemma, or the same one further on.
        postings += ((second - third) & ~(code | (last - third))) >>> 31;
      }
      runs[runsLength] = firstCell + s * indexWidth;
      runs[runsLength + 1] = position;
      runs[runsLength + 2] = postings;
      runsLength += 3 * isBelow(before, postings);
    }
    this.postings = postings;
    this.runsLength = runsLength;
  }
}
