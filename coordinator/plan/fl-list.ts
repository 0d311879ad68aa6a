import type { IndexSettings } from '../../common/api/types.js';
import type { Batch } from '../../common/jobs/batch.js';
import type { Layout } from '../../common/manifest/manifest.js';
import { newestAnalyser } from '../../common/text/analyser.js';

/** Distinct forms with their lemmas and counts. Form 0 is no word. */
export interface FormCounts {
  lemmas: string[][];
  counts: ArrayLike<number>;
}

/** The commonest lemmas, in order (paper § 1). */
export function countFlList({ lemmas, counts }: FormCounts, settings: IndexSettings): Omit<Layout, 'files'> {
  const totals = new Map<string, number>();
  for (let form = 1; form < lemmas.length; form++) {
    for (const lemma of lemmas[form]) totals.set(lemma, (totals.get(lemma) ?? 0) + counts[form]);
  }
  const flList = [...totals]
    .sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1))
    .slice(0, settings.stopCount + settings.frequentCount)
    .map(([lemma]) => lemma);

  const stops = new Set(flList.slice(0, settings.stopCount));
  let words = 0;
  let stopWords = 0;
  for (let form = 1; form < lemmas.length; form++) {
    words += counts[form];
    if (lemmas[form].some((lemma) => stops.has(lemma))) stopWords += counts[form];
  }
  // A list counted from no words fits no text.
  const stopShare = words > 0 ? stopWords / words : 1;
  return { settings, analyser: newestAnalyser(settings.language), flList, stopShare };
}

/** How many of a batch's words have a stop lemma. */
export function countStopWords({ formCounts, formStarts, formTerms, stopLemmas }: Batch): number {
  let words = 0;
  for (let form = 1; form < formCounts.length; form++) {
    if (formTerms[formStarts[form]] < stopLemmas) words += formCounts[form];
  }
  return words;
}
