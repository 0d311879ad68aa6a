/** The paper's Stage 1, as it runs on a thread: texts become a chunk. The same texts give the same bytes anywhere. */
import { ByteWriter, bufferOf, characterStart } from '../format/bytes.js';
import { FIRST_TEXT_FILE, fileOfPiece, TEXT_FILES } from '../format/index-files.js';
import { pieceKey } from '../format/keys.js';
import { PIECE_WORDS, STRIP_WORDS, writePiece } from '../format/pieces.js';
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
  private document: number;
  /** How many pieces the document has so far. */
  private pieces = 0;

  constructor({ firstDocument, bytes }: Texts, analyser: Analyser) {
    this.vocabulary = new Vocabulary(analyser);
    this.symbols = new ByteWriter(bytes.length >> 1);
    this.text = Array.from({ length: TEXT_FILES }, () => new ByteWriter(bytes.length >> 2));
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
      const { strips, symbolsBefore } = this.addWords(window, before.length, window.length - JOIN_REACH.ahead);
      const [pieceStart] = strips;
      // The window may end within a word or a join, so the piece that it ends in is read again.
      this.symbols.length = symbolsBefore;
      from += Buffer.byteLength(window.slice(before.length, pieceStart));
      size = pieceStart > before.length ? windowBytes : 2 * size;
      before = window.slice(Math.max(0, pieceStart - JOIN_REACH.back), pieceStart);
    }
    const rest = before + bytes.toString('utf8', from);
    const { strips, pieceWords } = this.addWords(rest, before.length, rest.length);
    const words = this.pieces * PIECE_WORDS + pieceWords;
    this.addPiece(rest, strips, rest.length);
    this.symbols.varint(END_OF_DOCUMENT);
    this.document++;
    this.pieces = 0;
    return words;
  }

  /** Adds the words that start in [from, to), where `from` starts a piece, and all the pieces but the last, which it describes. */
  private addWords(
    text: string,
    from: number,
    to: number,
  ): { strips: number[]; pieceWords: number; symbolsBefore: number } {
    const { analyser, symbols, vocabulary } = this;
    // Where those of the piece start.
    let strips = [from];
    let pieceWords = 0;
    let symbolsBefore = symbols.length;
    for (
      let scanner = analyser.scan(text, from), start = 0, end = 0;
      scanner.next() && scanner.start < to;
      { start, end } = scanner
    ) {
      const boundary = pieceWords > 0 ? boundaryBetween(text, start, end, scanner.start) : NO_BOUNDARY;
      if (boundary !== NO_BOUNDARY) symbols.varint(FIRST_BOUNDARY + boundary);
      if (pieceWords === PIECE_WORDS) {
        this.addPiece(text, strips, scanner.start);
        strips = [scanner.start];
        pieceWords = 0;
        symbolsBefore = symbols.length;
      } else if (pieceWords === strips.length * STRIP_WORDS) strips.push(scanner.start);
      let entry = vocabulary.numberOf(text, scanner);
      if (analyser.hasSpellings && mayStartJoin(text, scanner.end)) {
        entry = vocabulary.withJoins(entry, analyser.joinsAt(text, scanner.start, scanner.end));
      }
      symbols.varint(FIRST_ENTRY + entry);
      pieceWords++;
    }
    return { strips, pieceWords, symbolsBefore };
  }

  private addPiece(text: string, strips: number[], end: number): void {
    const out = this.text[fileOfPiece(this.document, this.pieces) - FIRST_TEXT_FILE];
    out.append(pieceKey(this.document, this.pieces++));
    out.uint32(0);
    const start = out.length;
    writePiece(
      out,
      strips.map((from, i) => text.slice(from, strips[i + 1] ?? end)),
    );
    out.view.setUint32(start - 4, out.length - start, true);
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
