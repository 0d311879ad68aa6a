/**
 * The section `starts`: where each document starts, and then where the segment's positions end.
 *
 *     starts = count:varint step:varint*      each position less the one before
 *
 * The paper's (ID, P) is kept as one number, a position in the segment. Documents follow one another with MaxDistance
 * empty positions before and after each, so no posting of an additional index can join words of two documents.
 */
import { ByteReader, ByteWriter } from './bytes.js';

/** Past this many documents, several share a bucket. */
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

/** Turns positions into documents, and back. */
export class DocumentStarts {
  readonly count: number;
  private readonly starts: Int32Array;
  private readonly gap: number;
  /** The document at every 2^bucketShift-th position. */
  private readonly buckets: Int32Array;
  private readonly bucketShift: number;

  constructor(starts: Int32Array, maxDistance: number) {
    this.count = starts.length - 1;
    this.starts = starts;
    this.gap = maxDistance;
    const end = starts[this.count];
    this.bucketShift = 31 - Math.clz32((end / Math.min(starts.length, MAX_BUCKETS)) | 1);
    this.buckets = new Int32Array((end >> this.bucketShift) + 1);
    for (let bucket = 0, ordinal = 0; bucket < this.buckets.length; bucket++) {
      ordinal = ordinalAt(starts, bucket << this.bucketShift, ordinal);
      this.buckets[bucket] = ordinal;
    }
  }

  /** The last document that starts at or before `position`, or 0. `position` is below `first(count)`. */
  at(position: number): number {
    const before = this.buckets[position >> this.bucketShift];
    // About half of the buckets have a start in them, so a branch would be guessed wrong.
    const ordinal = before + ((this.starts[before + 1] - 1 - position) >>> 31);
    return position < this.starts[ordinal + 1] ? ordinal : ordinalAt(this.starts, position, ordinal + 1);
  }

  /** The position of a document's first word. `first(count)` is past every position. */
  first(ordinal: number): number {
    return this.starts[ordinal];
  }

  last(ordinal: number): number {
    return this.starts[ordinal + 1] - this.gap - 1;
  }

  words(ordinal: number): number {
    return this.starts[ordinal + 1] - this.starts[ordinal] - this.gap;
  }
}
