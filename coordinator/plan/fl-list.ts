import { type Forms, flNumbersOf } from '../../common/analysis/gather.js';
import { LIMITS } from '../../common/api/limits.js';
import { DEFAULT_SETTINGS, type Settings } from '../../common/api/settings.js';
import { bufferOf } from '../../common/format/bytes.js';
import type { Layout } from '../../common/manifest/manifest.js';

/** Makes no string for the others, of which there may be millions. Of equal ones the earlier goes first. */
function commonest({ entries, distinctLemmas: { starts, ends } }: Forms, totals: Int32Array, count: number): string[] {
  const best = totals.slice().sort().reverse().subarray(0, count);
  const least = best.at(-1) ?? Number.POSITIVE_INFINITY;
  let ties = best.length - best.indexOf(least);
  const taken: number[] = [];
  totals.forEach((total, lemma) => {
    if (total > least || (total === least && ties-- > 0)) taken.push(lemma);
  });
  return taken
    .sort((a, b) => totals[b] - totals[a])
    .map((lemma) => bufferOf(entries).toString('utf8', starts[lemma], ends[lemma]));
}

/** A lemma's lists are worth their size if it is at least one word in this many. */
const CHOSEN_FROM = { stop: 8000, frequent: 16_000 };
const MOST_CHOSEN_STOPS = 1000;
/** In less text, the counts of such lemmas are mostly chance. */
const LEAST_WORDS = 100_000;
/** Past it, the pair of the two rarer lemmas has few enough postings to check each in the forward index. */
const TRIPLE_BOUND = 1300;

function chooseCounts(totals: Int32Array, words: number, settings: Settings): Settings {
  const { stopCount, frequentCount } = DEFAULT_SETTINGS;
  if (words < LEAST_WORDS) return { ...settings, stopCount, frequentCount };
  let [stops, listed] = [0, 0];
  for (const total of totals) {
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
export function countFlList(forms: Forms, given: Settings): Omit<Layout, 'files' | 'analyser'> & { isChosen: boolean } {
  const { formCounts: counts, lemmaStarts, formLemmas } = forms;
  const totals = new Int32Array(forms.distinctLemmas.starts.length);
  let words = 0;
  for (let form = 1; form < counts.length; form++) {
    words += counts[form];
    for (let i = lemmaStarts[form]; i < lemmaStarts[form + 1]; i++) totals[formLemmas[i]] += counts[form];
  }
  const settings = given.choosesCounts ? chooseCounts(totals, words, given) : given;
  const flList = commonest(forms, totals, settings.stopCount + settings.frequentCount);

  const stops = flNumbersOf(forms, flList.slice(0, settings.stopCount));
  let stopWords = 0;
  for (let form = 1; form < counts.length; form++) {
    let i = lemmaStarts[form];
    while (i < lemmaStarts[form + 1] && stops[formLemmas[i]] < 0) i++;
    if (i < lemmaStarts[form + 1]) stopWords += counts[form];
  }
  // A list counted from no words fits no text.
  const stopShare = words > 0 ? stopWords / words : 1;
  return { settings, flList, stopShare, isChosen: given.choosesCounts === true && words >= LEAST_WORDS };
}
