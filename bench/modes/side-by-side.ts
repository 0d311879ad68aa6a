/** Trikey, its baseline, Lucene and Lucene with CommonGrams on the same documents and queries. */

import type { Built, Searched } from '../engines/contract.js';
import { triplesOf } from '../engines/trikey.js';
import { countsTable, LATENCY_HEAD, latencyCells, meanMs, partOf } from '../report/answers.js';
import { type Chart, type Findings, figure, MB, type Table, times } from '../report/findings.js';
import { ENGINES, type EngineName } from '../setup/options.js';
import type { Setup } from '../setup/setup.js';
import { classesOf, type Workload, YOUNG } from '../work/workload.js';
import { type Comparison, compare } from './comparison.js';
import { sideBySideTargets } from './targets.js';

const NAMES: Record<EngineName, string> = {
  trikey: 'Trikey',
  baseline: 'Trikey --baseline',
  lucene: 'Lucene',
  commongrams: 'Lucene with CommonGrams',
};

type Series = [name: string, Searched | undefined];

function pairTable(title: string, [ownName, own]: Series, [otherName, other]: Series, note?: string): Table {
  return {
    title,
    note,
    head: ['class', ownName, otherName, `${otherName} ÷ ${ownName}`],
    rows: (own ? [...classesOf(own.answers), undefined] : []).map((name) => {
      return [name ?? 'all', meanMs(own, name), meanMs(other, name), times(meanMs(other, name) / meanMs(own, name))];
    }),
  };
}

function queryTables(
  { options }: Setup,
  { timed }: Workload,
  { searched, counted, defaults, young, lemmas, compacted }: Comparison,
): Table[] {
  const classes = classesOf(timed);
  const ran = ENGINES.filter((engine) => searched[engine]);
  const rivals = searched.trikey ? ran.slice(1) : [];
  const warmed = ran.map((engine) => `${NAMES[engine]} ${figure(searched[engine]?.warmed ?? 0)}`).join(', ');
  // A file's counts are for whole documents, once each, without lemmas.
  const expected = options.lemmas || options.passages || options.repeat > 1 ? [] : timed;
  return [
    {
      title: 'The top 10 and an exact count: mean ms',
      note: `Searches that warmed each engine, in ${options.warm} s: ${warmed}.`,
      head: [
        'class',
        'queries',
        ...ran.map((engine) => NAMES[engine]),
        ...rivals.map((one) => `${NAMES[one]} ÷ Trikey`),
      ],
      rows: classes.map((name) => [
        name,
        timed.filter((query) => query.class === name).length,
        ...ran.map((engine) => meanMs(searched[engine], name)),
        ...rivals.map((engine) => times(meanMs(searched[engine], name) / meanMs(searched.trikey, name))),
      ]),
    },
    pairTable('Only counting documents: mean ms', ['Trikey', counted.trikey], ['Lucene', counted.lucene]),
    pairTable(
      'Each engine with its defaults: mean ms',
      ['Trikey', defaults.trikey],
      ['Lucene', defaults.lucene],
      'Trikey has lemmas, snippets and an exact count. Lucene gives its ordinary top 10, with none of those.',
    ),
    pairTable('Snippets, with lemmas: mean ms', ['without', lemmas?.searched], ['with', defaults.trikey]),
    ...Object.values(YOUNG).map((range) =>
      pairTable(
        `Queries ${figure(range[0] + 1)} to ${figure(range[1])} of a new process: mean ms`,
        ['Trikey', partOf(young.trikey, range)],
        ['Lucene', partOf(young.lucene, range)],
        'The top 10 and an exact count, with no other warming. Starting the runtime and opening the index are not counted.',
      ),
    ),
    {
      title: `After \`trikey compact\`, which took ${figure((compacted?.ms ?? 0) / 1000)} s`,
      head: ['class', ...LATENCY_HEAD],
      rows: compacted ? classes.map((name) => [name, ...latencyCells(compacted.searched, name)]) : [],
    },
    {
      title: 'Latency and postings read',
      head: ['class', 'engine', ...LATENCY_HEAD],
      rows: classes.flatMap((name) =>
        ran
          .filter((engine) => meanMs(searched[engine], name) >= 0)
          .map((engine) => [name, NAMES[engine], ...latencyCells(searched[engine], name)]),
      ),
    },
    countsTable('Trikey', searched.trikey?.answers ?? [], [
      ...rivals.map((engine): [string, Searched['answers']] => [NAMES[engine], searched[engine]?.answers ?? []]),
      ['Trikey, only counting', counted.trikey?.answers ?? []],
      ['Lucene, only counting', counted.lucene?.answers ?? []],
      ['Trikey, compacted', compacted?.searched.answers ?? []],
      [
        'the query file',
        expected.flatMap((one) => (one.expected === undefined ? [] : { ...one, total: one.expected })),
      ],
    ]),
    countsTable('Trikey in a new process', young.lucene ? (young.trikey?.answers ?? []) : [], [
      ['Lucene', young.lucene?.answers ?? []],
    ]),
  ];
}

