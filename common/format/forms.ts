/**
 * The sections `dictionary` and `forms`: a segment's distinct spellings in the order of their forms, and the one at each
 * position.
 *
 *     dictionary: form 1 [spelling] → code:varint reading    no spelling where it is the form
 *     reading   = [lemma (1 lemma)*] [2 meant:digit*]        no lemmas where the form is its own. Unless all are meant,
 *                                                            the places of those that are
 *     forms:      page:u24 → code:varint{1024}               by position; the last page is shorter
 *
 * An entry's count is how often it occurs, deleted documents included. Codes count up from 1 as counts fall, so most
 * positions take one byte. Code 0 stands between documents, and for a word too long to search.
 */
import type { Reading } from '../text/reading.js';
import { ByteReader } from './bytes.js';
import { addToSection, pageSuffix } from './sections.js';
import type { TableWriter } from './table.js';

export const AFTER_FORM = '\u0001';
const BETWEEN_LEMMAS = '\u0001';
const BEFORE_MEANT = '\u0002';
export const PAGE_POSITIONS = 1024;

/** A dictionary's key, but that `AFTER_FORM` is left off its end. */
export function spellingKey(form: string, spelling: string): string {
  return form === spelling ? form : form + AFTER_FORM + spelling;
}

/** The form that a key, or a chunk's entry, starts with. */
export function formIn(key: string): string {
  let end = 0;
  while (key.charCodeAt(end) > 4) end++;
  return key.slice(0, end);
}

export function spellingIn(key: string): string {
  return key.slice(key.indexOf(AFTER_FORM) + 1) || formIn(key);
}

export function encodeReading(form: string, { lemmas, meant }: Reading): string {
  const places =
    meant.length === lemmas.length ? '' : BEFORE_MEANT + meant.map((each) => lemmas.indexOf(each)).join('');
  return (lemmas.length === 1 && lemmas[0] === form ? '' : lemmas.join(BETWEEN_LEMMAS)) + places;
}

export function decodeReading(form: string, encoded: string): Reading {
  const [listed, places] = encoded.split(BEFORE_MEANT);
  const lemmas = listed === '' ? [form] : listed.split(BETWEEN_LEMMAS);
  return { lemmas, meant: places === undefined ? lemmas : Array.from(places, (place) => lemmas[Number(place)]) };
}

/** The code of each form, from how often each occurs. Of equal ones the earlier goes first. One that never does has 0. */
export function codesOf(counts: Int32Array): Int32Array {
  const codes = new Int32Array(counts.length);
  const byCount = Int32Array.from(counts.keys()).sort((a, b) => counts[b] - counts[a]);
  for (let rank = 0; rank < byCount.length && counts[byCount[rank]] > 0; rank++) codes[byCount[rank]] = rank + 1;
  return codes;
}

/** `key` and `reading` have one character for each byte. */
export function writeDictionaryEntry(
  table: TableWriter,
  key: string,
  count: number,
  code: number,
  reading: string,
): void {
  table.list.varint(code);
  for (let at = 0; at < reading.length; at++) table.list.byte(reading.charCodeAt(at));
  addToSection(table, 'dictionary', key, count);
}

export function readDictionaryValue(value: Uint8Array): { code: number; reading: Uint8Array } {
  const reader = new ByteReader(value);
  return { code: reader.varint(), reading: value.subarray(reader.at) };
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
