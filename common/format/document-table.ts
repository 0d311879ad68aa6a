/**
 * The documents of a segment, by ordinal.
 *
 *     table = count:u32 row* label*
 *     row   = number:f64 rank:f64 words:u32 textBytes:u32 idEnd:u32 titleEnd:u32 sourceEnd:u32 digest:16
 *
 * Labels (id, title, source) are UTF-8, end to end. The paper's (ID, P) is kept as one number, a position in the
 * segment: documents follow one another with MaxDistance empty positions before and after each, so no posting of an
 * additional index can join words of two documents.
 */
import type { DocumentInfo } from '../api/types.js';
import { ByteWriter, bufferOf, viewOf } from './bytes.js';

const ROW_BYTES = 52;
const LABEL_ENDS = 24;
const DIGEST = 36;
export const DIGEST_BYTES = 16;

export interface DocumentRow extends DocumentInfo {
  /** Given once, in the order of adding, and kept through merges. */
  number: number;
  textBytes: number;
  /** Of everything that was given for the document, in hexadecimal. */
  digest: string;
}

export function encodeDocuments(rows: DocumentRow[]): Uint8Array {
  const table = Buffer.alloc(4 + rows.length * ROW_BYTES);
  const labels = new ByteWriter();
  table.writeUInt32LE(rows.length);
  rows.forEach((row, ordinal) => {
    const at = 4 + ordinal * ROW_BYTES;
    table.writeDoubleLE(row.number, at);
    table.writeDoubleLE(row.rank, at + 8);
    table.writeUInt32LE(row.words, at + 16);
    table.writeUInt32LE(row.textBytes, at + 20);
    [row.id, row.title, row.source].forEach((label, field) => {
      if (label) labels.append(Buffer.from(label));
      table.writeUInt32LE(labels.length, at + LABEL_ENDS + 4 * field);
    });
    table.write(row.digest, at + DIGEST, 'hex');
  });
  return Buffer.concat([table, labels.written()]);
}

/** Where each document starts, and then where the segment's positions end. */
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

export class DocumentTable {
  readonly count: number;
  readonly starts: Int32Array;
  private readonly bytes: Buffer;
  private readonly view: DataView;
  private readonly gap: number;
  /** The document at every 2^bucketShift-th position: about one for each document. */
  private readonly buckets: Int32Array;
  private readonly bucketShift: number;
  private hasRanks = false;
  private ids: (string | undefined)[] | undefined;

  constructor(bytes: Uint8Array, maxDistance: number) {
    this.bytes = bufferOf(bytes);
    this.view = viewOf(bytes);
    this.count = this.view.getUint32(0, true);
    this.gap = maxDistance;
    // Ranking asks about scattered documents, and each row that it need not touch is a cache miss saved.
    this.starts = fillStarts(new Int32Array(this.count + 1), maxDistance, (ordinal) => {
      this.hasRanks ||= this.view.getFloat64(12 + ordinal * ROW_BYTES, true) > 0;
      return this.view.getInt32(20 + ordinal * ROW_BYTES, true);
    });
    const end = this.starts[this.count];
    this.bucketShift = 31 - Math.clz32((end / (this.count + 1)) | 1);
    this.buckets = new Int32Array((end >> this.bucketShift) + 1);
    for (let bucket = 0, ordinal = 0; bucket < this.buckets.length; bucket++) {
      while (ordinal + 1 < this.count && this.starts[ordinal + 1] <= bucket << this.bucketShift) ordinal++;
      this.buckets[bucket] = ordinal;
    }
  }

  /** The document that has a word at `position`. */
  at(position: number): number {
    const ordinal = this.buckets[position >> this.bucketShift];
    return position < this.starts[ordinal + 1] ? ordinal : ordinalAt(this.starts, position, ordinal + 1);
  }

  number(ordinal: number): number {
    return this.view.getFloat64(4 + ordinal * ROW_BYTES, true);
  }

  rank(ordinal: number): number {
    return this.hasRanks ? this.view.getFloat64(12 + ordinal * ROW_BYTES, true) : 0;
  }

  words(ordinal: number): number {
    return this.starts[ordinal + 1] - this.starts[ordinal] - this.gap;
  }

  textBytes(ordinal: number): number {
    return this.view.getInt32(24 + ordinal * ROW_BYTES, true);
  }

  /** Kept once decoded, since ties in every ranking compare ids. */
  id(ordinal: number): string {
    this.ids ??= new Array(this.count);
    this.ids[ordinal] ??= this.label(ordinal, 0);
    return this.ids[ordinal];
  }

  title(ordinal: number): string {
    return this.label(ordinal, 1);
  }

  info(ordinal: number): DocumentInfo {
    const title = this.title(ordinal);
    const source = this.label(ordinal, 2);
    return {
      id: this.label(ordinal, 0),
      words: this.words(ordinal),
      rank: this.rank(ordinal),
      ...(title && { title }),
      ...(source && { source }),
    };
  }

  row(ordinal: number): DocumentRow {
    const at = 4 + ordinal * ROW_BYTES + DIGEST;
    const digest = this.bytes.toString('hex', at, at + DIGEST_BYTES);
    return { ...this.info(ordinal), number: this.number(ordinal), textBytes: this.textBytes(ordinal), digest };
  }

  private labelEnd(ordinal: number, field: number): number {
    return ordinal < 0 ? 0 : this.view.getUint32(4 + ordinal * ROW_BYTES + LABEL_ENDS + 4 * field, true);
  }

  private label(ordinal: number, field: number): string {
    const from = field === 0 ? this.labelEnd(ordinal - 1, 2) : this.labelEnd(ordinal, field - 1);
    const to = this.labelEnd(ordinal, field);
    const base = 4 + this.count * ROW_BYTES;
    return from === to ? '' : this.bytes.toString('utf8', base + from, base + to);
  }
}
