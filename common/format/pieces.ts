/**
 * A document's text is the spellings of its words, which the forward index has, and what stands between them. That rest
 * is stored in pieces, so that a snippet reads little. Piece i starts at word 1024·i (piece 0 at the start of the text)
 * and runs up to the next.
 *
 *     piece   = 3 step*
 *     step    = spaces:u3 action:u5 [literal]    `spaces` words that are each followed by a space, and then the action
 *     action  = 0..23                            a word, followed by that one of `SEPARATORS`
 *             | 24..27                           a word, followed by the literal that action 28 last kept in that place
 *             | 28 literal                       a word, followed by the literal. Those are kept in four places by turns
 *             | 29 literal                       text before the first word
 *             | 30 literal                       how the next word is written, in place of its spelling
 *             | 31                               the next word has ’ for each ' of its spelling
 *     literal = length:varint utf8
 *
 * `analysis/assembly/pieces.ts` writes them.
 */
import { ByteReader, bufferOf } from './bytes.js';
import type { StoredList } from './postings.js';

export const PIECE_WORDS = 1024;
export const PIECE_TAG = 3;

// biome-ignore format: a table
const SEPARATORS = [
  ' ', '', ', ', '. ', '-', '; ', ': ', '? ', '! ', '.  ', '--', '—',
  ' — ', ' "', '," ', '." ', '\n', ',\n', '.\n', '.\n\n', '\r\n', ',\r\n', '.\r\n', '.\r\n\r\n',
];
const ACTIONS = new Map(SEPARATORS.map((separator, action) => [separator, action]));
const [KEPT, LITERAL, OPENING, CURLY] = [24, 28, 29, 31];

export function actionOf(separator: string): number {
  return ACTIONS.get(separator) ?? LITERAL;
}

/** 0 if a word is written as its spelling, 2 if it only has ’ for ', and otherwise 1. */
export function writingOf(word: string, spelling: string): number {
  return word === spelling ? 0 : word === spelling.replaceAll("'", '’') ? 2 : 1;
}

export function pieceOf(word: number): number {
  return Math.floor(word / PIECE_WORDS);
}

export function pieceCount(words: number): number {
  return Math.max(1, Math.ceil(words / PIECE_WORDS));
}

/** Some words of a document with what follows each, and with what opens the document if they are its first. */
export interface Passage {
  text: string;
  /** Where each word starts and ends in `text`. */
  bounds: number[];
}

function literalAt(bytes: Uint8Array, at: number): string {
  const reader = new ByteReader(bytes, at);
  const end = reader.varint() + reader.at;
  return bufferOf(bytes).toString('utf8', reader.at, end);
}

const keptAt = [0, 0, 0, 0];

/** The piece's words from `first` on, whose spellings are given. */
export function readPiece({ bytes, start, end }: StoredList, first: number, spellings: string[]): Passage {
  const reader = new ByteReader(bytes, start + 1);
  const bounds: number[] = [];
  let text = '';
  let writing = 0;
  let writtenAt = 0;
  // `word` counts from `first`.
  for (let word = -first, literals = 0; reader.at < end && (word < spellings.length || word === 0); ) {
    const step = bytes[reader.at++];
    const action = step & 31;
    const { at } = reader;
    if (action >= LITERAL && action < CURLY) reader.at = reader.varint() + reader.at;
    if (action === LITERAL) keptAt[literals++ & 3] = at;

    const spaced = word + (step >> 5);
    const next = action <= LITERAL ? spaced + 1 : spaced;
    for (let i = Math.max(0, word); i < next && i < spellings.length; i++) {
      bounds.push(text.length);
      if (writing === 0 || i > word) text += spellings[i];
      else text += writing === CURLY ? spellings[i].replaceAll("'", '’') : literalAt(bytes, writtenAt);
      bounds.push(text.length);
      if (i < spaced) text += ' ';
      else
        text += action < KEPT ? SEPARATORS[action] : literalAt(bytes, action === LITERAL ? at : keptAt[action - KEPT]);
    }
    if (action === OPENING && first === 0) text = literalAt(bytes, at);
    word = next;
    writing = action > OPENING ? action : 0;
    writtenAt = at;
  }
  return { text, bounds };
}
