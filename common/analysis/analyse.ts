/** The paper's Stage 1, as it runs on a thread: texts become a chunk. The same texts give the same bytes anywhere. */

import { ByteWriter, bufferOf, characterStart } from '../format/bytes.js';
import { FIRST_TEXT_FILE, fileOfPiece, TEXT_FILES } from '../format/index-files.js';
import { pieceKey } from '../format/keys.js';
import { PIECE_WORDS, PieceWriter } from '../format/pieces.js';
import { type Interval, now } from '../runtime/concurrency.js';
import { Analyser } from '../text/analyser.js';
import { JOIN_REACH, mayStartJoin } from '../text/joins.js';
import { boundaryBetween, NO_BOUNDARY } from '../text/sentences.js';
import { type Chunk, type ChunkSummary, END_OF_DOCUMENT, FIRST_BOUNDARY, FIRST_ENTRY, type Texts } from './chunk.js';
import { findForeign } from './foreign.js';
import { Vocabulary } from './vocabulary.js';

/** A longer text is decoded this much at a time, since a string can take twice its bytes. */
const WINDOW_BYTES = 4 * 2 ** 20;

export interface Analysis<Bytes = Uint8Array> extends Interval {
  chunk: Chunk<Bytes>;
  summary: ChunkSummary;
}

class ChunkWriter {
  readonly vocabulary: Vocabulary;
  readonly symbols: ByteWriter;
  readonly text: ByteWriter[];
  private readonly analyser: Analyser;
  private readonly piece = new PieceWriter();
  private document: number;
  /** How many pieces the document has so far. */
  private pieces = 0;

  constructor({ firstDocument, bytes }: Texts, analyser: Analyser) {
    this.vocabulary = new Vocabulary(analyser);
    this.symbols = new ByteWriter(bytes.length >> 1);
    this.text = Array.from({ length: TEXT_FILES }, () => new ByteWriter(bytes.length >> 4));
    this.analyser = analyser;
    this.document = firstDocument;
  }

  /** Returns how many words the document has. */
  addDocument(bytes: Buffer, windowBytes: number): number {
    let from = 0;
    // The end of the piece before `from`.
    let before = '';
    for (let size = windowBytes; from + size < bytes.length; ) {
      const window = before + bytes.toString('utf8', from, characterStart(bytes, from + size));
      const { pieceStart, symbolsBefore } = this.addWords(window, before.length, window.length - JOIN_REACH.ahead);
      // The window may end within a word or a join, so the piece that it ends in is read again.
      this.symbols.length = symbolsBefore;
      from += Buffer.byteLength(window.slice(before.length, pieceStart));
      size = pieceStart > before.length ? windowBytes : 2 * size;
      before = window.slice(Math.max(0, pieceStart - JOIN_REACH.back), pieceStart);
    }
    const rest = before + bytes.toString('utf8', from);
    const { pieceWords, end } = this.addWords(rest, before.length, rest.length);
    const words = this.pieces * PIECE_WORDS + pieceWords;
    if (pieceWords > 0) this.piece.separator(rest, end, rest.length);
    else this.piece.opening(rest, end, rest.length);
    this.addPiece();
    this.symbols.varint(END_OF_DOCUMENT);
    this.document++;
    this.pieces = 0;
    return words;
  }

  /**
   * Adds the words that start in [from, to), where `from` starts a piece, and all the pieces but the last. It describes
   * that one, whose last word ends at `end`.
   */
  private addWords(
    text: string,
    from: number,
    to: number,
  ): { pieceStart: number; pieceWords: number; symbolsBefore: number; end: number } {
    const { analyser, symbols, vocabulary, piece } = this;
    let [pieceStart, pieceWords, symbolsBefore] = [from, 0, symbols.length];
    let [start, end] = [from, from];
    piece.start();
    for (const scanner = analyser.scan(text, from); scanner.next() && scanner.start < to; { start, end } = scanner) {
      const boundary = pieceWords > 0 ? boundaryBetween(text, start, end, scanner.start) : NO_BOUNDARY;
      if (boundary !== NO_BOUNDARY) symbols.varint(FIRST_BOUNDARY + boundary);
      if (pieceWords > 0) piece.separator(text, end, scanner.start);
      else piece.opening(text, end, scanner.start);
      if (pieceWords === PIECE_WORDS) {
        this.addPiece();
        [pieceStart, pieceWords, symbolsBefore] = [scanner.start, 0, symbols.length];
      }
      let entry = vocabulary.numberOf(text, scanner);
      piece.word(text, scanner.start, scanner.end, vocabulary.writing);
      if (analyser.hasSpellings && mayStartJoin(text, scanner.end)) {
        entry = vocabulary.withJoins(entry, analyser.joinsAt(text, scanner.start, scanner.end));
      }
      symbols.varint(FIRST_ENTRY + entry);
      pieceWords++;
    }
    return { pieceStart, pieceWords, symbolsBefore, end };
  }

  private addPiece(): void {
    const out = this.text[fileOfPiece(this.document, this.pieces) - FIRST_TEXT_FILE];
    const bytes = this.piece.finish();
    out.latin1(pieceKey(this.document, this.pieces++));
    out.uint32(bytes.length);
    out.append(bytes);
    this.piece.start();
  }
}

export async function analyse(texts: Texts, windowBytes = WINDOW_BYTES): Promise<Analysis> {
  const startedAt = now();
  const analyser = new Analyser(texts.analyser);
  const writer = new ChunkWriter(texts, analyser);
  const { vocabulary, symbols } = writer;
  const bytes = bufferOf(texts.bytes);
  const words = texts.ends.map((end, i) =>
    writer.addDocument(bytes.subarray(texts.ends[i - 1] ?? 0, end), windowBytes),
  );
  const formHashes = vocabulary.formHashes();
  const dictionary = await vocabulary.dictionary();
  symbols.append(dictionary);
  symbols.uint32(dictionary.length);
  // A chunk is kept until its batch is committed, so it is copied out of the writers' spare room.
  const chunk = { words: symbols.written().slice(), text: writer.text.map((out) => out.written().slice()) };
  return {
    chunk,
    summary: { words, formHashes, foreign: findForeign(texts, words, analyser) },
    startedAt,
    endedAt: now(),
  };
}

export const ANALYSIS_TASKS = { analyse };
export type AnalysisTasks = typeof ANALYSIS_TASKS;
