/** Stage 1 as it runs on a thread: texts become word numbers and compressed pieces. */
import { ByteWriter, withRoom } from '../../common/format/bytes.js';
import { PIECE_WORDS, writePiece } from '../../common/format/pieces.js';
import { Analyser, LEMMA_TASKS } from '../../common/text/analyser.js';
import { NO_BOUNDARY } from '../../common/text/sentences.js';
import type { WordScanner } from '../../common/text/words.js';

export interface AnalysedTexts {
  /** The folded form of each distinct spelling, or '' for one too long to search. */
  forms: string[];
  /** The words of all the texts, end to end, as indexes into `forms`. */
  tokens: Int32Array;
  /** By text. */
  words: number[];
  /** For each end of a sentence within a text: twice the index of its last token, plus its `Boundary`. */
  boundaries: Int32Array;
  /** The pieces of all the texts, end to end, and where each ends. */
  pieces: Uint8Array;
  pieceEnds: number[];
}

/** Numbers the distinct spellings by open hashing, which makes no string for a word already seen. */
class Spellings {
  readonly all: string[] = [];
  /** Pairs of hash and number + 1. */
  private slots = new Int32Array(2 * 1024);

  numberOf(text: string, { start, end, hash }: WordScanner): number {
    const slots = this.slots;
    let slot = this.firstSlot(hash);
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & (slots.length - 1)) {
      if (slots[slot] !== hash) continue;
      const spelling = this.all[slots[slot + 1] - 1];
      if (spelling.length !== end - start) continue;
      let i = 0;
      while (i < spelling.length && spelling.charCodeAt(i) === text.charCodeAt(start + i)) i++;
      if (i === spelling.length) return slots[slot + 1] - 1;
    }
    slots[slot] = hash;
    slots[slot + 1] = this.all.push(text.slice(start, end));
    if (this.all.length * 4 > slots.length) this.grow();
    return this.all.length - 1;
  }

  private firstSlot(hash: number): number {
    return ((hash ^ (hash >>> 15)) << 1) & (this.slots.length - 1);
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * 4);
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = this.firstSlot(old[from]);
      while (this.slots[slot + 1] !== 0) slot = (slot + 2) & (this.slots.length - 1);
      this.slots[slot] = old[from];
      this.slots[slot + 1] = old[from + 1];
    }
  }
}

function analyse({ analyser, texts }: { analyser: string; texts: string[] }): AnalysedTexts {
  const rules = new Analyser(analyser).words;
  const characters = texts.reduce((sum, text) => sum + text.length, 0);
  const spellings = new Spellings();
  const pieces = new ByteWriter(characters >> 1);
  const pieceEnds: number[] = [];
  let tokens: Int32Array = new Int32Array(characters >> 2);
  let count = 0;
  let boundaries: Int32Array = new Int32Array(1024);
  let sentences = 0;
  const words = texts.map((text) => {
    const first = count;
    let pieceStart = 0;
    const endPiece = (end: number): void => {
      writePiece(pieces, text.slice(pieceStart, end));
      pieceEnds.push(pieces.length);
      pieceStart = end;
    };
    for (let scanner = rules.scan(text), start = 0, end = 0; scanner.next(); { start, end } = scanner) {
      const boundary = count > first ? rules.boundaryBetween(text, start, end, scanner.start) : NO_BOUNDARY;
      if (boundary !== NO_BOUNDARY) {
        boundaries = withRoom(boundaries, sentences + 1);
        boundaries[sentences++] = 2 * (count - 1) + boundary;
      }
      if (count > first && (count - first) % PIECE_WORDS === 0) endPiece(scanner.start);
      if (count === tokens.length) tokens = withRoom(tokens, count + 1024);
      tokens[count++] = spellings.numberOf(text, scanner);
    }
    endPiece(text.length);
    return count - first;
  });
  const forms = spellings.all.map((spelling) => rules.formOf(spelling) ?? '');
  return {
    forms,
    tokens: tokens.subarray(0, count),
    words,
    boundaries: boundaries.subarray(0, sentences),
    pieces: pieces.written(),
    pieceEnds,
  };
}

export const ANALYSIS_TASKS = { analyse, ...LEMMA_TASKS };
export type AnalysisTasks = typeof ANALYSIS_TASKS;
