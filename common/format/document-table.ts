/**
 * The documents of a format 1 segment, which are read and no longer written. Such a segment has this table in place of
 * sections. Its posting lists and its text are as in format 2.
 *
 *     table = count:u32 row* label*
 *     row   = number:f64 rank:f64 words:u32 textBytes:u32 idEnd:u32 titleEnd:u32 sourceEnd:u32 digest:16
 *
 * Labels (id, title, source) are UTF-8, end to end.
 */
import { bufferOf } from './bytes.js';
import { type Column, EMPTY, type Value } from './columns.js';
import type { Section } from './sections.js';
import { fillStarts } from './starts.js';

/** The only key of a segment's documents file. */
export const TABLE_KEY = 'documents';

const ROW_BYTES = 52;
const OFFSETS = { number: 0, rank: 8, words: 16, textBytes: 20, id: 24, title: 28, source: 32, digest: 36 };

export function hasDocumentTable({ sections }: { sections: Section[] }): boolean {
  return !sections.includes('columns');
}

export class DocumentTable {
  readonly count: number;
  private readonly bytes: Buffer;

  constructor(bytes: Uint8Array) {
    this.bytes = bufferOf(bytes);
    this.count = this.bytes.readUInt32LE(0);
  }

  starts(maxDistance: number): Int32Array {
    return fillStarts(new Int32Array(this.count + 1), maxDistance, (ordinal) => this.words(ordinal));
  }

  words(ordinal: number): number {
    return this.bytes.readUInt32LE(this.offset('words', ordinal));
  }

  value(column: Column, ordinal: number): Value {
    if (column === 'checksum' || column === 'fields') return EMPTY[column];
    const { bytes } = this;
    const at = this.offset(column, ordinal);
    if (column === 'number' || column === 'rank') return bytes.readDoubleLE(at);
    if (column === 'textBytes') return bytes.readUInt32LE(at);
    if (column === 'digest') return bytes.toString('hex', at, at + 16);
    const before = column === 'id' ? this.offset('source', ordinal - 1) : at - 4;
    const labels = this.offset('number', this.count);
    return bytes.toString(
      'utf8',
      labels + (before < 0 ? 0 : bytes.readUInt32LE(before)),
      labels + bytes.readUInt32LE(at),
    );
  }

  values(column: Column, from = 0, to = this.count): Value[] {
    return Array.from({ length: Math.min(to, this.count) - from }, (_, i) => this.value(column, from + i));
  }

  /** The ordinals of a segment's `deletedNumbers`. */
  ordinalsOf(gaps: number[]): number[] {
    let ordinal = 0;
    let number = 0;
    return gaps.map((gap) => {
      number += gap;
      while (this.value('number', ordinal) !== number) ordinal++;
      return ordinal;
    });
  }

  private offset(field: keyof typeof OFFSETS, ordinal: number): number {
    return 4 + ordinal * ROW_BYTES + OFFSETS[field];
  }
}
