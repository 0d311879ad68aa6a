import { type Contents, gather } from '../../common/analysis/gather.js';
import { toShared } from '../../common/format/bytes.js';
import type { Layout } from '../../common/manifest/manifest.js';
import { numberTerms, type Terms } from './terms.js';

/** The words of a segment's documents, in shared arrays that every thread of a worker reads without a copy. */
export interface Batch extends Terms {
  /**
   * By position: the word's form, which here is an entry of the chunks: one for each spelling, and each set of joins. Form 0
   * has no terms, and stands between documents and for unsearchable words.
   */
  tokens: Int32Array;
  /** Those entries as UTF-8, with a zero after each. */
  entries: Uint8Array;
  /** By form: how often it occurs. */
  formCounts: Int32Array;
  /** By ordinal, with one more for the end. */
  documentStarts: Int32Array;
  /** The documents' columns, from `encodeColumns`. */
  rows: Uint8Array;
  /** For each end of a sentence within a document: twice the position of its last word, plus its `Boundary`. */
  boundaries: Int32Array;
}

/** The paper's array D: a record for each stop lemma of each word, ordered by position. */
export interface Records {
  positions: Int32Array;
  lemmas: Uint16Array;
}

export interface SealInput {
  contents: Contents;
  layout: Pick<Layout, 'settings' | 'flList' | 'analyser'>;
  rows: Uint8Array;
}

export function sealBatch({ contents, layout, rows }: SealInput): Batch {
  const gathered = gather(contents, layout.settings.maxDistance);
  return {
    ...numberTerms(gathered, layout),
    tokens: gathered.tokens,
    entries: toShared(gathered.entries),
    formCounts: toShared(gathered.formCounts),
    documentStarts: gathered.documentStarts,
    rows: toShared(rows),
    boundaries: toShared(gathered.boundaries),
  };
}

/** How many of a batch's words have a stop lemma. */
export function countStopWords({ formCounts, formStarts, formTerms, stopLemmas }: Batch): number {
  let words = 0;
  for (let form = 1; form < formCounts.length; form++) {
    if (formTerms[formStarts[form]] < stopLemmas) words += formCounts[form];
  }
  return words;
}
