/** An index that grew call by call against one built at once, and the cost of one more small document. */
import { join } from 'node:path';
import { connect } from '../../app/library.js';
import { withServer } from '../engines/server.js';
import { buildTrikey, searchTrikey } from '../engines/trikey.js';
import { median, timed } from '../measure/statistics.js';
import { countsTable, meanMs } from '../report/answers.js';
import { type Findings, MB, target, times } from '../report/findings.js';
import { announce, type Setup } from '../setup/setup.js';
import { classesOf } from '../work/workload.js';

const CALLS = 100;
const SMALL_ADDS = 20;
const SMALL_WORDS = 200;

function timeSmallAdds({ corpus }: Setup, folder: string): Promise<number[]> {
  announce('Small documents go through serve');
  const { tokens, forms, length } = corpus.words;
  return withServer(['serve', '--index', folder], async ({ server }) => {
    const index = await connect(server);
    const ms: number[] = [];
    try {
      for (let i = 0; i < SMALL_ADDS; i++) {
        const from = Math.floor((i * length) / SMALL_ADDS);
        const text = Array.from(tokens.subarray(from, from + SMALL_WORDS), (form) => forms[form]).join(' ');
        ms.push((await timed(() => index.add([{ id: `small/${i}`, text }]))).ms);
      }
    } finally {
      await index.close();
    }
    return ms;
  });
}

export async function incremental(setup: Setup): Promise<Findings> {
  const workload = setup.workload();
  const measure = async (name: string, calls?: number[]) => {
    const place = { folder: join(setup.scratch, name) };
    return { built: await buildTrikey(setup, place, { calls }), searched: await searchTrikey(setup, place, workload) };
  };
  const documents = setup.corpus.size.documents * setup.options.repeat;
  const endOf = (call: number): number => Math.floor((call * documents) / CALLS);
  const calls = Array.from({ length: CALLS }, (_, call) => endOf(call + 1) - endOf(call)).filter((count) => count > 0);

  const bulk = await measure('bulk');
  const grown = await measure('grown', calls);
  const addMs = await timeSmallAdds(setup, join(setup.scratch, 'grown'));

  const inCalls = `${calls.length} calls`;
  const slowdown = (name?: string): number => meanMs(grown.searched, name) / meanMs(bulk.searched, name);
  const classes = classesOf(workload.timed);
  return {
    data: { bulk, grown, addMs },
    tables: [
      {
        title: 'One call against many',
        note: 'The time includes merging. The first call alone fixes the FL-list.',
        head: ['built in', 'seconds', 'segments', 'MB on disk', 'peak MB'],
        rows: [bulk, grown].map(({ built: { ms, segments, diskBytes, peakBytes } }, i) => {
          return [i === 0 ? 'one call' : inCalls, ms / 1000, segments, Number(diskBytes) / MB, peakBytes / MB];
        }),
      },
      {
        title: 'Mean time of a query, in ms',
        head: ['class', 'one call', inCalls, 'ratio'],
        rows: [...classes, undefined].map((name) => {
          return [name ?? 'all', meanMs(bulk.searched, name), meanMs(grown.searched, name), times(slowdown(name))];
        }),
      },
      countsTable('one call', bulk.searched.answers, [[inCalls, grown.searched.answers]]),
      {
        title: `Adding a document of ${SMALL_WORDS} words through \`serve\`, in ms`,
        head: ['first', `median of ${SMALL_ADDS}`, 'slowest'],
        rows: [[addMs[0], median(addMs), Math.max(...addMs)]],
      },
    ],
    targets: [
      target(`query time after ${inCalls} against one, all classes`, slowdown(), 'at most', 2),
      target(
        `query time after ${inCalls} against one, the worst class`,
        Math.max(...classes.map(slowdown)),
        'at most',
        2,
      ),
      target('adding a small document through `serve`, the slowest', Math.max(...addMs), 'under', 1000, ' ms'),
    ],
  };
}
