import type { FormCounts } from '../../common/analysis/gather.js';
import { LIMITS } from '../../common/api/limits.js';
import { DEFAULT_SETTINGS, type Settings } from '../../common/api/settings.js';
import type { Layout } from '../../common/manifest/manifest.js';

/** Holds twice `count` entries at a time, since there may be millions. */
function commonest(totals: Map<string, number>, count: number): string[] {
  const best: [string, number][] = [];
  const trim = (): void => void best.sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1)).splice(count);
  for (const entry of totals) if (best.push(entry) > 2 * count) trim();
  trim();
  return best.map(([lemma]) => lemma);
}

/** A lemma's lists are worth their size if it is at least one word in this many. */
const CHOSEN_FROM = { stop: 8000, frequent: 16_000 };
const MOST_CHOSEN_STOPS = 1000;
/** In less text, the counts of such lemmas are mostly chance. */
const LEAST_WORDS = 100_000;
/** Past it, the pair of the two rarer lemmas has few enough postings to check each in the forward index. */
const TRIPLE_BOUND = 1300;

function chooseCounts(totals: Map<string, number>, words: number, settings: Settings): Settings {
  const { stopCount, frequentCount } = DEFAULT_SETTINGS;
  if (words < LEAST_WORDS) return { ...settings, stopCount, frequentCount };
  let [stops, listed] = [0, 0];
  for (const total of totals.values()) {
    if (total * CHOSEN_FROM.stop >= words && stops < MOST_CHOSEN_STOPS) stops++;
    if (total * CHOSEN_FROM.frequent >= words && listed < LIMITS.frequentCount) listed++;
  }
  // The forward index answers for frequently used lemmas, for rare triples and for the stop words near any word.
  const keys =
    settings.postings === 'compact'
      ? ({ frequentCount: 0, tripleBound: TRIPLE_BOUND, omitsRecords: true } as const)
      : {};
  return { ...settings, stopCount: stops, frequentCount: listed - stops, ...keys };
}

/** The commonest lemmas, in order (paper § 1), and the settings with the counts that were chosen. */
export function countFlList(
  { forms, lemmasOf, formCounts: counts }: FormCounts,
  given: Settings,
): Omit<Layout, 'files' | 'analyser'> & { isChosen: boolean } {
  const totals = new Map<string, number>();
  let words = 0;
  for (let form = 1; form < forms.length; form++) {
    words += counts[form];
    for (const lemma of lemmasOf(form)) totals.set(lemma, (totals.get(lemma) ?? 0) + counts[form]);
  }
  const settings = given.choosesCounts ? chooseCounts(totals, words, given) : given;
  const flList = commonest(totals, settings.stopCount + settings.frequentCount);

  const stops = new Set(flList.slice(0, settings.stopCount));
  let stopWords = 0;
  for (let form = 1; form < forms.length; form++) {
    if (lemmasOf(form).some((lemma) => stops.has(lemma))) stopWords += counts[form];
  }
  // A list counted from no words fits no text.
  const stopShare = words > 0 ? stopWords / words : 1;
  return { settings, flList, stopShare, isChosen: given.choosesCounts === true && words >= LEAST_WORDS };
}
