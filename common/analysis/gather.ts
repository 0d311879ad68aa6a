/** Joins stretches of chunks into the words of one batch. */
import { ByteReader, bufferOf, sharedInts, viewOf, withRoom } from '../format/bytes.js';
import { BEFORE_LEMMA, BETWEEN_ENTRIES, END_OF_DOCUMENT, FIRST_BOUNDARY, FIRST_ENTRY } from './chunk.js';

/** Stretches with the words of their chunks, and what they come to. */
export interface Contents {
  stretches: { words: Uint8Array; from: number; to: number }[];
  documents: number;
  words: number;
}

/** Distinct forms with their lemmas and counts. Form 0 stands for no searchable word. */
export interface FormCounts {
  forms: string[];
  lemmasOf(form: number): string[];
  formCounts: Int32Array;
}

/** The fields of a `Batch` with these names say what they hold. */
export interface Gathered extends FormCounts {
  tokens: Int32Array;
  documentStarts: Int32Array;
  boundaries: Int32Array;
}

class Gatherer {
  readonly tokens: Int32Array;
  readonly documentStarts: Int32Array;
  readonly entries = [''];
  formCounts: Int32Array = new Int32Array(1024);
  boundaries: Int32Array = new Int32Array(1024);
  boundaryCount = 0;
  private readonly numbers = new Map([['', 0]]);
  private readonly maxDistance: number;
  private ordinal = 0;

  constructor({ documents, words }: Contents, maxDistance: number) {
    this.tokens = sharedInts(words + (documents + 1) * maxDistance);
    this.documentStarts = sharedInts(documents + 1);
    this.documentStarts[0] = this.maxDistance = maxDistance;
  }

  add({ words, from, to }: Contents['stretches'][number]): void {
    const end = words.length - 4;
    const entries = bufferOf(words)
      .toString('utf8', end - viewOf(words).getUint32(end, true), end)
      .split(BETWEEN_ENTRIES);
    // By entry: the batch's number for it, once one of these documents has used it.
    const numbers = new Int32Array(entries.length).fill(-1);
    this.formCounts = withRoom(this.formCounts, this.entries.length + entries.length);
    const reader = new ByteReader(words);
    for (let skipped = 0; skipped < from; ) if (reader.varint() === END_OF_DOCUMENT) skipped++;
    for (let document = from; document < to; document++) this.addDocument(reader, entries, numbers);
  }

  private addDocument(reader: ByteReader, entries: string[], numbers: Int32Array): void {
    const { tokens, formCounts } = this;
    let position = this.documentStarts[this.ordinal];
    for (let symbol = reader.varint(); symbol !== END_OF_DOCUMENT; symbol = reader.varint()) {
      const entry = symbol - FIRST_ENTRY;
      if (entry < 0) {
        this.boundaries = withRoom(this.boundaries, this.boundaryCount + 1);
        this.boundaries[this.boundaryCount++] = 2 * (position - 1) + symbol - FIRST_BOUNDARY;
        continue;
      }
      if (numbers[entry] < 0) numbers[entry] = this.numberOf(entries[entry]);
      tokens[position++] = numbers[entry];
      formCounts[numbers[entry]]++;
    }
    this.documentStarts[++this.ordinal] = position + this.maxDistance;
  }

  private numberOf(entry: string): number {
    let number = this.numbers.get(entry);
    if (number === undefined) {
      number = this.entries.push(entry) - 1;
      this.numbers.set(entry, number);
    }
    return number;
  }
}

export function gather(contents: Contents, maxDistance: number): Gathered {
  const gatherer = new Gatherer(contents, maxDistance);
  for (const stretch of contents.stretches) gatherer.add(stretch);
  const { tokens, documentStarts, entries, formCounts, boundaries, boundaryCount } = gatherer;
  const forms = entries.map((entry) => (entry.includes(BEFORE_LEMMA) ? entry.split(BEFORE_LEMMA, 1)[0] : entry));
  return {
    tokens,
    documentStarts,
    boundaries: boundaries.subarray(0, boundaryCount),
    forms,
    formCounts: formCounts.subarray(0, forms.length),
    lemmasOf: (form) => (forms[form] === entries[form] ? [forms[form]] : entries[form].split(BEFORE_LEMMA).slice(1)),
  };
}
