/**
 * A segment's distinct spellings, found by form, by code and by lemma.
 *
 *     dictionary: form 1 [spelling] → code:varint reading    no spelling where it is the form
 *     reading   = [lemma (1 lemma)*] [2 meant:digit*]        no lemmas where the form is its own. Unless all are meant,
 *                                                            the places of those that are
 *     spellings:  page:u24 → spelling (0 spelling)*          of 128 codes; that of code 0 is empty
 *     lemmas:     lemma → code:varint*                       of the spellings that have it
 *
 * The count of a spelling or a lemma is how often it occurs, deleted documents included. Codes count up from 1 as counts
 * fall, so most positions of the forward index take one byte.
 */
import type { Reading } from '../text/reading.js';
import { ByteReader, bufferOf } from './bytes.js';
import type { StoredList } from './postings.js';

export const AFTER_FORM = '\u0001';
const BETWEEN_LEMMAS = '\u0001';
const BEFORE_MEANT = '\u0002';
export const BETWEEN_SPELLINGS = '\0';
export const SPELLING_SHIFT = 7;
export const SPELLING_PAGE = 1 << SPELLING_SHIFT;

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

/** Where the form ends in a key of UTF-8. */
export function endOfForm(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] > 4) at++;
  return at;
}

/** As `decodeReading`, for UTF-8: adds the ranges of the lemmas of a key and of its reading, which lie in the same array. */
export function addLemmas(
  lemmas: { add(start: number, end: number): void },
  bytes: Uint8Array,
  keyStart: number,
  keyEnd: number,
  start: number,
  end: number,
): void {
  if (start === end || bytes[start] === 2) {
    lemmas.add(keyStart, endOfForm(bytes, keyStart, keyEnd));
    return;
  }
  for (let from = start, to = start; to === start || (to < end && bytes[to] === 1); from = to + 1) {
    to = endOfForm(bytes, from, end);
    lemmas.add(from, to);
  }
}

/** The code of each form, from how often each occurs. Of equal ones the earlier goes first. One that never does has 0. */
export function codesOf(counts: Int32Array): Int32Array {
  const ascending = counts.slice().sort();
  // By count: the next code.
  const next = new Map<number, number>();
  for (let i = 0; i < ascending.length; i++)
    if (ascending[i] !== ascending[i + 1]) next.set(ascending[i], counts.length - i);
  return counts.map((count) => {
    const code = next.get(count) as number;
    next.set(count, code + 1);
    return count > 0 ? code : 0;
  });
}

export function readDictionaryValue(value: Uint8Array): { code: number; reading: Uint8Array } {
  const reader = new ByteReader(value);
  return { code: reader.varint(), reading: value.subarray(reader.at) };
}

export function readSpellingPage(page: Uint8Array): string[] {
  return bufferOf(page).toString().split(BETWEEN_SPELLINGS);
}

/** Adds them to `codes`. */
export function readLemmaCodes({ bytes, start, end }: StoredList, codes: number[]): void {
  for (const reader = new ByteReader(bytes, start); reader.at < end; ) codes.push(reader.varint());
}
