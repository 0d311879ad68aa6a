import type { IndexSettings } from '../../common/api/types.js';
import type { Batch } from '../../common/jobs/batch.js';
import type { Layout } from '../../common/manifest/manifest.js';
import { newestAnalyser } from '../../common/text/analyser.js';
import { type FormLemmas, lemmasByForm } from '../analysis/pipeline.js';

/** Distinct forms with their lemmas and counts. Form 0 is no word. */
export interface FormCounts {
  forms: string[];
  lemmas: FormLemmas;
  counts: ArrayLike<number>;
}

/** Holds twice `count` entries at a time, since there may be millions. */
function commonest(totals: Map<string, number>, count: number): string[] {
  const best: [string, number][] = [];
  const trim = (): void => void best.sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1)).splice(count);
  for (const entry of totals) if (best.push(entry) > 2 * count) trim();
  trim();
  return best.map(([lemma]) => lemma);
}

/** The commonest lemmas, in order (paper § 1). */
export function countFlList({ forms, lemmas, counts }: FormCounts, settings: IndexSettings): Omit<Layout, 'files'> {
  const lemmasOf = lemmasByForm(forms, lemmas);
  const totals = new Map<string, number>();
  for (let form = 1; form < forms.length; form++) {
    for (const lemma of lemmasOf(form)) totals.set(lemma, (totals.get(lemma) ?? 0) + counts[form]);
  }
  const flList = commonest(totals, settings.stopCount + settings.frequentCount);

  const stops = new Set(flList.slice(0, settings.stopCount));
  let words = 0;
  let stopWords = 0;
  for (let form = 1; form < forms.length; form++) {
    words += counts[form];
    if (lemmasOf(form).some((lemma) => stops.has(lemma))) stopWords += counts[form];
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
