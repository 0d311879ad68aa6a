/** Cursors turn each kind of list into marks. */

import { LIMITS } from '../../common/api/limits.js';
import type { DistanceCodes } from '../../common/format/distances.js';
import { readRecord } from '../../common/format/near-stop.js';
import { CHUNK, type ListFormat, type StoredList } from '../../common/format/postings.js';
import { MAX_LEMMAS } from '../../common/text/lemmas.js';
import { END, ListCursor, scratch, type Tally } from './list-cursor.js';
import { marks } from './marks.js';

/** A posting's anchor is its own position: that of the key's first component. */
export interface Cursor {
  /**
   * A position such that no posting anchored from `from` up to it can be part of a match of span at most `window`.
   * It is the next such anchor, or END, or any position past `until`. `from` may go back.
   */
  seek(from: number, until: number, window: number): number;
  /** Marks the words shown by the postings anchored in [from, to]. */
  mark(from: number, to: number, window: number): void;
  finish(): void;
}

abstract class PostingCursor extends ListCursor implements Cursor {
  // The last answer, which holds for any `from` up to it.
  private soughtFrom = 0;
  private soughtWindow = -1;
  private found = 0;

  seek(from: number, until: number, window: number): number {
    if (window === this.soughtWindow && from >= this.soughtFrom && from <= this.found) return this.found;
    this.soughtFrom = from;
    this.soughtWindow = window;
    this.found = this.moveTo(from) ? this.advance(until, window) : END;
    return this.found;
  }

  mark(from: number, to: number, window: number): void {
    if (!this.moveTo(from)) return;
    do {
      for (let i = this.index; i < this.size; i++) {
        if (this.positions[i] > to) return;
        this.markPosting(i, window);
      }
    } while (this.nextChunk());
  }

  private advance(until: number, window: number): number {
    do {
      this.index = this.firstUseful(this.index, window);
      if (this.index < this.size) return this.positions[this.index];
      if (this.positions[this.size - 1] > until) return this.positions[this.size - 1];
    } while (this.nextChunk());
    return END;
  }

  /** The first posting of the chunk, from `index` on, that can be part of a match; else the chunk's size. */
  protected abstract firstUseful(index: number, window: number): number;
  protected abstract markPosting(index: number, window: number): void;
}

/** How to read the postings of a key of one, two or three components. */
export interface KeyTable {
  distances: DistanceCodes;
  /** By code: the posting's span, or more than any window if the query's order rules it out. */
  spans: ArrayLike<number>;
  /** The rows that each component marks. */
  rows: [number[], number[], number[]];
  /** Whether every posting within the window is a match of the whole pattern. */
  isWhole: boolean;
}

export class KeyCursor extends PostingCursor {
  readonly table: KeyTable;

  constructor(list: StoredList, format: ListFormat, tally: Tally, whole: boolean, table: KeyTable) {
    super(list, format, tally, whole);
    this.table = table;
  }

  /**
   * For a key of two or three components that is the whole pattern: writes the best match from the posting just sought
   * up to `last`, counted from `base`. As the matcher would, it takes the closest, then the one whose words come first.
   */
  closest(base: number, last: number, window: number, positions: number[]): void {
    const { spans, distances } = this.table;
    const final = positions.length - 1;
    let bestSpan = window;
    let bestStart = END;
    let bestMiddle = END;
    // Adjacent words cannot be bettered, but an earlier match may have a later anchor.
    for (let until = last; this.positions[this.index] <= until; ) {
      const anchor = this.positions[this.index];
      const code = this.codes[this.index];
      const span = spans[code];
      if (span <= bestSpan) {
        const second = distances.second[code];
        const third = distances.third[code];
        const start = anchor + Math.min(0, second, third);
        const middle = 3 * anchor + second + third - 2 * start - span;
        if (span < bestSpan || start < bestStart || (start === bestStart && middle < bestMiddle)) {
          bestSpan = span;
          bestStart = start;
          bestMiddle = middle;
          if (span === final) until = start + span;
        }
      }
      if (++this.index === this.size && !this.nextChunk()) break;
    }
    positions[0] = bestStart - base;
    positions[1] = bestMiddle - base;
    positions[final] = bestStart + bestSpan - base;
  }

  protected firstUseful(from: number, window: number): number {
    const { codes, size } = this;
    const { spans } = this.table;
    let index = from;
    while (index < size && spans[codes[index]] > window) index++;
    return index;
  }

  protected markPosting(index: number, window: number): void {
    const { distances, spans, rows } = this.table;
    const position = this.positions[index];
    const code = this.codes[index];
    if (spans[code] > window) return;
    marks.set(rows[0], position);
    if (rows[1].length > 0) marks.set(rows[1], position + distances.second[code]);
    if (rows[2].length > 0) marks.set(rows[2], position + distances.third[code]);
  }
}

/** How to read near-stop-word records. */
export interface RecordTable {
  maxDistance: number;
  /** The rows that the posting's own lemma marks. */
  rows: number[];
  /** The query's stop lemmas: FL-numbers, the rows that each marks, and the bits of `required` that each supplies. */
  stops: number[];
  stopRows: number[][];
  supplies: number[];
  required: number;
  /** A bit for each stop lemma's FL-number modulo 32, which rules most lemmas out at once. */
  filter: number;
}

const recordLemmas = new Int32Array(2 * LIMITS.maxDistance * MAX_LEMMAS);
const recordDistances = new Int32Array(recordLemmas.length);

export class RecordCursor extends PostingCursor {
  private readonly table: RecordTable;
  private readonly bytes: Uint8Array;
  private readonly recordStarts: Int32Array;

  constructor(list: StoredList, format: ListFormat, tally: Tally, table: RecordTable) {
    super(list, format, tally, false);
    this.table = table;
    this.bytes = list.bytes;
    this.recordStarts = scratch(Math.min(CHUNK, list.count));
  }

  protected override load(chunk: number): void {
    super.load(chunk);
    for (let i = 0, at = this.decoder.payloadStart; i < this.size; at += this.codes[i++]) this.recordStarts[i] = at;
  }

  protected firstUseful(from: number, window: number): number {
    const { supplies, required } = this.table;
    if (required === 0) return from;
    for (let index = from; index < this.size; index++) {
      let supplied = 0;
      for (let i = this.read(index) - 1; i >= 0; i--) {
        const stop = this.stopAt(i);
        if (stop >= 0 && Math.abs(recordDistances[i]) <= window) supplied |= supplies[stop];
      }
      if (supplied === required) return index;
    }
    return this.size;
  }

  protected markPosting(index: number): void {
    const position = this.positions[index];
    marks.set(this.table.rows, position);
    for (let i = this.read(index) - 1; i >= 0; i--) {
      const stop = this.stopAt(i);
      if (stop >= 0) marks.set(this.table.stopRows[stop], position + recordDistances[i]);
    }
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

export class UnionCursor implements Cursor {
  private readonly cursors: Cursor[];

  constructor(cursors: Cursor[]) {
    this.cursors = cursors;
  }

  seek(from: number, until: number, window: number): number {
    let first = END;
    for (const cursor of this.cursors) first = Math.min(first, cursor.seek(from, until, window));
    return first;
  }

  mark(from: number, to: number, window: number): void {
    for (const cursor of this.cursors) cursor.mark(from, to, window);
  }

  finish(): void {
    for (const cursor of this.cursors) cursor.finish();
  }
}
