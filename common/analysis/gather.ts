/** Joins stretches of chunks into the words of one batch. */

import { ByteReader, compareBytes, sharedInts, toShared, viewOf, withRoom } from '../format/bytes.js';
import { addLemmas } from '../format/dictionary.js';
import { positionCount } from '../format/starts.js';
import { ByteRanges, type SortedRanges } from './byte-ranges.js';
import { ByteStrings } from './byte-strings.js';
import { END_OF_DOCUMENT, endOfPart, FIRST_BOUNDARY, FIRST_ENTRY, startOfReading } from './chunk.js';

/** Stretches with the words of their chunks, and what they come to. */
export interface Contents {
  stretches: { words: Uint8Array; from: number; to: number }[];
  documents: number;
  words: number;
}

/** A form here is an entry of the chunks: one for each spelling, and each set of joins. Form 0 stands for no searchable word. */
export interface Forms {
  /** The entry of form i is `entries[entryStarts[i] .. entryStarts[i + 1])`. */
  entries: Uint8Array;
  entryStarts: Int32Array;
  /** By form: how often it occurs. */
  formCounts: Int32Array;
  /** Ranges of `entries`. Those of form i are at the places `formLemmas[lemmaStarts[i] .. lemmaStarts[i + 1])`. */
  distinctLemmas: SortedRanges;
  lemmaStarts: Int32Array;
  formLemmas: Int32Array;
}

/** All its arrays are shared, so every thread reads them without a copy. */
export interface Gathered extends Forms {
  /** By position: the word's form, or 0 between documents. */
  tokens: Int32Array;
  /** By ordinal, with one more for the end. */
  documentStarts: Int32Array;
  /** For each end of a sentence within a document: twice the position of its last word, plus its `Boundary`. */
  boundaries: Int32Array;
}

/** Where each entry of a chunk's dictionary starts, and one byte past the end of the last. */
function entryStarts(words: Uint8Array): Int32Array {
  const end = words.length - 4;
  const first = end - viewOf(words).getUint32(end, true);
  const starts = new Int32Array(end - first + 2);
  let count = 1;
  starts[0] = first;
  for (let at = first; at < end; at++) {
    starts[count] = at + 1;
    count += (words[at] - 1) >>> 31;
  }
  starts[count] = end + 1;
  return starts.subarray(0, count + 1);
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
    this.entries.numberOf(viewOf(new Uint8Array(0)), 0, 0);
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
    const view = viewOf(words);
    this.formCounts = withRoom(this.formCounts, this.entries.count + entries.length);
    for (let entry = 0, symbol = FIRST_ENTRY; symbol < counts.length; entry++, symbol++) {
      if (counts[symbol] === 0) continue;
      numbers[symbol] = this.entries.numberOf(view, entries[entry], entries[entry + 1] - 1);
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

function readLemmas(
  entries: Uint8Array,
  starts: Int32Array,
): Pick<Forms, 'distinctLemmas' | 'lemmaStarts' | 'formLemmas'> {
  const lemmas = new ByteRanges();
  const lemmaStarts = sharedInts(starts.length);
  for (let form = 1; form + 1 < starts.length; form++) {
    const end = starts[form + 1];
    const keyEnd = endOfPart(entries, starts[form], end);
    const reading = startOfReading(entries, keyEnd, end);
    addLemmas(lemmas, entries, starts[form], keyEnd, reading, endOfPart(entries, reading, end));
    lemmaStarts[form + 1] = lemmas.count;
  }
  const sorted = lemmas.rank(entries);
  const distinctLemmas = { starts: toShared(sorted.starts), ends: toShared(sorted.ends) };
  return { distinctLemmas, lemmaStarts, formLemmas: toShared(sorted.ranks) };
}

export function gather({ contents, maxDistance }: { contents: Contents; maxDistance: number }): Gathered {
  const gatherer = new Gatherer(contents, maxDistance);
  for (const stretch of contents.stretches) gatherer.add(stretch);
  const { tokens, documentStarts, formCounts, boundaries, boundaryCount } = gatherer;
  const { text, starts, count } = gatherer.entries;
  const entries = toShared(text.written());
  const entryStarts = toShared(starts.subarray(0, count + 1));
  return {
    entries,
    entryStarts,
    formCounts: toShared(formCounts.subarray(0, count)),
    ...readLemmas(entries, entryStarts),
    tokens,
    documentStarts,
    boundaries: toShared(boundaries.subarray(0, boundaryCount)),
  };
}

/** By lemma: its place in an FL-list, or -1. */
export function flNumbersOf({ entries, distinctLemmas: { starts, ends } }: Forms, flList: string[]): Int32Array {
  const flNumbers = new Int32Array(starts.length).fill(-1);
  for (const [flNumber, lemma] of flList.entries()) {
    const own = Buffer.from(lemma);
    for (let low = 0, high = starts.length; low < high; ) {
      const middle = (low + high) >> 1;
      const sign = compareBytes(own, 0, own.length, entries, starts[middle], ends[middle]);
      if (sign === 0) flNumbers[middle] = flNumber;
      if (sign <= 0) high = middle;
      if (sign >= 0) low = middle + 1;
    }
  }
  return flNumbers;
}
