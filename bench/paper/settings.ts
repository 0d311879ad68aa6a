/** Whole builds under other settings: the paper's growth with MaxDistance (§ 6), and its open question (§ 8). */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { IndexSettings } from '../../common/api/types.js';
import type { Built, Searched } from '../engines/contract.js';
import { buildTrikey, searchTrikey, triplesOf } from '../engines/trikey.js';
import { countsTable, LATENCY_HEAD, latencyCells } from '../report/answers.js';
import { type Cell, type Findings, MB, times } from '../report/findings.js';
import type { Setup } from '../setup/setup.js';
import { NEUTRAL_CLASSES } from '../work/draw.js';
import type { Workload } from '../work/workload.js';
import { PAPER_COUNTS } from './batch.js';

/** § 6: gigabytes and minutes, for the three-component index and for all the indexes. */
const PAPER = [
  { maxDistance: 5, size: 425, time: 486, wholeSize: 746, wholeTime: 883 },
  { maxDistance: 7, size: 883, time: 759, wholeSize: 1230, wholeTime: 1171 },
  { maxDistance: 9, size: 1450, time: 1127, wholeSize: 1880, wholeTime: 1609 },
];

/** Stop and frequent counts: the paper's, and each moved alone. */
const SWEEP = [
  [100, 2100],
  [300, 2100],
  [700, 2100],
  [1500, 2100],
  [700, 0],
  [700, 6000],
];
/** A p99 of two classes needs more queries than a mean of one. */
const SWEEP_QUERY_FACTOR = 5;

interface Trial {
  settings: Partial<IndexSettings>;
  built: Built;
  searched?: Searched;
}

async function tryEach(setup: Setup, all: Partial<IndexSettings>[], workload?: Workload): Promise<Trial[]> {
  const place = { folder: join(setup.scratch, 'index') };
  const trials: Trial[] = [];
  for (const settings of all) {
    const built = await buildTrikey(setup, place, { settings });
    trials.push({ settings, built, searched: workload && (await searchTrikey(setup, place, workload)) });
    rmSync(place.folder, { recursive: true });
  }
  return trials;
}

export async function distances(setup: Setup): Promise<Findings> {
  const trials = await tryEach(
    setup,
    PAPER.map(({ maxDistance }) => ({ maxDistance, ...PAPER_COUNTS, postings: 'full' })),
  );
  const ours = trials.map(({ built }) => {
    const { postings, bytes, ms } = triplesOf(built, setup.options.threads);
    return {
      postings,
      size: bytes / MB,
      time: ms / 1000,
      wholeSize: Number(built.diskBytes) / MB,
      wholeTime: built.ms / 1000,
    };
  });
  type Measure = 'size' | 'time' | 'wholeSize' | 'wholeTime';
  const growth = (rows: Record<Measure, number>[], i: number, measure: Measure): number =>
    rows[i][measure] / rows[0][measure];
  const cells = (i: number, measure: Measure): Cell[] => [
    ours[i][measure],
    times(growth(ours, i, measure)),
    times(growth(PAPER, i, measure)),
  ];
  const head = ['MB', 'growth', 'in the paper', 'seconds', 'growth', 'in the paper'];
  const bars = (rows: Record<Measure, number>[]): number[] =>
    (['size', 'time'] as const).flatMap((measure) => [1, 2].map((i) => growth(rows, i, measure)));
  return {
    data: trials,
    tables: [
      {
        title: 'The three-component index with full postings',
        head: ['MaxDistance', 'M postings', ...head],
        rows: PAPER.map(({ maxDistance }, i) => [
          maxDistance,
          ours[i].postings / 1e6,
          ...cells(i, 'size'),
          ...cells(i, 'time'),
        ]),
      },
      {
        title: 'The whole index with full postings',
        head: ['MaxDistance', ...head, 'peak MB'],
        rows: PAPER.map(({ maxDistance }, i) => {
          return [maxDistance, ...cells(i, 'wholeSize'), ...cells(i, 'wholeTime'), trials[i].built.peakBytes / MB];
        }),
      },
    ],
    charts: [
      {
        name: 'growth',
        title: 'Growth of the three-component index with MaxDistance',
        unit: 'times its value at MaxDistance 5',
        scale: 'linear',
        groups: ['size', 'time'].flatMap((measure) => PAPER.slice(1).map((row) => `${measure} at ${row.maxDistance}`)),
        series: [
          { name: 'Trikey', values: bars(ours) },
          { name: 'The paper', values: bars(PAPER) },
        ],
      },
    ],
  };
}

export async function sweep(setup: Setup): Promise<Findings> {
  const workload = setup.workload(NEUTRAL_CLASSES, SWEEP_QUERY_FACTOR * setup.options.perClass);
  const settings = SWEEP.map(([stopCount, frequentCount]) => ({ stopCount, frequentCount }));
  const trials = await tryEach(setup, [{}, ...settings], workload);
  const [first, ...rest] = trials.map(({ searched }) => searched?.answers ?? []);
  return {
    data: trials,
    tables: [
      {
        title: 'Stop and frequent counts',
        note: `The same ${workload.timed.length} phrases and near queries of two to five words, drawn whatever their class.`,
        head: ['counts', 'stop', 'frequent', 'build seconds', 'MB on disk', ...LATENCY_HEAD],
        rows: trials.map(({ settings: given, built, searched }) => {
          const { stopCount = Number.NaN, frequentCount = Number.NaN } = built.report?.chosen ?? given;
          return [
            built.report?.chosen ? 'chosen' : 'given',
            stopCount,
            frequentCount,
            built.ms / 1000,
            Number(built.diskBytes) / MB,
            ...latencyCells(searched),
          ];
        }),
      },
      countsTable('the first setting', first, [['the other settings', rest.flat()]]),
    ],
  };
}
