/** The anchor cursors, which turn each kind of list into marks. */
import { LIMITS } from '../../common/api/limits.js';
import { readRecord, signatureOfRecord } from '../../common/format/near-stop.js';
import { CHUNK, type ListFormat, type StoredList } from '../../common/format/postings.js';
import type { Lookup } from '../../common/read/fetcher.js';
import { MAX_LEMMAS } from '../../common/text/analyser.js';
import { type AnchorCursor, END } from './cursor.js';
import type { KeyTable, RecordTable } from './key-tables.js';
import type { Marks } from './marks.js';
import { PostingReader, type ScanContext } from './posting-reader.js';
import { scratch } from './scratch.js';

abstract class ListCursor extends PostingReader implements AnchorCursor {
  // The last answer, which holds for any `from` up to it.
  private soughtFrom = 0;
  private soughtSpan = -1;
  private found = 0;

  seek(from: number, until: number, maxSpan: number): number {
    if (maxSpan === this.soughtSpan && from >= this.soughtFrom && from <= this.found) return this.found;
    this.soughtFrom = from;
    this.soughtSpan = maxSpan;
    if (this.moveTo(from)) this.found = this.advance(until, maxSpan);
    else this.found = this.isStalled ? from : END;
    return this.found;
  }

  mark(marks: Marks, from: number, to: number, maxSpan: number): boolean {
    if (maxSpan === this.soughtSpan && from >= this.soughtFrom && to < this.found) return true;
    if (!this.moveTo(from)) return !this.isStalled;
    do {
      for (let i = this.index; i < this.size; i++) {
        if (this.anchors[i] > to) return true;
        this.markPosting(marks, i, maxSpan);
      }
    } while (this.nextChunk());
    return !this.isStalled;
  }

  private advance(until: number, maxSpan: number): number {
    for (;;) {
      this.index = this.firstUseful(this.index, maxSpan);
      if (this.index < this.size) return this.anchors[this.index];
      // The next chunk may have more postings at this one's last anchor.
      const last = this.anchors[this.size - 1];
      if (last > until || this.context.fetcher.budget.isSpent) return last;
      if (!this.nextChunk()) return this.isStalled ? last : END;
    }
  }

  /** The first posting of the chunk, from `index` on, that can be part of a match; else the chunk's size. */
  protected abstract firstUseful(index: number, maxSpan: number): number;
  protected abstract markPosting(marks: Marks, index: number, maxSpan: number): void;
}

export class KeyCursor extends ListCursor {
  private readonly table: KeyTable;

  constructor(lookup: Lookup, format: ListFormat, context: ScanContext, table: KeyTable) {
    super(lookup, format, context);
    this.table = table;
  }

  protected firstUseful(from: number, maxSpan: number): number {
    const { codes, size } = this;
    const { spans } = this.table;
    let index = from;
    while (index < size && spans[codes[index]] > maxSpan) index++;
    return index;
  }

  protected markPosting(marks: Marks, index: number, maxSpan: number): void {
    const { distances, spans, rows } = this.table;
    const position = this.anchors[index];
    const code = this.codes[index];
    if (spans[code] > maxSpan) return;
    marks.set(rows[0], position);
    if (rows[1].length > 0) marks.set(rows[1], position + distances.second[code]);
    if (rows[2].length > 0) marks.set(rows[2], position + distances.third[code]);
  }
}

/** Filled and read within one step, so all cursors share them. */
const recordLemmas = new Int32Array(2 * LIMITS.maxDistance * MAX_LEMMAS);
const recordDistances = new Int32Array(recordLemmas.length);

const UNITS_PER_RECORD = 10;

export class RecordCursor extends ListCursor {
  private readonly table: RecordTable;
  private readonly bytes: Uint8Array;
  private readonly recordStarts: Int32Array;

  constructor(lookup: Lookup, format: ListFormat, context: ScanContext, table: RecordTable) {
    super(lookup, format, context);
    const { bytes, count } = lookup.list as StoredList;
    this.table = table;
    this.bytes = bytes;
    this.recordStarts = scratch(Math.min(CHUNK, count));
  }

  protected override load(chunk: number): boolean {
    if (!super.load(chunk)) return false;
    for (let i = 0, at = this.decoder.payloadStart; i < this.size; at += this.codes[i++]) this.recordStarts[i] = at;
    this.context.fetcher.budget.spend(UNITS_PER_RECORD * this.size);
    return true;
  }

  protected firstUseful(from: number, maxSpan: number): number {
    const { supplies, required } = this.table;
    if (required === 0) return from;
    for (let index = from; index < this.size; index++) {
      if (!this.maySupplyAll(index)) continue;
      let supplied = 0;
      for (let i = this.read(index) - 1; i >= 0; i--) {
        const stop = this.stopAt(i);
        if (stop >= 0 && Math.abs(recordDistances[i]) <= maxSpan) supplied |= supplies[stop];
      }
      if (supplied === required) return index;
    }
    return this.size;
  }

  protected markPosting(marks: Marks, index: number): void {
    const position = this.anchors[index];
    marks.set(this.table.rows, position);
    for (let i = this.read(index) - 1; i >= 0; i--) {
      const stop = this.stopAt(i);
      if (stop >= 0) marks.set(this.table.stopRows[stop], position + recordDistances[i]);
    }
  }

  private maySupplyAll(index: number): boolean {
    const { signatures } = this.table;
    const signature = signatureOfRecord(this.bytes, this.recordStarts[index], this.codes[index]);
    for (let i = 0; i < signatures.length; i++) if ((signature & signatures[i]) === 0) return false;
    return true;
  }

  private read(index: number): number {
    return readRecord(this.bytes, this.recordStarts[index], this.table.maxDistance, recordLemmas, recordDistances);
  }

  /** Which of the query's stop lemmas the record's lemma `i` is, or -1. */
  private stopAt(i: number): number {
    const { filter, stops } = this.table;
    return (filter >>> recordLemmas[i]) & 1 ? stops.indexOf(recordLemmas[i]) : -1;
  }
}

/** The postings of several lists, or of none. */
export class UnionCursor implements AnchorCursor {
  private readonly cursors: AnchorCursor[];

  constructor(cursors: AnchorCursor[]) {
    this.cursors = cursors;
  }

  seek(from: number, until: number, maxSpan: number): number {
    let first = END;
    for (const cursor of this.cursors) first = Math.min(first, cursor.seek(from, until, maxSpan));
    return first;
  }

  mark(marks: Marks, from: number, to: number, maxSpan: number): boolean {
    return markAll(this.cursors, marks, from, to, maxSpan);
  }
}

/** Goes on after a cursor has stopped early, so that one round trip fetches for all of them. */
export function markAll(cursors: AnchorCursor[], marks: Marks, from: number, to: number, maxSpan: number): boolean {
  let isWhole = true;
  for (let i = 0; i < cursors.length; i++) isWhole = cursors[i].mark(marks, from, to, maxSpan) && isWhole;
  return isWhole;
}
