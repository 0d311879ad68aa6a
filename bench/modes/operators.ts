/** Alternatives, wildcards, gaps and connectors, beside Lucene's spans and its intervals. */
import { join } from 'node:path';
import type { Searched } from '../engines/contract.js';
import { compileDriver, Lucene } from '../engines/lucene.js';
import { buildTrikey, searchTrikey } from '../engines/trikey.js';
import { countsTable, meanMs, meanPostings } from '../report/answers.js';
import { type Findings, target, times } from '../report/findings.js';
import type { Setup } from '../setup/setup.js';
import { OPERATOR_CLASSES } from '../work/draw.js';
import { classesOf } from '../work/workload.js';

const LEADS: Record<string, number> = {
  'or-near': 42.3,
  'gap-phrase': 17.91,
  'phrase-near-phrase': 12.6,
  'prefix-phrase': 9.9,
  'not-near': 7.47,
  'suffix-near': 6.93,
};

export async function operators(setup: Setup): Promise<Findings> {
  const workload = setup.workload(OPERATOR_CLASSES);
  const place = { folder: join(setup.scratch, 'trikey') };
  await buildTrikey(setup, place);
  const trikey = await searchTrikey(setup, place, workload);
  const lucene = new Lucene(setup, await compileDriver(setup), {});
  await lucene.build();
  const rivals: [string, Searched][] = [
    ['spans', await lucene.search(workload, false)],
    ['intervals', await lucene.search(workload, true)],
  ];

  const rows = classesOf(workload.timed).map((name) => {
    const isRight = ({ answers }: Searched): boolean =>
      answers.every((answer, i) => answer.class !== name || answer.total === trikey.answers[i].total);
    const right = rivals.filter(([, searched]) => isRight(searched));
    const [[way, best]] = (right.length > 0 ? right : rivals).toSorted(
      (a, b) => meanMs(a[1], name) - meanMs(b[1], name),
    );
    return {
      name,
      way: right.length > 0 ? way : `${way}; neither is right`,
      lead: meanMs(best, name) / meanMs(trikey, name),
    };
  });
  const expected = workload.timed.flatMap((one) => (one.expected === undefined ? [] : { ...one, total: one.expected }));
  return {
    data: { trikey, ...Object.fromEntries(rivals) },
    tables: [
      {
        title: 'Mean time of a query, in ms',
        note: "The ratio is to the faster of Lucene's two ways among those that count every query of the class right.",
        head: ['class', 'Trikey', 'postings read', 'spans', 'intervals', 'Lucene ÷ Trikey', 'by'],
        rows: rows.map(({ name, way, lead }) => [
          name,
          meanMs(trikey, name),
          meanPostings(trikey, name),
          ...rivals.map(([, searched]) => meanMs(searched, name)),
          times(lead),
          way,
        ]),
      },
      countsTable('Trikey', trikey.answers, [
        ...rivals.map(([way, { answers }]): [string, Searched['answers']] => [way, answers]),
        ['the query file', expected],
      ]),
    ],
    targets: rows.map(({ name, lead }) => target(`${name}: speed against Lucene`, lead, 'at least', LEADS[name] ?? 1)),
  };
}
