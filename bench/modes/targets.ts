/** The ratios that the project sets itself for each shape of the side-by-side run. They are meant for English prose. */
import { isDeepStrictEqual } from 'node:util';
import type { Built, Searched } from '../engines/contract.js';
import { type ColdStart, triplesOf } from '../engines/trikey.js';
import { keyOf, meanMs, meanPostings } from '../report/answers.js';
import { MB, type Target, target } from '../report/findings.js';
import { readSaved } from '../report/output.js';
import { type EngineName, runName } from '../setup/options.js';
import type { Setup } from '../setup/setup.js';
import { CLASSES } from '../work/draw.js';

export interface Comparison {
  built: Partial<Record<EngineName, Built>>;
  searched: Partial<Record<EngineName, Searched>>;
  /** The same queries, asked only how many documents match. */
  counted: Partial<Record<EngineName, Searched>>;
  snippets?: Searched;
  cold?: ColdStart;
  /** Where the build left several segments: the same searches after they are merged, as Lucene's are. */
  compacted?: { ms: number; searched: Searched };
}

const OVER_LUCENE = {
  'stop-near': 150,
  'stop-ordered': 70,
  'stop-pair': 40,
  'mixed-near': 30,
  'stop-phrase': 25,
  'long-phrase': 6,
  'wide-near': 5,
  'content-near': 1,
};

const OVER_LUCENE_IN_PASSAGES = {
  'stop-near': 25,
  'stop-ordered': 20,
  'stop-pair': 6,
  'mixed-near': 1.5,
  'stop-phrase': 12,
  'long-phrase': 1,
  'wide-near': 1,
  'content-near': 1,
};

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

function speeds({ searched }: Comparison, rival: keyof typeof RIVALS, limits: Record<string, number>): Target[] {
  return Object.entries(limits).map(([name, limit]) => {
    const ratio = meanMs(searched[rival], name) / meanMs(searched.trikey, name);
    return target(`${name}: speed against ${RIVALS[rival]}`, ratio, 'at least', limit);
  });
}

function countingSpeeds({ counted }: Comparison): Target[] {
  return CLASSES.map((name) => {
    const ratio = meanMs(counted.lucene, name) / meanMs(counted.trikey, name);
    return target(`${name}, only counting: speed against Lucene`, ratio, 'at least', 1);
  });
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
    ...speeds(comparison, 'baseline', OVER_BASELINE),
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
  const small: Comparison =
    saved && isDeepStrictEqual(saved.corpus, corpus.size) ? saved.data[0] : { built: {}, searched: {}, counted: {} };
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
    ...peakMemory(large),
    ...leads('as built', large.searched.trikey),
    ...leads('compacted', large.compacted?.searched),
  ];
}

export function sideBySideTargets(setup: Setup, comparison: Comparison): Target[] {
  const { options, corpus } = setup;
  const { built, searched, snippets } = comparison;
  if (options.repeat > 1) return growthTargets(setup, comparison);
  if (options.passages)
    return [...speeds(comparison, 'lucene', OVER_LUCENE_IN_PASSAGES), ...countingSpeeds(comparison)];
  if (options.lemmas) {
    const size = Number(built.trikey?.diskBytes) / corpus.size.bytes;
    return [
      target('whole index against the text', size, 'at most', 5.5),
      target('a query with snippets against one without', meanMs(snippets) / meanMs(searched.trikey), 'at most', 2),
      ...ownTargets(setup, comparison),
    ];
  }
  return [
    ...speeds(comparison, 'lucene', OVER_LUCENE),
    ...speeds(comparison, 'commongrams', { 'stop-phrase': 1 }),
    ...countingSpeeds(comparison),
    target('build time against Lucene', buildRatio(comparison, built, 'lucene'), 'at most', 2),
    target('build time against CommonGrams', buildRatio(comparison, built, 'commongrams'), 'under', 1),
    ...ownTargets(setup, comparison),
  ];
}
