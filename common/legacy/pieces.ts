/**
 * Formats 1 and 2 stored each piece of text whole. A merge keeps such pieces as they are.
 *
 *     piece = text | 2 (length:varint text)*      the second has a text for every 256 words
 *     text  = 0 utf8 | 1 rawDeflate(utf8)
 */

import { inflateRawSync } from 'node:zlib';
import { ByteReader, bufferOf } from '../format/bytes.js';
import { type Passage, PIECE_TAG, PIECE_WORDS } from '../format/pieces.js';
import type { StoredList } from '../format/postings.js';
import { bytesOf } from '../format/table.js';
import type { Analyser } from '../text/analyser.js';
import type { WordScanner } from '../text/scanner.js';

const DEFLATED = 1;
const STRIPS = 2;
const STRIP_WORDS = 256;

export function isWholePiece({ bytes, start }: StoredList): boolean {
  return bytes[start] !== PIECE_TAG;
}

function inflate(stored: Uint8Array): string {
  return (stored[0] === DEFLATED ? inflateRawSync(stored.subarray(1)) : bufferOf(stored.subarray(1))).toString();
}

/** Some of a piece's text, from its word `first` up to its word `end`, split into words as far as has been asked. */
interface Inflated {
  piece: StoredList;
  first: number;
  end: number;
  text: string;
  scanner: WordScanner;
  bounds: number[];
}

function inflateWords(list: StoredList, from: number, to: number, analyser: Analyser): Inflated {
  const piece = bytesOf(list);
  const hasStrips = piece[0] === STRIPS;
  const first = hasStrips ? from - (from % STRIP_WORDS) : 0;
  let [text, end] = hasStrips ? ['', 0] : [inflate(piece), PIECE_WORDS];
  for (const reader = new ByteReader(piece, 1); reader.at < piece.length && end < to; end += STRIP_WORDS) {
    const strip = reader.take(reader.varint());
    if (end >= first) text += inflate(strip);
  }
  return { piece: list, first, end, text, scanner: analyser.scan(text), bounds: [] };
}

export class WholePieceReader {
  private readonly analyser: Analyser;
  /** The next line of a concordance is often in the same text. */
  private last: Inflated | undefined;

  constructor(analyser: Analyser) {
    this.analyser = analyser;
  }

  /** What `readPiece` gives, for `count` words from `first` on. */
  read(piece: StoredList, first: number, count: number): Passage {
    let { last } = this;
    if (
      last?.piece.bytes !== piece.bytes ||
      last.piece.start !== piece.start ||
      first < last.first ||
      first + count > last.end
    )
      last = this.last = inflateWords(piece, first, first + count, this.analyser);
    const { text, scanner, bounds } = last;
    const [at, end] = [2 * (first - last.first), 2 * (first - last.first + count)];
    while (bounds.length <= end && scanner.next()) bounds.push(scanner.start, scanner.end);
    const from = first > 0 ? bounds[at] : 0;
    return { text: text.slice(from, bounds[end]), bounds: bounds.slice(at, end).map((bound) => bound - from) };
  }
}
