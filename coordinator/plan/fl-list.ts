import type { FormCounts } from '../../common/analysis/gather.js';
import type { IndexSettings } from '../../common/api/types.js';
import type { Layout } from '../../common/manifest/manifest.js';

/** Holds twice `count` entries at a time, since there may be millions. */
function commonest(totals: Map<string, number>, count: number): string[] {
  const best: [string, number][] = [];
  const trim = (): void => void best.sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1)).splice(count);
  for (const entry of totals) if (best.push(entry) > 2 * count) trim();
  trim();
  return best.map(([lemma]) => lemma);
}

/** The commonest lemmas, in order (paper § 1). */
export function countFlList(
  { forms, lemmasOf, formCounts: counts }: FormCounts,
  settings: IndexSettings,
): Omit<Layout, 'files' | 'analyser'> {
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
  return { settings, flList, stopShare };
}
