/** The ratios that the project sets itself for each shape of the side-by-side run. */

import { isDeepStrictEqual } from 'node:util';
import type { Built, Searched } from '../engines/contract.js';
import { triplesOf } from '../engines/trikey.js';
import { keyOf, meanMs, meanPostings, partOf } from '../report/answers.js';
import { MB, type Target, target } from '../report/findings.js';
import { readSaved } from '../report/output.js';
import { type EngineName, runName } from '../setup/options.js';
import type { Setup } from '../setup/setup.js';
import { CLASSES } from '../work/draw.js';
import { YOUNG } from '../work/workload.js';
import { type Comparison, emptyComparison } from './comparison.js';

type Leads = Record<string, [novels: number, passages: number, russian: number]>;

/** For the top 10 with an exact count. */
const OVER_LUCENE: Leads = {
  'stop-near': [150, 20, 50],
  'stop-ordered': [36.9, 10.8, 17.1],
  'stop-pair': [28.8, 4.05, 9.9],
  'mixed-near': [30.6, 2, 4.86],
  'stop-phrase': [15.3, 6.39, 6.39],
  'long-phrase': [6, 1.5, 1.5],
  'wide-near': [9.9, 1.5, 3.96],
  'content-near': [1.2, 1, 1],
};

const OVER_LUCENE_COUNTING: Leads = {
  'stop-near': [84.6, 17.1, 25.2],
  'stop-ordered': [33.3, 15.3, 13.5],
  'stop-pair': [2.25, 7.11, 2.34],
  'mixed-near': [28.8, 1.08, 3.42],
  'stop-phrase': [15.3, 8.01, 4.77],
  'long-phrase': [5.31, 1, 1],
  'wide-near': [9.9, 1, 2.61],
  'content-near': [1, 1, 1],
};

const OVER_LUCENE_YOUNG = { 'stop-phrase': 18 };

/** Five for any class with stop words within MaxDistance of one another. */
const OVER_BASELINE = {
  'stop-near': 20,
  'stop-ordered': 5,
  'stop-pair': 5,
  'mixed-near': 5,
  'stop-phrase': 5,
  'long-phrase': 5,
  'wide-near': 1,
  'content-near': 1,
};

const RIVALS = { baseline: '`--baseline`', lucene: 'Lucene', commongrams: 'CommonGrams' };

/** Passages are judged as such in any language, and whole documents as novels unless most common words are Cyrillic. */
export function leadsFor(leads: Leads, stopWords: string[], passages: number | undefined): Record<string, number> {
  const isRussian = stopWords.filter((word) => /\p{Script=Cyrillic}/u.test(word)).length > stopWords.length / 2;
  const column = passages ? 1 : isRussian ? 2 : 0;
  return Object.fromEntries(Object.entries(leads).map(([name, limits]) => [name, limits[column]]));
}

function speeds(
  series: Comparison['searched'],
  rival: keyof typeof RIVALS,
  limits: Record<string, number>,
  condition = '',
): Target[] {
  return Object.entries(limits).map(([name, limit]) => {
    const ratio = meanMs(series[rival], name) / meanMs(series.trikey, name);
    return target(`${name}${condition}: speed against ${RIVALS[rival]}`, ratio, 'at least', limit);
  });
}

function sizes({ options, corpus }: Setup, { built, lemmas, keyless }: Comparison): Target[] {
  const ofText = (index?: Built): number => Number(index?.diskBytes) / corpus.size.bytes;
  return [
    target('index without lemmas against the text', ofText(options.lemmas ? undefined : built.trikey), 'at most', 3),
    target('index with lemmas against the text', ofText(lemmas?.built), 'at most', 3.7),
    target('index with both counts 0 against the text', ofText(keyless), 'at most', 0.9),
    target("index with both counts 0 against Lucene's", ofText(keyless) / ofText(built.lucene), 'under', 1),
  ];
}

function buildRatio({ built }: Comparison, other: Comparison['built'], engine: EngineName): number {
  return Number(built.trikey?.ms) / Number(other[engine]?.ms);
}

function peakMemory({ built, searched }: Comparison): Target[] {
  return [
    target('peak memory, building', Number(built.trikey?.peakBytes) / MB, 'under', 1500, ' MB'),
    target('peak memory, searching, with mapped files', Number(searched.trikey?.peakBytes) / MB, 'under', 1500, ' MB'),
  ];
}

