/** How soon an expensive search hears of a deadline, and what it costs a cheap one beside it. */
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { openIndex } from '../../app/library.js';
import { toTrikeyError } from '../../common/api/errors.js';
import type { SearchIndex, SearchOptions } from '../../common/api/types.js';
import { buildTrikey } from '../engines/trikey.js';
import { percentile, timed } from '../measure/statistics.js';
import { type Findings, target, times } from '../report/findings.js';
import { announce, type Setup } from '../setup/setup.js';

const ROUNDS = 40;
/** The deadline for the whole of a search, which may be far from ending by then. */
const PATIENCE_MS = 3000;
const RIVALS = 8;

type Search = [query: string, options: SearchOptions];

function expensiveSearches([a, b, c, d, ...rest]: string[]): Record<string, Search> {
  const overlapping = [a, b, c, d, ...rest.slice(0, 3)].flatMap((word) => [`"${word} *"`, `"* ${word}"`]);
  return {
    'four common words, window 1,000': [`${a} ${b} ${c} ${d}`, { within: 1000, weights: { bm25: 1 } }],
    'thirty common words, window 1,000': [rest.slice(0, 30).join(' '), { within: 1000 }],
    'a baseline of ten common words': [`"${[a, b, c, d, ...rest.slice(0, 6)].join(' ')}"`, { baseline: true }],
    'fourteen overlapping phrases': [overlapping.join(' '), { within: 1000 }],
  };
}

/** Whether the search ended by its deadline. */
function run(index: SearchIndex, [query, options]: Search, signal: AbortSignal): Promise<boolean> {
  return index.search(query, { ...options, signal }).then(
    () => false,
    (error) => (signal.aborted ? true : Promise.reject(toTrikeyError(error))),
  );
}

/** By how much each search outlived a deadline somewhere within it. */
async function lateness(index: SearchIndex, search: Search, wholeMs: number): Promise<number[]> {
  const late: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const deadline = Math.ceil((0.8 * Math.min(wholeMs, 500) * (round + 1)) / ROUNDS);
    const { ms } = await timed(() => run(index, search, AbortSignal.timeout(deadline)));
    late.push(Math.max(0, ms - deadline));
  }
  return late;
}

/** From when each cheap search was due until its answer, while several copies of the expensive one run. */
async function waits(index: SearchIndex, search: Search, cheap: string): Promise<number[]> {
  const over = new AbortController();
  const rivals = Array.from({ length: RIVALS }, async () => {
    while (!(await run(index, search, over.signal))) await sleep(0);
  });
  const ms: number[] = [];
  try {
    while (ms.length < ROUNDS) {
      const due = performance.now() + 5;
      await sleep(5);
      await index.search(cheap, { snippets: false });
      ms.push(Math.max(0, performance.now() - due));
    }
  } finally {
    over.abort();
  }
  await Promise.all(rivals);
  return ms;
}

export async function stopping(setup: Setup): Promise<Findings> {
  const folder = join(setup.scratch, 'trikey');
  await buildTrikey(setup, { folder });
  const index = await openIndex(folder);
  const cheap = setup.stopWords.slice(20, 23).join(' ');
  const measured = [];
  try {
    for (const [name, search] of Object.entries(expensiveSearches(setup.stopWords))) {
      announce(`Stopping ${name}`);
      await run(index, search, AbortSignal.timeout(PATIENCE_MS));
      const whole = await timed(() => run(index, search, AbortSignal.timeout(PATIENCE_MS)));
      measured.push({
        name,
        whole,
        late: await lateness(index, search, whole.ms),
        waits: await waits(index, search, cheap),
      });
    }
  } finally {
    await index.close();
  }
  const spread = (ms: number[]): number[] => [percentile(ms, 50), Math.max(...ms)];
  return {
    data: measured,
    tables: [
      {
        title: 'Stopping an expensive search, in ms',
        note: `Each is stopped by ${ROUNDS} deadlines. Then ${ROUNDS} cheap searches run beside ${RIVALS} copies of it.`,
        head: [
          'search',
          'alone',
          'past its deadline, median',
          'worst',
          'a cheap one beside it, median',
          'worst',
          'worst ÷ alone',
        ],
        rows: measured.map(({ name, whole, late, waits }) => [
          name,
          whole.value ? `over ${PATIENCE_MS}` : whole.ms,
          ...spread(late),
          ...spread(waits),
          times(Math.max(...waits) / whole.ms),
        ]),
      },
    ],
    targets: [
      target('past a deadline, the worst', Math.max(...measured.flatMap(({ late }) => late)), 'at most', 20, ' ms'),
    ],
  };
}
