/** Gathers analysed documents into a batch. */

import { sharedBytes, sharedInts, withRoom } from '../../common/format/bytes.js';
import { type Columns, encodeColumns } from '../../common/format/columns.js';
import { pieceCount } from '../../common/format/pieces.js';
import { fillStarts } from '../../common/format/starts.js';
import { type Batch, toShared } from '../../common/jobs/batch.js';
import type { Layout } from '../../common/manifest/manifest.js';
import type { FormLemmas } from '../analysis/pipeline.js';
import type { AnalysedTexts } from '../analysis/tokenize.js';
import { numberTerms } from './terms.js';

/** Input that is odd in shape fills memory before it reaches the limit on words. */
const MAX_DOCUMENTS = 500_000;
const MAX_FORMS = 1_000_000;
const MAX_PIECE_BYTES = 128 * 2 ** 20;

/** A document on its way into a segment. `replaces` says that an earlier one has its id, and `call` whose it is. */
export type Row = Omit<Columns, 'number'> & { words: number; replaces?: boolean; call?: number };

/** Walks the texts of one analysed chunk. */
export class ChunkCursor {
  readonly analysed: AnalysedTexts;
  token = 0;
  piece = 0;
  boundary = 0;

  constructor(analysed: AnalysedTexts) {
    this.analysed = analysed;
  }
}

/** Consecutive documents of one chunk, with the batch's number for each of the chunk's forms that they use. */
interface Run {
  analysed: AnalysedTexts;
  numbers: Int32Array;
  token: number;
  piece: number;
  boundary: number;
  documents: number;
}

export class BatchBuilder {
  readonly rows: Row[] = [];
  /** The distinct forms. Form 0 stands for no searchable word. */
  readonly forms: string[] = [''];
  formCounts: Int32Array = new Int32Array(1024);
  words = 0;
  private readonly formNumbers = new Map<string, number>([['', 0]]);
  private runs: Run[] = [];
  private pieces = 0;
  private pieceBytes = 0;
  private boundaries = 0;

  hasRoomFor(words: number, batchWords: number): boolean {
    if (this.rows.length === 0) return true;
    const crowded =
      this.rows.length >= MAX_DOCUMENTS || this.forms.length >= MAX_FORMS || this.pieceBytes >= MAX_PIECE_BYTES;
    return !crowded && this.words + words <= batchWords;
  }

  /** Takes the document at the cursor, and moves the cursor on. */
  add(row: Row, cursor: ChunkCursor): void {
    const { analysed, token, piece, boundary } = cursor;
    const { tokens, forms, pieceEnds, boundaries } = analysed;
    let run = this.runs.at(-1);
    if (run?.analysed !== analysed) {
      run = { analysed, numbers: new Int32Array(forms.length).fill(-1), token, piece, boundary, documents: 0 };
      this.runs.push(run);
      this.formCounts = withRoom(this.formCounts, this.forms.length + forms.length);
    }
    const { numbers } = run;
    const { formCounts } = this;
    for (let i = token; i < token + row.words; i++) {
      if (numbers[tokens[i]] < 0) numbers[tokens[i]] = this.numberOf(forms[tokens[i]]);
      formCounts[numbers[tokens[i]]]++;
    }
    run.documents++;
    cursor.token += row.words;
    cursor.piece += pieceCount(row.words);
    while (cursor.boundary < boundaries.length && boundaries[cursor.boundary] < 2 * cursor.token) cursor.boundary++;
    this.boundaries += cursor.boundary - boundary;
    this.rows.push(row);
    this.words += row.words;
    this.pieces += pieceCount(row.words);
    this.pieceBytes += pieceEnds[cursor.piece - 1] - (pieceEnds[piece - 1] ?? 0);
  }

  /** Lays the batch out in shared arrays, once. `lemmas` has those of each form. */
  seal(layout: Omit<Layout, 'files'>, lemmas: FormLemmas, firstDocument: number): Batch {
    const { rows } = this;
    this.formNumbers.clear();
    const starts = fillStarts(sharedInts(rows.length + 1), layout.settings.maxDistance, (i) => rows[i].words);
    const tokens = sharedInts(starts[rows.length]);
    const pieces = sharedBytes(this.pieceBytes);
    const pieceStarts = sharedInts(this.pieces + 1);
    const boundaries = sharedInts(this.boundaries);
    let boundaryAt = 0;
    let ordinal = 0;
    let pieceAt = 0;
    for (const { analysed, numbers, documents, ...first } of this.runs) {
      let { token, piece, boundary } = first;
      const from = analysed.pieceEnds[piece - 1] ?? 0;
      const base = pieceStarts[pieceAt];
      for (const end = ordinal + documents; ordinal < end; ordinal++) {
        const { words } = rows[ordinal];
        renumber(analysed.tokens, token, words, numbers, tokens, starts[ordinal]);
        for (
          ;
          boundary < analysed.boundaries.length && analysed.boundaries[boundary] < 2 * (token + words);
          boundary++
        ) {
          boundaries[boundaryAt++] = analysed.boundaries[boundary] + 2 * (starts[ordinal] - token);
        }
        token += words;
        for (let i = pieceCount(words); i > 0; i--) pieceStarts[++pieceAt] = base + analysed.pieceEnds[piece++] - from;
      }
      pieces.set(analysed.pieces.subarray(from, analysed.pieceEnds[piece - 1]), base);
    }
    this.runs = [];
    const formCounts = sharedInts(this.forms.length);
    formCounts.set(this.formCounts.subarray(0, this.forms.length));
    return {
      ...numberTerms(this.forms, lemmas, layout),
      firstDocument,
      tokens,
      forms: toShared(Buffer.from(this.forms.join('\0'))),
      formCounts,
      documentStarts: starts,
      rows: toShared(
        encodeColumns((column) => rows.map((row, i) => (column === 'number' ? firstDocument + i : row[column]))),
      ),
      boundaries,
      pieceStarts,
      pieces,
    };
  }

  private numberOf(form: string): number {
    let number = this.formNumbers.get(form);
    if (number === undefined) {
      number = this.forms.push(form) - 1;
      this.formNumbers.set(form, number);
    }
    return number;
  }
}

function renumber(
  source: Int32Array,
  from: number,
  count: number,
  numbers: Int32Array,
  out: Int32Array,
  at: number,
): void {
  for (let i = 0; i < count; i++) out[at + i] = numbers[source[from + i]];
}
