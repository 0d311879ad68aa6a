/**
 * The documents of a format 1 segment, which are read and no longer written. Such a segment has this table in place of
 * sections. Its long lists have Rice codes, and its text is as in `pieces.ts`.
 *
 *     table = count:u32 row* label*
 *     row   = number:f64 rank:f64 words:u32 textBytes:u32 idEnd:u32 titleEnd:u32 sourceEnd:u32 digest:16
 *
 * Labels (id, title, source) are UTF-8, end to end.
 */

import { bufferOf } from '../format/bytes.js';
import { type Column, EMPTY, PAGE_VALUES, type Value } from '../format/columns.js';
import { DeletedSet } from '../format/deletions.js';
import type { Section } from '../format/sections.js';
import { fillStarts } from '../format/starts.js';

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
  private readonly maxDistance: number;
  private ordinals: Map<Value, number> | undefined;

  constructor(bytes: Uint8Array, maxDistance: number) {
    this.maxDistance = maxDistance;
    this.bytes = bufferOf(bytes);
    this.count = this.bytes.readUInt32LE(0);
  }

  starts(): Int32Array {
    return fillStarts(new Int32Array(this.count + 1), this.maxDistance, (ordinal) => this.words(ordinal));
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

  /** What a manifest of format 1 does not say, from a segment's `deletedNumbers`. */
  withDeleted(gaps: number[]): { deleted: DeletedSet; live: { words: number; textBytes: number } } {
    let [at, number] = [0, 0];
    const ordinals = gaps.map((gap) => {
      number += gap;
      while (this.value('number', at) !== number) at++;
      return at;
    });
    const deleted = DeletedSet.NONE.with(ordinals);
    const live = { words: 0, textBytes: 0 };
    for (let ordinal = 0; ordinal < this.count; ordinal++) {
      if (deleted.has(ordinal)) continue;
      live.words += this.words(ordinal);
      live.textBytes += this.value('textBytes', ordinal) as number;
    }
    return { deleted, live };
  }

  // With these four, the table is a `DocumentStore`.
  wantStarts(): () => Int32Array {
    return () => this.starts();
  }

  wantPage(column: Column, page: number): () => Value[] {
    return () => this.values(column, page * PAGE_VALUES, (page + 1) * PAGE_VALUES);
  }

  wantOrdinal(id: string): () => number | undefined {
    this.ordinals ??= new Map(this.values('id').map((each, ordinal) => [each, ordinal]));
    return () => this.ordinals?.get(id);
  }

  wantIdFilter(): () => undefined {
    return () => undefined;
  }

  private offset(field: keyof typeof OFFSETS, ordinal: number): number {
    return 4 + ordinal * ROW_BYTES + OFFSETS[field];
  }
}
