/** Counts, fillers, sorted lines and collocates, beside Lucene's spans over an array of term numbers. */
import { join } from 'node:path';
import { compileDriver, measureLucene } from '../engines/lucene.js';
import { buildTrikey, searchTrikey } from '../engines/trikey.js';
import { countsTable, meanMs } from '../report/answers.js';
import { type Findings, target, times } from '../report/findings.js';
import type { Setup } from '../setup/setup.js';
import type { QueryClass } from '../work/draw.js';

const LEADS = {
  'count-stop-near': 25.2,
  'count-stop-phrase': 30.6,
  fillers: 10.8,
  'sorted-page': 3.15,
  'phrase-collocates': 3.6,
  'word-collocates': 1,
} satisfies Partial<Record<QueryClass, number>>;

export async function counting(setup: Setup): Promise<Findings> {
  const workload = setup.workload(Object.keys(LEADS) as QueryClass[]);
  const place = { folder: join(setup.scratch, 'trikey') };
  await buildTrikey(setup, place);
  const trikey = await searchTrikey(setup, place, workload);
  const { searched: lucene } = await measureLucene(setup, await compileDriver(setup), workload);
  const lead = (name: string): number => meanMs(lucene, name) / meanMs(trikey, name);
  return {
    data: { trikey, lucene },
    tables: [
      {
        title: 'Mean time of a query, in ms',
        head: ['class', 'Trikey', 'Lucene', 'Lucene ÷ Trikey'],
        rows: Object.keys(LEADS).map((name) => [name, meanMs(trikey, name), meanMs(lucene, name), times(lead(name))]),
      },
      countsTable('Trikey', trikey.answers, [['Lucene', lucene.answers]]),
    ],
    targets: Object.entries(LEADS).map(([name, limit]) =>
      target(`${name}: speed against Lucene`, lead(name), 'at least', limit),
    ),
  };
}