function buildTables(
  { options, corpus }: Setup,
  { built, searched, defaults, lemmas, keyless, cold }: Comparison,
): Table[] {
  const { trikey, lucene = built.commongrams } = built;
  const builds: [name: string, Built | undefined, Searched?][] = [
    [NAMES.trikey, options.lemmas ? undefined : trikey, searched.trikey],
    ['Trikey with lemmas', options.lemmas ? trikey : lemmas?.built, defaults.trikey ?? searched.trikey],
    ['Trikey with `--stop-count 0 --frequent-count 0`', keyless],
    [NAMES.lucene, built.lucene, searched.lucene],
    [NAMES.commongrams, built.commongrams, searched.commongrams],
  ];
  const tables: Table[] = [
    {
      title: `Build on ${options.threads} threads`,
      note:
        lucene && `${lucene.version}, then merged into one segment in ${figure((lucene.mergeMs ?? 0) / 1000)} s more.`,
      head: [
        'engine',
        'seconds',
        'segments',
        'MB on disk',
        '÷ text',
        'peak MB building',
        'peak MB searching',
        'of it mapped',
      ],
      rows: builds.flatMap(([name, build, searches]) => {
        if (!build) return [];
        const { ms, segments, diskBytes = Number.NaN, peakBytes } = build;
        const ratio = times(diskBytes / (corpus.size.bytes * options.repeat));
        const peaks = [peakBytes, searches?.peakBytes, searches?.mappedBytes].map(
          (bytes) => (bytes ?? Number.NaN) / MB,
        );
        return [[name, ms / 1000, segments, diskBytes / MB, ratio, ...peaks]];
      }),
    },
  ];
  if (trikey?.report) {
    const { written, utilization, maxLoad } = trikey.report;
    const { postings, ms } = triplesOf(trikey, options.threads);
    const rate = `The three-component index builds at ${figure(postings / ms / 1000)} M postings/s.`;
    tables.push({
      title: "Trikey's indexes",
      note: `${rate} U is ${figure(utilization)} and M is ${figure(maxLoad)}.`,
      head: ['index', 'keys', 'postings', 'MB', 'bytes a posting', 'thread seconds'],
      rows: written.map((one) => {
        return [one.kind, one.keys, one.postings, one.bytes / MB, one.bytes / one.postings, one.taskMs / 1000];
      }),
    });
  }
  const head = ['`node -e 0`', '`trikey search`', 'difference'];
  const rows = cold ? [[cold.nodeMs, cold.searchMs, cold.searchMs - cold.nodeMs]] : [];
  return [...tables, { title: 'A cold process, median ms', head, rows }];
}

function charts(classes: string[], { built, searched }: Comparison): Chart[] {
  const series = (values: (engine: EngineName) => number[]): Chart['series'] =>
    ENGINES.map((engine) => ({ name: NAMES[engine], values: values(engine) }));
  return [
    {
      name: 'queries',
      title: 'Mean time of a query: top 10 with an exact count (shorter is better)',
      unit: 'milliseconds',
      scale: 'log',
      groups: classes,
      series: series((engine) => classes.map((name) => meanMs(searched[engine], name))),
    },
    {
      name: 'space',
      title: 'Disk and memory (shorter is better)',
      unit: 'MB',
      scale: 'linear',
      groups: ['index on disk', 'memory, building'],
      series: series((engine) => [built[engine]?.diskBytes, built[engine]?.peakBytes].map((n) => (n ?? 0) / MB)),
    },
  ];
}

export async function sideBySide(setup: Setup): Promise<Findings> {
  const workload = setup.workload();
  const comparison = await compare(setup, workload);
  return {
    data: comparison,
    tables: [...queryTables(setup, workload, comparison), ...buildTables(setup, comparison)],
    targets: sideBySideTargets(setup, comparison),
    charts: charts(classesOf(workload.timed), comparison),
  };
}
