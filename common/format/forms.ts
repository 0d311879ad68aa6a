/**
 * The sections `dictionary` and `forms`: a segment's distinct forms in order, and the form at each position.
 *
 *     dictionary: utf8     → code:varint term*    the terms are its lemmas, if the analyser has any; see `keys.ts`
 *     forms:      page:u24 → code:varint{1024}    by position; the last page is shorter
 *
 * An entry's count is how often the form occurs, deleted documents included. Codes count up from 1 as counts fall, so
 * most positions take one byte. Code 0 stands between documents, and for a word too long to search.
 */
import { ByteReader } from './bytes.js';
import { addToSection, pageSuffix } from './sections.js';
import type { TableWriter } from './table.js';

export const PAGE_POSITIONS = 1024;

/** The code of each form, from how often each occurs. Of equal ones the earlier goes first. One that never does has 0. */
export function codesOf(counts: Int32Array): Int32Array {
  const codes = new Int32Array(counts.length);
  const byCount = Int32Array.from(counts.keys()).sort((a, b) => counts[b] - counts[a]);
  for (let rank = 0; rank < byCount.length && counts[byCount[rank]] > 0; rank++) codes[byCount[rank]] = rank + 1;
  return codes;
}

/** `key` and `lemmas` have one character for each byte. */
export function writeDictionaryEntry(
  table: TableWriter,
  key: string,
  count: number,
  code: number,
  lemmas: string,
): void {
  table.list.varint(code);
  for (let at = 0; at < lemmas.length; at++) table.list.byte(lemmas.charCodeAt(at));
  addToSection(table, 'dictionary', key, count);
}

export function readDictionaryValue(value: Uint8Array): { code: number; lemmas: Uint8Array } {
  const reader = new ByteReader(value);
  return { code: reader.varint(), lemmas: value.subarray(reader.at) };
}

/** Takes the codes of a segment's positions in order. */
export class FormsWriter {
  private readonly table: TableWriter;
  private page = 0;
  private positions = 0;

  constructor(table: TableWriter) {
    this.table = table;
  }

  add(code: number): void {
    this.table.list.varint(code);
    if (++this.positions === PAGE_POSITIONS) this.endPage();
  }

  /** Call it once more after the last code. */
  endPage(): void {
    if (this.positions === 0) return;
    addToSection(this.table, 'forms', pageSuffix(this.page++), this.positions, this.positions);
    this.positions = 0;
  }
}

/** Writes a page's codes into `codes`, and returns how many there are. */
export function readForms(page: Uint8Array, codes: Int32Array): number {
  let count = 0;
  for (const reader = new ByteReader(page); reader.at < page.length; ) codes[count++] = reader.varint();
  return count;
}
