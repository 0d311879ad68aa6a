import { type ByteReader, type ByteWriter, sharedBytes, sharedInts } from '../format/bytes.js';

/**
 * Analysed documents, in shared arrays that every thread of a worker reads without a copy.
 *
 * A term is a lemma or a word's own form. Terms are numbered in key order: the FL-list first, so that a listed lemma's
 * number is its FL-number, then ordinary lemmas, then forms.
 */
export interface Batch {
  firstDocument: number;
  stopLemmas: number;
  listedLemmas: number;
  lemmas: number;
  /** By position: the word's form. Form 0 has no terms, and stands between documents and for unsearchable words. */
  tokens: Int32Array;
  /** The terms of form i, ascending, are `formTerms[formStarts[i] .. formStarts[i + 1])`. */
  formStarts: Int32Array;
  formTerms: Int32Array;
  /** The forms as UTF-8, with a zero between them. */
  forms: Uint8Array;
  /** By form: how often it occurs. */
  formCounts: Int32Array;
  /** The key of term i is `termKeys[termStarts[i] .. termStarts[i + 1])`. */
  termStarts: Int32Array;
  termKeys: Uint8Array;
  /** By term: its index file. */
  termFiles: Uint8Array;
  /** By ordinal, with one more for the end. */
  documentStarts: Int32Array;
  /** The documents' columns, from `encodeColumns`. */
  rows: Uint8Array;
  /** For each end of a sentence within a document: twice the position of its last word, plus its `Boundary`. */
  boundaries: Int32Array;
  /** The text's pieces, in order, and where each starts. */
  pieceStarts: Int32Array;
  pieces: Uint8Array;
}

/** The paper's array D: a record for each stop lemma of each word, ordered by position. */
export interface Records {
  positions: Int32Array;
  lemmas: Uint16Array;
}

const INT_FIELDS = [
  'tokens',
  'formStarts',
  'formTerms',
  'formCounts',
  'termStarts',
  'documentStarts',
  'boundaries',
  'pieceStarts',
] as const;
const BYTE_FIELDS = ['forms', 'termKeys', 'termFiles', 'rows', 'pieces'] as const;
const COUNT_FIELDS = ['stopLemmas', 'listedLemmas', 'lemmas'] as const;

export function toShared(bytes: Uint8Array): Uint8Array {
  const shared = sharedBytes(bytes.length);
  shared.set(bytes);
  return shared;
}

/** Numbers travel as varints: common words get low form numbers, so tokens shrink to under half. */
export function writeBatch(out: ByteWriter, batch: Batch): void {
  out.reserve(batch.tokens.length * 2 + batch.pieces.length + batch.rows.length);
  out.varint(Math.floor(batch.firstDocument / 2 ** 24));
  out.varint(batch.firstDocument % 2 ** 24);
  for (const field of COUNT_FIELDS) out.varint(batch[field]);
  for (const field of INT_FIELDS) {
    const values = batch[field];
    out.varint(values.length);
    for (let i = 0; i < values.length; i++) out.varint(values[i]);
  }
  for (const field of BYTE_FIELDS) {
    out.varint(batch[field].length);
    out.append(batch[field]);
  }
}

export function readBatch(reader: ByteReader): Batch {
  const batch: Partial<Batch> = { firstDocument: reader.varint() * 2 ** 24 + reader.varint() };
  for (const field of COUNT_FIELDS) batch[field] = reader.varint();
  for (const field of INT_FIELDS) {
    const values = sharedInts(reader.varint());
    for (let i = 0; i < values.length; i++) values[i] = reader.varint();
    batch[field] = values;
  }
  for (const field of BYTE_FIELDS) batch[field] = toShared(reader.take(reader.varint()));
  return batch as Batch;
}
