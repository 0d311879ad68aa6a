/**
 * The deleted documents of a segment. A segment never changes, so a commit that deletes stores a part of its own, beside
 * those of the documents file. That has the whole new set of each segment that the commit touched.
 *
 *     segment's id → rawDeflate(bits)      a bit for each ordinal, from the low end of each byte
 */

import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { trailingZeros } from './bytes.js';
import { DOCUMENTS_FILE } from './index-files.js';
import { keyBytes } from './keys.js';
import { TableWriter } from './table.js';

export class DeletedSet {
  static readonly NONE = new DeletedSet(new Uint8Array(0));
  private readonly bits: Uint8Array;

  private constructor(bits: Uint8Array) {
    this.bits = bits;
  }

  static decode(bytes: Uint8Array): DeletedSet {
    return new DeletedSet(inflateRawSync(bytes));
  }

  encode(): Uint8Array {
    return deflateRawSync(this.bits, { level: 1 });
  }

  has(ordinal: number): boolean {
    return ordinal >> 3 < this.bits.length && (this.bits[ordinal >> 3] & (1 << (ordinal & 7))) !== 0;
  }

  /** A copy with more ordinals. */
  with(ordinals: number[]): DeletedSet {
    const bits = new Uint8Array(
      ordinals.reduce((most, ordinal) => Math.max(most, (ordinal >> 3) + 1), this.bits.length),
    );
    bits.set(this.bits);
    for (const ordinal of ordinals) bits[ordinal >> 3] |= 1 << (ordinal & 7);
    return new DeletedSet(bits);
  }

  /** Ascending. */
  *[Symbol.iterator](): Generator<number> {
    for (let byte = 0; byte < this.bits.length; byte++) {
      for (let rest = this.bits[byte]; rest !== 0; rest &= rest - 1) yield 8 * byte + trailingZeros(rest);
    }
  }
}

/** `sets` are by segment. */
export function encodeDeletions(id: string, sets: Map<string, DeletedSet>): Uint8Array {
  const table = new TableWriter();
  for (const [segment, set] of [...sets].sort(([a], [b]) => (a < b ? -1 : 1))) {
    table.list.append(set.encode());
    table.add('documents', keyBytes(segment), segment.length, 1);
  }
  return table.finish({ segment: id, file: DOCUMENTS_FILE }).bytes;
}
