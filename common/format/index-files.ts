/** How key space is cut into index files. Every key has exactly one file, found from the key alone. */
import type { PlannedFile, Range } from '../api/types.js';
import { JOIN_TERM, LISTED_TERM } from './keys.js';

export const DOCUMENTS_FILE = 0;
export const FIRST_TEXT_FILE = 1;
export const TEXT_FILES = 3;
export const FIRST_LEMMA_FILE = FIRST_TEXT_FILE + TEXT_FILES;
export const LEMMA_FILES = 12;
export const FIRST_TRIPLE_FILE = FIRST_LEMMA_FILE + LEMMA_FILES;
/** Three-component files fill the rest, unless there are too few stop lemmas to go round. */
export const MAX_FILES = 64;

/** Pieces of a document go to one file this many at a time, so that a snippet seldom needs two workers. */
const PIECE_RUN = 16;

export interface TripleFile {
  holds: 'triples';
  phase: number;
  share: number;
  /** The range of f. Files follow in order of f; those that share an f follow in order of s. */
  first: Range;
  /** Adjoining ranges of s. */
  groups: Range[];
}

export type IndexFile = TripleFile | { holds: Exclude<PlannedFile['holds'], 'triples'>; phase: number; share: number };

export function fileOfPiece(document: number, piece: number): number {
  return FIRST_TEXT_FILE + ((document + Math.floor(piece / PIECE_RUN)) % TEXT_FILES);
}

/** The file with every list whose key has this term first. */
export function fileOfTerm(term: string): number {
  if (term[0] === JOIN_TERM) return fileOfTerm(term.slice(1, -1));
  if (term.charCodeAt(0) === LISTED_TERM) {
    // Dealt back and forth, as frequency falls with the FL-number.
    const turn = ((term.charCodeAt(1) << 8) | term.charCodeAt(2)) % (2 * LEMMA_FILES);
    return FIRST_LEMMA_FILE + Math.min(turn, 2 * LEMMA_FILES - 1 - turn);
  }
  let hash = 0x811c9dc5;
  for (let i = 0; i < term.length; i++) hash = Math.imul(hash ^ term.charCodeAt(i), 0x01000193);
  return FIRST_LEMMA_FILE + ((hash >>> 8) % LEMMA_FILES);
}

/** The same for the bytes of an ordinary lemma's term, or a form's. */
export function fileOfSpeltTerm(bytes: Uint8Array, from: number, to: number): number {
  let hash = 0x811c9dc5;
  for (let i = from; i < to; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
  return FIRST_LEMMA_FILE + ((hash >>> 8) % LEMMA_FILES);
}

/**
 * The greatest t for which there are keys (f, s, t). Two lemmas stand together about as seldom as the product of their
 * ranks is large, and past the bound their two-component list is short enough to be read instead.
 */
export function lastThird(s: number, tripleBound = 2 ** 24): number {
  return ((tripleBound / (s + 1)) | 0) - 1;
}

export function fileOfTriple(files: IndexFile[], f: number, s: number): number {
  let low = FIRST_TRIPLE_FILE;
  for (let high = files.length - 1; low < high; ) {
    const middle = (low + high) >> 1;
    const { first, groups } = files[middle] as TripleFile;
    if (first[1] < f || (first[1] === f && groups[groups.length - 1][1] < s)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The order in which tasks start: by phase, and the costliest first, so that a build ends on short tasks. */
export function taskOrder(files: IndexFile[]): number[] {
  return files
    .map((_, file) => file)
    .sort((a, b) => files[a].phase - files[b].phase || files[b].share - files[a].share);
}

/** The least lemma that the files of a phase use. D is reconstructed without the lemmas below it (paper § 5). */
export function leastLemmaOfPhase(files: IndexFile[], phase: number): number {
  const file = files.find((candidate) => candidate.holds === 'triples' && candidate.phase === phase);
  return file?.holds === 'triples' ? file.first[0] : 0;
}

/**
 * Whether the two-component key of two lemmas, given by FL-number or any larger number for an ordinary lemma, starts
 * with `a`. Two stop lemmas go under the rarer, which spreads those of `the` over many files; others go under the
 * commoner, which must be frequently used.
 */
export function leadsPair(a: number, b: number, stopLemmas: number): boolean {
  return a < stopLemmas ? b <= a : b >= a;
}
