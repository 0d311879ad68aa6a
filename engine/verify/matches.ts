import { DeletedSet } from '../../common/format/deletions.js';
import type { DocumentStarts } from '../../common/format/starts.js';
import type { ForwardReader } from '../../common/read/forward.js';
import type { Selection } from '../../common/read/selection.js';
import type { Arena, Ints } from '../../common/simd/heap.js';
import { kernels } from '../../common/simd/kernels.js';
import { range, type Span } from './spans.js';
import type { Needs, Verifier } from './verifier.js';

/** The documents whose matches count. */
export interface Admitted {
  documents: DocumentStarts;
  deleted: DeletedSet;
  selection: Selection | undefined;
}

const [ORDINALS, STARTS, ENDS, SLACKS, SOURCES, COLUMNS] = [0, 1, 2, 3, 4, 5];

/**
 * The matches of one block, in order of position, each within one admitted document. Unless every match is needed, it has
 * one for each document, and the next block may have another of the last. Positions are the segment's.
 */
export class Matches {
  count = 0;
  /** The columns of `admitMatches`, `room` apart. */
  private readonly columns: Ints;
  private room = 0;
  private readonly needs: Needs;
  private readonly arena: Arena;
  private verifier: Verifier | undefined;
  /** Where the verifier had spans: those and the indexes of its other matches in one order, and three columns of them. */
  private merged: (Span | number)[] | undefined;
  private mergedColumns: Ints | undefined;

  constructor(needs: Needs, arena: Arena) {
    this.needs = needs;
    this.arena = arena;
    this.columns = arena.ints();
  }

  ordinal(index: number): number {
    return this.columns.at(ORDINALS * this.room + index);
  }

  start(index: number): number {
    return this.columns.at(STARTS * this.room + index);
  }

  end(index: number): number {
    return this.columns.at(ENDS * this.room + index);
  }

  slack(index: number): number {
    return this.columns.at(SLACKS * this.room + index);
  }

  /** The addresses of those two columns. */
  get starts(): number {
    return this.columns.address + 4 * STARTS * this.room;
  }

  get ends(): number {
    return this.columns.address + 4 * ENDS * this.room;
  }

  /** False for documents that count without a match. */
  get havePositions(): boolean {
    return this.verifier !== undefined;
  }

  describe(index: number): Pick<Span, 'positions' | 'gaps'> {
    if (!this.verifier) return { positions: [], gaps: [] };
    const own = this.columns.at(SOURCES * this.room + index);
    const source = this.merged ? this.merged[own] : own;
    return typeof source === 'number' ? this.verifier.describe(source) : source;
  }

  /** Counted from `first`. They are asked for once. */
  positionsOf(index: number, first: number): number[] {
    const { positions } = this.describe(index);
    const own = this.merged ? positions.slice() : positions;
    for (let i = 0; i < own.length; i++) own[i] -= first;
    return own;
  }

  /** Whether `forward` has each match, with so many words before and after it. If not, the fetcher has been told. */
  areHeld(forward: ForwardReader, before: number, after: number): boolean {
    return forward.hold(this.starts, this.ends, this.count, -before, after);
  }

  keep(isKept: (index: number) => boolean): void {
    const { columns, room } = this;
    let count = 0;
    for (let i = 0; i < this.count; i++) {
      if (!isKept(i)) continue;
      for (let at = 0; count < i && at < COLUMNS * room; at += room) columns.set(at + count, columns.at(at + i));
      count++;
    }
    this.count = count;
  }

  takeDocuments(ordinals: number[]): void {
    this.reserve(ordinals.length);
    this.count = ordinals.length;
    for (const [i, ordinal] of ordinals.entries()) {
      this.columns.set(ORDINALS * this.room + i, ordinal);
      this.columns.set(SLACKS * this.room + i, 0);
    }
  }

  take(verifier: Verifier, { documents, deleted, selection }: Admitted): void {
    this.verifier = verifier;
    this.merged = undefined;
    let count = verifier.starts.length;
    let starts = verifier.starts.address;
    let ends = verifier.ends.address;
    let slacks = 0;
    if (!verifier.isPlaced) {
      starts = this.merge(verifier);
      count = (this.mergedColumns as Ints).length;
      ends = starts + 4 * count;
      slacks = starts + 8 * count;
    }
    const out = this.reserve(count);
    const isEvery = this.needs === 'every' ? 1 : 0;
    this.count = kernels.admitMatches(
      documents.address,
      starts,
      ends,
      slacks,
      verifier.words,
      count,
      isEvery,
      out,
      this.room,
    );
    if (selection || deleted !== DeletedSet.NONE)
      this.keep((i) => !deleted.has(this.ordinal(i)) && (!selection || selection.has(this.ordinal(i))));
  }

  /** Returns the address of the starts, which the ends and the slacks follow. */
  private merge({ starts, ends, words, spans, to }: Verifier): number {
    const startOf = (match: Span | number): number => (typeof match === 'number' ? starts.at(match) : match.start);
    const placed = range(0, starts.length).filter((i) => ends.at(i) >= 0);
    const merged = [...placed, ...spans]
      .filter((match) => startOf(match) <= to)
      .sort((a, b) => startOf(a) - startOf(b));
    this.merged = merged;
    this.mergedColumns ??= this.arena.ints();
    const columns = this.mergedColumns;
    columns.reserve(3 * merged.length);
    columns.length = merged.length;
    for (const [i, match] of merged.entries()) {
      const end = typeof match === 'number' ? ends.at(match) : match.end;
      columns.set(i, startOf(match));
      columns.set(merged.length + i, end);
      columns.set(2 * merged.length + i, typeof match === 'number' ? end - startOf(match) + 1 - words : match.slack);
    }
    return columns.address;
  }

  private reserve(count: number): number {
    this.room = count + 1;
    return this.columns.reserve((COLUMNS + 1) * this.room);
  }
}