function ownTargets({ options }: Setup, comparison: Comparison): Target[] {
  const { built, searched, cold } = comparison;
  const triples = built.trikey && triplesOf(built.trikey, options.threads);
  const postings = Number(triples?.postings);
  const fewer = meanPostings(searched.baseline, 'stop-near') / meanPostings(searched.trikey, 'stop-near');
  return [
    ...speeds(searched, 'baseline', OVER_BASELINE),
    target('stop-near: fewer postings read than `--baseline`', fewer, 'at least', 100),
    target('three-component build', postings / Number(triples?.ms) / 1000, 'at least', 12, ' M postings/s'),
    target('three-component size', Number(triples?.bytes) / postings, 'at most', 4, ' bytes a posting'),
    target('U', Number(built.trikey?.report?.utilization), 'at least', 0.95, ''),
    target('M', Number(built.trikey?.report?.maxLoad), 'at least', 0.9, ''),
    ...peakMemory(comparison),
    target(
      'cold `trikey search` over `node -e 0`',
      cold ? cold.searchMs - cold.nodeMs : Number.NaN,
      'at most',
      300,
      ' ms',
    ),
  ];
}

/** Against the first saved run of the same command without `--repeat`, on the queries that both timed. */
function growthTargets({ options, corpus }: Setup, large: Comparison): Target[] {
  const saved = readSaved<Comparison>(options.out, runName('side-by-side', { ...options, repeat: 1 }));
  const small: Comparison = saved && isDeepStrictEqual(saved.corpus, corpus.size) ? saved.data[0] : emptyComparison();
  const keysOf = ({ searched }: Comparison): string[] => searched.trikey?.answers.map(keyOf) ?? [];
  const smallKeys = new Set(keysOf(small));
  const shared = new Set(keysOf(large).filter((key) => smallKeys.has(key)));
  const narrowed = (all?: Searched): Searched | undefined =>
    all && { ...all, answers: all.answers.filter((answer) => shared.has(keyOf(answer))) };
  const lead = ({ searched }: Comparison, name: string, trikey: Searched | undefined): number =>
    meanMs(narrowed(searched.lucene), name) / meanMs(narrowed(trikey), name);
  const leads = (state: string, trikey: Searched | undefined): Target[] =>
    CLASSES.map((name) => {
      const ratio = lead(large, name, trikey) / lead(small, name, small.searched.trikey);
      return target(`${name}, ${state}: lead over Lucene against one copy`, ratio, 'at least', 1);
    });
  return [
    target('build time against one copy', buildRatio(large, small.built, 'trikey'), 'at most', 1.2 * options.repeat),
    target(
      'compacting against building',
      Number(large.compacted?.ms) / Number(large.built.trikey?.ms),
      'at most',
      0.25,
    ),
    ...peakMemory(large),
    ...leads('as built', large.searched.trikey),
    ...leads('compacted', large.compacted?.searched),
  ];
}

export function sideBySideTargets(setup: Setup, comparison: Comparison): Target[] {
  const { options, stopWords } = setup;
  const { built, searched, counted, young, defaults, lemmas } = comparison;
  if (options.repeat > 1) return growthTargets(setup, comparison);
  const snippets = meanMs(defaults.trikey) / meanMs(lemmas?.searched);
  const ofEveryShape = [
    ...speeds(searched, 'lucene', leadsFor(OVER_LUCENE, stopWords, options.passages)),
    ...speeds(counted, 'lucene', leadsFor(OVER_LUCENE_COUNTING, stopWords, options.passages), ', only counting'),
    ...speeds(
      { trikey: partOf(young.trikey, YOUNG.later), lucene: partOf(young.lucene, YOUNG.later) },
      'lucene',
      OVER_LUCENE_YOUNG,
      ', after 1,600 queries',
    ),
    target('a query with snippets against one without', snippets, 'at most', 1.5),
    ...sizes(setup, comparison),
  ];
  if (options.passages) return ofEveryShape;
  return [
    ...ofEveryShape,
    ...speeds(searched, 'commongrams', { 'stop-phrase': 1 }),
    target('build time against Lucene', buildRatio(comparison, built, 'lucene'), 'at most', 1.5),
    target(
      'build time with lemmas against without',
      options.lemmas ? Number.NaN : Number(lemmas?.built.ms) / Number(built.trikey?.ms),
      'at most',
      1.3,
    ),
    target('build time against CommonGrams', buildRatio(comparison, built, 'commongrams'), 'under', 1),
    ...ownTargets(setup, comparison),
  ];
}
