/** The anchor cursors, which turn each kind of list into marks. */
import { LIMITS } from '../../common/api/limits.js';
import { readRecord, signatureOfRecord } from '../../common/format/near-stop.js';
import { CHUNK } from '../../common/format/postings.js';
import { MAX_LEMMAS } from '../../common/text/analyser.js';
import { type AnchorCursor, END } from './cursor.js';
import type { KeyTable, RecordTable } from './key-tables.js';
import type { Marks } from './marks.js';
import type { PostingReader } from './posting-reader.js';
import { scratch } from './scratch.js';

/** For a positional list, of which every posting is of use. */
export class WordCursor implements AnchorCursor {
  private readonly reader: PostingReader;
  private readonly rows: number[];

  constructor(reader: PostingReader, rows: number[]) {
    this.reader = reader;
    this.rows = rows;
  }

  seek(from: number): number {
    const { reader } = this;
    if (reader.moveTo(from)) return reader.anchors[reader.index];
    return reader.isStalled ? from : END;
  }

  mark(marks: Marks, from: number, to: number): boolean {
    const { reader, rows } = this;
    const { anchors } = reader;
    if (!reader.moveTo(from)) return !reader.isStalled;
    do {
      for (let i = reader.index; i < CHUNK && anchors[i] <= to; i++) marks.set(rows, anchors[i]);
    } while (reader.ceiling < to && reader.nextChunk());
    return !reader.isStalled;
  }
}

/** For a list whose postings show other words too, and are of use only if those fit. */
abstract class ListCursor implements AnchorCursor {
  protected readonly reader: PostingReader;
  // The last answer, which holds for any `from` up to it.
  private soughtFrom = 0;
  private soughtSpan = -1;
  private found = 0;

  constructor(reader: PostingReader) {
    this.reader = reader;
  }

  seek(from: number, until: number, maxSpan: number): number {
    if (maxSpan === this.soughtSpan && from >= this.soughtFrom && from <= this.found) return this.found;
    this.soughtFrom = from;
    this.soughtSpan = maxSpan;
    if (this.reader.moveTo(from)) this.found = this.advance(until, maxSpan);
    else this.found = this.reader.isStalled ? from : END;
    return this.found;
  }

  mark(marks: Marks, from: number, to: number, maxSpan: number): boolean {
    const { reader } = this;
    if (maxSpan === this.soughtSpan && from >= this.soughtFrom && to < this.found) return true;
    if (!reader.moveTo(from)) return !reader.isStalled;
    do {
      for (let i = reader.index; i < reader.size; i++) {
        if (reader.anchors[i] > to) return true;
        this.markPosting(marks, i, maxSpan);
      }
    } while (reader.nextChunk());
    return !reader.isStalled;
  }

  private advance(until: number, maxSpan: number): number {
    for (const { reader } = this; ; ) {
      const index = this.firstUseful(reader.index, maxSpan);
      if (index < reader.size) return reader.anchors[index];
      // The next chunk may have more postings at this one's last anchor.
      const last = reader.ceiling;
      if (last > until || reader.context.fetcher.budget.isSpent) return last;
      if (!reader.nextChunk()) return reader.isStalled ? last : END;
    }
  }

  /** The first posting of the chunk, from `index` on, that can be part of a match; else the chunk's size. */
  protected abstract firstUseful(index: number, maxSpan: number): number;
  protected abstract markPosting(marks: Marks, index: number, maxSpan: number): void;
}

export class KeyCursor extends ListCursor {
  private readonly table: KeyTable;

  constructor(reader: PostingReader, table: KeyTable) {
    super(reader);
    this.table = table;
  }

  protected firstUseful(from: number, maxSpan: number): number {
    const { codes, size } = this.reader;
    const { spans } = this.table;
    let index = from;
    while (index < size && spans[codes[index]] > maxSpan) index++;
    return index;
  }

  protected markPosting(marks: Marks, index: number, maxSpan: number): void {
    const { distances, spans, rows } = this.table;
    const position = this.reader.anchors[index];
    const code = this.reader.codes[index];
    if (spans[code] > maxSpan) return;
    marks.set(rows[0], position);
    marks.set(rows[1], position + distances.second[code]);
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
  /** Of the postings of one chunk. */
  private readonly recordStarts = scratch(CHUNK);
  private placedChunk = -1;

  /** `bytes` hold the list. */
  constructor(reader: PostingReader, table: RecordTable, bytes: Uint8Array) {
    super(reader);
    this.table = table;
    this.bytes = bytes;
  }

  protected firstUseful(from: number, maxSpan: number): number {
    const { supplies, required } = this.table;
    if (required === 0) return from;
    this.placeRecords();
    for (let index = from; index < this.reader.size; index++) {
      if (!this.maySupplyAll(index)) continue;
      let supplied = 0;
      for (let i = this.read(index) - 1; i >= 0; i--) {
        const stop = this.stopAt(i);
        if (stop >= 0 && Math.abs(recordDistances[i]) <= maxSpan) supplied |= supplies[stop];
      }
      if (supplied === required) return index;
    }
    return this.reader.size;
  }

  protected markPosting(marks: Marks, index: number): void {
    const position = this.reader.anchors[index];
    marks.set(this.table.rows, position);
    this.placeRecords();
    for (let i = this.read(index) - 1; i >= 0; i--) {
      const stop = this.stopAt(i);
      if (stop >= 0) marks.set(this.table.stopRows[stop], position + recordDistances[i]);
    }
  }

  private placeRecords(): void {
    const { chunk, size, codes, decoder, context } = this.reader;
    if (chunk === this.placedChunk) return;
    this.placedChunk = chunk;
    for (let i = 0, at = decoder.payloadStart; i < size; at += codes[i++]) this.recordStarts[i] = at;
    context.fetcher.budget.spend(UNITS_PER_RECORD * size);
  }

  private maySupplyAll(index: number): boolean {
    const { signatures } = this.table;
    const signature = signatureOfRecord(this.bytes, this.recordStarts[index], this.reader.codes[index]);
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
