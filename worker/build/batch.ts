import type { Gathered } from '../../common/analysis/gather.js';
import { toShared } from '../../common/format/bytes.js';
import type { Layout } from '../../common/manifest/manifest.js';
import { numberTerms, type Terms } from './terms.js';

/** The words of a segment's documents, in shared arrays that every thread of a worker reads without a copy. */
export interface Batch extends Gathered, Terms {
  /** The documents' columns, from `encodeColumns`. */
  rows: Uint8Array;
}

/** The paper's array D: a record for each stop lemma of each word, ordered by position. */
export interface Records {
  positions: Int32Array;
  lemmas: Uint16Array;
}

export interface SealInput {
  gathered: Gathered;
  layout: Pick<Layout, 'settings' | 'flList' | 'analyser'>;
  rows: Uint8Array;
}

export function sealBatch({ gathered, layout, rows }: SealInput): Batch {
  return { ...gathered, ...numberTerms(gathered, layout), rows: toShared(rows) };
}

/** How many of a batch's words have a stop lemma. */
export function countStopWords({ formCounts, formStarts, formTerms, stopLemmas }: Batch): number {
  let words = 0;
  for (let form = 1; form < formCounts.length; form++) {
    if (formTerms[formStarts[form]] < stopLemmas) words += formCounts[form];
  }
  return words;
}
