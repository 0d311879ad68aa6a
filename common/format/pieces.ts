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
 */
import { ByteReader, ByteWriter, bufferOf } from './bytes.js';
import type { StoredList } from './postings.js';

export const PIECE_WORDS = 1024;
export const PIECE_TAG = 3;

// biome-ignore format: a table
const SEPARATORS = [
  ' ', '', ', ', '. ', '-', '; ', ': ', '? ', '! ', '.  ', '--', '—',
  ' — ', ' "', '," ', '." ', '\n', ',\n', '.\n', '.\n\n', '\r\n', ',\r\n', '.\r\n', '.\r\n\r\n',
];
const ACTIONS = new Map(SEPARATORS.map((separator, action) => [separator, action]));
const [KEPT, LITERAL, OPENING, WRITTEN, CURLY] = [24, 28, 29, 30, 31];
const MOST_SPACES = 7;

/** How a word's letters in the text differ from its spelling in the dictionary. */
export type Writing = 0 | typeof WRITTEN | typeof CURLY;

export function writingOf(word: string, spelling: string): Writing {
  return word === spelling ? 0 : word === spelling.replaceAll("'", '’') ? CURLY : WRITTEN;
}

export function pieceOf(word: number): number {
  return Math.floor(word / PIECE_WORDS);
}

export function pieceCount(words: number): number {
  return Math.max(1, Math.ceil(words / PIECE_WORDS));
}

/** Takes a piece's text in order: what opens it, and then each word and what follows it. Ranges are of `text`. */
export class PieceWriter {
  private readonly out = new ByteWriter();
  private readonly kept: string[] = [];
  private literals = 0;
  private spaces = 0;

  start(): void {
    this.out.length = this.kept.length = this.literals = this.spaces = 0;
    this.out.byte(PIECE_TAG);
  }

  opening(text: string, from: number, to: number): void {
    if (from < to) this.step(OPENING, text.slice(from, to));
  }

  word(text: string, from: number, to: number, writing: Writing): void {
    if (writing !== 0) this.step(writing, writing === WRITTEN ? text.slice(from, to) : undefined);
  }

  separator(text: string, from: number, to: number): void {
    if (to === from + 1 && text.charCodeAt(from) === 0x20 && this.spaces < MOST_SPACES) {
      this.spaces++;
      return;
    }
    const separator = text.slice(from, to);
    const action =
      ACTIONS.get(separator) ?? (this.kept.includes(separator) ? KEPT + this.kept.indexOf(separator) : LITERAL);
    this.step(action, action === LITERAL ? separator : undefined);
    if (action === LITERAL) this.kept[this.literals++ & 3] = separator;
  }

  /** Valid until the next `start`. */
  finish(): Uint8Array {
    if (this.spaces-- > 0) this.step(0, undefined);
    return this.out.written();
  }

  private step(action: number, literal: string | undefined): void {
    const { out } = this;
    out.byte((this.spaces << 5) | action);
    this.spaces = 0;
    if (literal === undefined) return;
    const bytes = Buffer.from(literal);
    out.varint(bytes.length);
    out.append(bytes);
  }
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
