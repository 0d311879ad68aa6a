/**
 * The keys of the stored tables. In a query a key is a string with one character for each byte.
 *
 *     triple    = s:u12 f:u12 t:u16             FL-numbers, big-endian; s leads, so a group's keys stand together
 *     lemma key = 'D' term | 'N' term | 'P' term | 'W' term term
 *     term      = 1 flNumber:u16                a stop or frequently used lemma
 *               | 2 utf8 0                      an ordinary lemma
 *               | 3 utf8 0                      a word's own form, for exact search
 *               | 4 term length:digit           a lemma spelt over several positions
 *     piece     = document:u48 piece:u24
 *
 * The lists of one index stand together, so the small document-level index, which every query reads, stays cached.
 */

import { bufferOf } from './bytes.js';
import type { ListKind } from './list-formats.js';

export const LISTED_TERM = 1;
export const ORDINARY_TERM = '\x02';
export const FORM_TERM = '\x03';
export const JOIN_TERM = '\x04';

export const DOCUMENT_LEVEL = 'D';
export const NEAR_STOP = 'N';
export const POSITIONAL = 'P';
export const PAIR = 'W';

export const TRIPLE_KEY_BYTES = 5;

const KINDS: Record<string, ListKind> = {
  [DOCUMENT_LEVEL]: 'document-level',
  [NEAR_STOP]: 'near-stop-word',
  [POSITIONAL]: 'positional',
  [PAIR]: 'two-component',
};

/** A text as part of a key. */
export function utf8(text: string): string {
  if (/^[ -~]*$/.test(text)) return text;
  // For a word of an alphabet, this is several times as fast as a Buffer.
  const bytes: number[] = [];
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 0x800 || i > 255) return Buffer.from(text).toString('latin1');
    if (code < 0x80) bytes.push(code);
    else bytes.push(0xc0 | (code >> 6), 0x80 | (code & 63));
  }
  return String.fromCharCode(...bytes);
}

export function textOf(key: string): string {
  return /^[ -~]*$/.test(key) ? key : Buffer.from(key, 'latin1').toString();
}

export function keyBytes(key: string): Uint8Array {
  return Buffer.from(key, 'latin1');
}

export function keyString(bytes: Uint8Array, from = 0, to = bytes.length): string {
  return bufferOf(bytes).toString('latin1', from, to);
}

export function listedTerm(flNumber: number): string {
  return String.fromCharCode(LISTED_TERM, flNumber >> 8, flNumber & 255);
}

export function ordinaryTerm(lemma: string): string {
  return ordinaryTermOfBytes(utf8(lemma));
}

export function ordinaryTermOfBytes(bytes: string): string {
  return `${ORDINARY_TERM}${bytes}\0`;
}

export function formTerm(form: string): string {
  return `${FORM_TERM}${utf8(form)}\0`;
}

/** Without `length`, what the terms of every length start with. */
export function joinTerm(lemmaTerm: string, length: number | '' = ''): string {
  return JOIN_TERM + lemmaTerm + length;
}

function termEnd(bytes: Uint8Array, start: number): number {
  if (bytes[start] === JOIN_TERM.charCodeAt(0)) return termEnd(bytes, start + 1) + 1;
  return bytes[start] === LISTED_TERM ? start + 3 : bytes.indexOf(0, start) + 1;
}

/** Undefined for a key that is no list of ours, such as those in which format 1 kept the lemmas of a form. */
export function kindOfLemmaKey(key: Uint8Array, length: number): ListKind | undefined {
  const kind = KINDS[String.fromCharCode(key[0])];
  return kind === 'document-level' && termEnd(key, 1) < length ? undefined : kind;
}

export function tripleKey(f: number, s: number, t: number): string {
  return String.fromCharCode(s >> 4, ((s & 15) << 4) | (f >> 8), f & 255, t >> 8, t & 255);
}

export function writeTripleKey(key: Uint8Array, f: number, s: number, t: number): void {
  key[0] = s >> 4;
  key[1] = (s << 4) | (f >> 8);
  key[2] = f;
  key[3] = t >> 8;
  key[4] = t;
}

export function pieceKey(document: number, piece: number): string {
  const high = Math.floor(document / 2 ** 24);
  const low = document % 2 ** 24;
  // biome-ignore format: three numbers of three bytes
  return String.fromCharCode(
    high >> 16, (high >> 8) & 255, high & 255,
    low >> 16, (low >> 8) & 255, low & 255,
    piece >> 16, (piece >> 8) & 255, piece & 255,
  );
}

export function documentOfPiece(key: Uint8Array): number {
  let document = 0;
  for (let i = 0; i < 6; i++) document = document * 256 + key[i];
  return document;
}
