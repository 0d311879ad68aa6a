/**
 * The section `starts`: where each document starts, and then where the segment's positions end.
 *
 *     starts = count:varint step:varint*      each position less the one before
 *
 * The paper's (ID, P) is kept as one number, a position in the segment. Documents follow one another with MaxDistance
 * empty positions before and after each, so no posting of an additional index can join words of two documents.
 */

import { heap, Ints } from '../simd/heap.js';
import { ByteReader, ByteWriter } from './bytes.js';

/** About four documents share a bucket, or more past this many buckets. */
const MAX_BUCKETS = 2 ** 17;

export function encodeStarts(starts: Int32Array): Uint8Array {
  const out = new ByteWriter(starts.length + 8);
  out.varint(starts.length);
  for (let i = 0; i < starts.length; i++) out.varint(starts[i] - (i > 0 ? starts[i - 1] : 0));
  return out.written();
}

export function decodeStarts(bytes: Uint8Array): Int32Array {
  const reader = new ByteReader(bytes);
  const starts = new Int32Array(reader.varint());
  for (let i = 0, position = 0; i < starts.length; i++) {
    position += reader.varint();
    starts[i] = position;
  }
  return starts;
}

/** The positions that a segment takes, the empty ones around its documents included. */
export function positionCount(words: number, documents: number, maxDistance: number): number {
  return words + (documents + 1) * maxDistance;
}

export function fillStarts(starts: Int32Array, maxDistance: number, wordsOf: (ordinal: number) => number): Int32Array {
  starts[0] = maxDistance;
  for (let i = 1; i < starts.length; i++) starts[i] = starts[i - 1] + wordsOf(i - 1) + maxDistance;
  return starts;
}

/** The last ordinal that starts at or before `position`, or 0. Fastest at or just after `near`. */
export function ordinalAt(starts: Int32Array, position: number, near: number): number {
  let low = starts[near] <= position ? near : 0;
  let high = low + 1;
  for (let step = 1; high < starts.length && starts[high] <= position; step *= 2) {
    low = high;
    high += step;
  }
  high = Math.min(high, starts.length);
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (starts[middle] <= position) low = middle;
    else high = middle;
  }
  return low;
}

const unused = new FinalizationRegistry((ints: Ints) => ints.release());

/** Turns positions into documents, and back. Its arrays are in the kernels' memory. */
export class DocumentStarts {
  readonly count: number;
  /** Describes it to `admitMatches`. */
  readonly address: number;
  private readonly gap: number;
  /** Indexes into `heap.ints`: of the starts, and of the document at every 2^bucketShift-th position. */
  private readonly starts: number;
  private readonly buckets: number;
  private readonly bucketShift: number;

  constructor(starts: Int32Array, maxDistance: number) {
    const end = starts[starts.length - 1];
    const all = new Ints();
    this.count = starts.length - 1;
    this.gap = maxDistance;
    this.bucketShift = 31 - Math.clz32((end / Math.min(Math.ceil(starts.length / 6), MAX_BUCKETS)) | 1);
    const buckets = (end >> this.bucketShift) + 1;
    this.address = all.reserve(4 + buckets + starts.length);
    this.buckets = (this.address >> 2) + 4;
    this.starts = this.buckets + buckets;
    heap.ints.set([4 * this.starts, 4 * this.buckets, this.bucketShift, this.gap], this.address >> 2);
    for (let bucket = 0, ordinal = 0; bucket < buckets; bucket++) {
      ordinal = ordinalAt(starts, bucket << this.bucketShift, ordinal);
      heap.ints[this.buckets + bucket] = ordinal;
    }
    heap.ints.set(starts, this.starts);
    all.seal(4 + buckets + starts.length);
    unused.register(this, all);
  }

  /** The last document that starts at or before `position`, or 0. `position` is below `first(count)`. */
  at(position: number): number {
    const { ints } = heap;
    let ordinal = ints[this.buckets + (position >> this.bucketShift)];
    while (ordinal + 16 < this.count && ints[this.starts + ordinal + 16] <= position) ordinal += 16;
    while (ints[this.starts + ordinal + 1] <= position) ordinal++;
    return ordinal;
  }

  /** The document that has a word at `position`, or -1. */
  holding(position: number): number {
    if (position < this.first(0) || position >= this.first(this.count)) return -1;
    const ordinal = this.at(position);
    return position <= this.last(ordinal) ? ordinal : -1;
  }

  /** The position of a document's first word. `first(count)` is past every position. */
  first(ordinal: number): number {
    return heap.ints[this.starts + ordinal];
  }

  last(ordinal: number): number {
    return this.first(ordinal + 1) - this.gap - 1;
  }

  words(ordinal: number): number {
    return this.first(ordinal + 1) - this.first(ordinal) - this.gap;
  }
}
