/**
 * A chunk is a few megabytes of consecutive documents: the unit in which text is analysed, and then travels to the
 * workers that build its batch. Each of those needs its words, and only those that hold a text file need its text.
 *
 *     words      = symbol* dictionary dictionaryLength:u32
 *     symbol     = varint: 0 ends a document, 1 a sentence, 2 a paragraph, and 3 + i is a word with entry i
 *     dictionary = utf8 of entries, with \0 between them
 *     entry      = key [\3 reading] join*    empty for an unsearchable word; `format/dictionary.ts` has the key and the reading
 *     join       = \4 length:digit lemma
 *     text       = ((length:u32 piece)+ 0:u32)*     for each document
 */
import type { JoinedTexts } from '../api/encoded-text.js';

export const END_OF_DOCUMENT = 0;
/** Plus a `Boundary`. */
export const FIRST_BOUNDARY = 1;
export const FIRST_ENTRY = 3;
export const BETWEEN_ENTRIES = '\0';
export const BEFORE_READING = '\u0003';
export const BEFORE_JOIN = '\u0004';
/** A summary's `formHashes` stand for this many entries each. */
export const FORMS_PER_HASH = 256;

/** Documents before analysis. */
export interface Texts extends JoinedTexts {
  analyser: string;
}

/** About how many words they have. */
export function weightOf({ bytes }: Texts): number {
  return bytes.length / 5;
}

/** `Bytes` is the bytes, or something that says where they are. */
export interface Chunk<Bytes = Uint8Array> {
  words: Bytes;
  text: Bytes;
}

/** What the coordinator needs to cut batches. */
export interface ChunkSummary {
  /** By document: how many words it has, and the CRC-32 of its text. */
  words: number[];
  checksums: number[];
  /** The hashes of a sample of the forms, the same in any chunk. Their union tells how many forms several chunks have. */
  formHashes: number[];
  /** One of the documents that are plainly in a language other than the analyser's, with its ISO 639-3 code. */
  foreign?: { document: number; language: string };
}

/** The documents [from, to) of a chunk. */
export interface Stretch<Bytes = Uint8Array> {
  chunk: Chunk<Bytes>;
  from: number;
  to: number;
}

/** Where the key, or the reading, that has byte `at` of an entry ends. */
export function endOfPart(entries: Uint8Array, at: number, end: number): number {
  let next = at;
  while (next < end && entries[next] !== 3 && entries[next] !== 4) next++;
  return next;
}

/** Where an entry's reading starts, which may be empty. */
export function startOfReading(entries: Uint8Array, keyEnd: number, end: number): number {
  return keyEnd < end && entries[keyEnd] === 3 ? keyEnd + 1 : keyEnd;
}
