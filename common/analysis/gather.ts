/** Joins stretches of chunks into the words of one batch. */

import { ByteReader, bufferOf, sharedInts, viewOf, withRoom } from '../format/bytes.js';
import { decodeReading, formIn } from '../format/dictionary.js';
import { positionCount } from '../format/starts.js';
import { ByteStrings } from './byte-strings.js';
import { BETWEEN_ENTRIES, END_OF_DOCUMENT, FIRST_BOUNDARY, FIRST_ENTRY, readEntry } from './chunk.js';

/** Stretches with the words of their chunks, and what they come to. */
export interface Contents {
  stretches: { words: Uint8Array; from: number; to: number }[];
  documents: number;
  words: number;
}

/** Distinct entries, each with its form, lemmas, joins and count. Entry 0 stands for no searchable word. */
export interface FormCounts {
  forms: string[];
  lemmasOf(form: number): string[];
  /** Each is a digit for its length, and a lemma. */
  joinsOf(form: number): string[];
  formCounts: Int32Array;
}

/** The fields of a `Batch` with these names say what they hold. */
export interface Gathered extends FormCounts {
  entries: Uint8Array;
  tokens: Int32Array;
  documentStarts: Int32Array;
  boundaries: Int32Array;
}

/** Where each entry of a chunk's dictionary starts, and one byte past the end of the last. */
function entryStarts(words: Uint8Array): Int32Array {
  const end = words.length - 4;
  let starts: Int32Array = Int32Array.of(end - viewOf(words).getUint32(end, true));
  let count = 1;
  for (let at = starts[0]; at <= end; at++) {
    if (at < end && words[at] !== 0) continue;
    starts = withRoom(starts, count + 1);
    starts[count++] = at + 1;
  }
  return starts.subarray(0, count);
}

class Gatherer {
  readonly tokens: Int32Array;
  readonly documentStarts: Int32Array;
  readonly entries = new ByteStrings();
  formCounts: Int32Array = new Int32Array(1024);
  boundaries: Int32Array = new Int32Array(1024);
  boundaryCount = 0;
  private readonly maxDistance: number;
  private ordinal = 0;

  constructor({ documents, words }: Contents, maxDistance: number) {
    this.tokens = sharedInts(positionCount(words, documents, maxDistance));
    this.documentStarts = sharedInts(documents + 1);
    this.documentStarts[0] = this.maxDistance = maxDistance;
    this.entries.numberOf(new Uint8Array(0), 0, 0);
  }

  add({ words, from, to }: Contents['stretches'][number]): void {
    const entries = entryStarts(words);
    const reader = new ByteReader(words);
    for (let skipped = 0; skipped < from; ) if (reader.varint() === END_OF_DOCUMENT) skipped++;
    const first = this.documentStarts[this.ordinal];
    // By symbol. The words are first laid out as symbols, in a loop that touches little memory.
    const counts = new Int32Array(FIRST_ENTRY + entries.length);
    for (let document = from; document < to; document++) this.addDocument(reader, counts);

    const numbers = new Int32Array(counts.length);
    this.formCounts = withRoom(this.formCounts, this.entries.count + entries.length);
    for (let entry = 0, symbol = FIRST_ENTRY; symbol < counts.length; entry++, symbol++) {
      if (counts[symbol] === 0) continue;
      numbers[symbol] = this.entries.numberOf(words, entries[entry], entries[entry + 1] - 1);
      this.formCounts[numbers[symbol]] += counts[symbol];
    }
    renumber(this.tokens.subarray(first, this.documentStarts[this.ordinal]), numbers);
  }

  private addDocument(reader: ByteReader, counts: Int32Array): void {
    const { tokens } = this;
    const { bytes } = reader;
    let position = this.documentStarts[this.ordinal];
    let { at } = reader;
    for (;;) {
      // Varints of one and of two bytes come in no order, so a branch between them would be guessed wrong.
      const more = bytes[at] >> 7;
      let symbol = (bytes[at] & 127) | ((bytes[at + 1] << 7) & -more);
      if (symbol >= 2 ** 14) {
        reader.at = at;
        symbol = reader.varint();
        at = reader.at;
      } else at += 1 + more;
      if (symbol >= FIRST_ENTRY) {
        tokens[position++] = symbol;
        counts[symbol]++;
      } else if (symbol === END_OF_DOCUMENT) break;
      else this.addBoundary(2 * (position - 1) + symbol - FIRST_BOUNDARY);
    }
    reader.at = at;
    this.documentStarts[++this.ordinal] = position + this.maxDistance;
  }

  private addBoundary(boundary: number): void {
    if (this.boundaryCount === this.boundaries.length)
      this.boundaries = withRoom(this.boundaries, this.boundaryCount + 1);
    this.boundaries[this.boundaryCount++] = boundary;
  }
}

function renumber(tokens: Int32Array, numbers: Int32Array): void {
  for (let i = 0; i < tokens.length; i++) tokens[i] = numbers[tokens[i]];
}

export function gather(contents: Contents, maxDistance: number): Gathered {
  const gatherer = new Gatherer(contents, maxDistance);
  for (const stretch of contents.stretches) gatherer.add(stretch);
  const { tokens, documentStarts, formCounts, boundaries, boundaryCount } = gatherer;
  const bytes = gatherer.entries.text.written();
  const entries = bufferOf(bytes).toString().split(BETWEEN_ENTRIES, gatherer.entries.count);
  const forms = entries.map(formIn);
  const isBare = (form: number): boolean => forms[form] === entries[form];
  return {
    entries: bytes,
    tokens,
    documentStarts,
    boundaries: boundaries.subarray(0, boundaryCount),
    forms,
    formCounts: formCounts.subarray(0, forms.length),
    lemmasOf: (form) =>
      isBare(form) ? [forms[form]] : decodeReading(forms[form], readEntry(entries[form]).reading).lemmas,
    joinsOf: (form) => (isBare(form) ? [] : readEntry(entries[form]).joins),
  };
}
