import { expect, onTestFinished, test } from 'vitest';
import { ScanThreads } from '../../app/threads/scan-threads.js';
import { openClosedIndex } from '../closed-index.js';
import { randomCollection } from '../model/collections.js';
import { randomQuery } from '../model/generate.js';
import { collect, lettered, scratchFolder, scratchIndex } from '../scratch.js';
import { Random, seeds } from '../seeds.js';
import { distantScanners } from './distant.js';

async function answer(router, query, options) {
  const { tookMs: _, stats, ...result } = await router.search(query, options);
  return { ...result, route: stats.route, lines: await collect(router.concordance(query, options)) };
}

test.each(seeds(3))('a divided search gives the hits, scores and lines of an undivided one (seed %i)', async (seed) => {
  const random = new Random(seed);
  const { folder, vocabulary, documents } = await randomCollection(random, 3000);
  const { store, router } = await openClosedIndex(folder);
  const scanners = distantScanners(store, () => random.chance(0.1));
  const [whole, divided] = [router(), router(store, undefined, scanners)];
  for (let i = 0; i < 30; i++) {
    const { query, options } = randomQuery(random, vocabulary, documents);
    const asked = {
      ...options,
      anywhere: random.chance(0.3),
      limit: random.pick([0, 3, 100]),
      offset: random.pick([0, 2]),
    };
    expect(await answer(divided, query, asked), query).toEqual(await answer(whole, query, asked));
  }
  expect(scanners.used.size).toBe(3);
});

async function closedIndexOf(texts: string[]) {
  const folder = scratchFolder();
  const index = await scratchIndex(folder);
  await index.add(lettered(texts), { settings: { language: 'none' } });
  await index.close();
  return openClosedIndex(folder);
}

test('a divided concordance goes on within a document that has more matches than one answer holds', async () => {
  const { store, router } = await closedIndexOf(['to be', 'to be '.repeat(9000), 'to be to be']);
  const lines = await collect(router(store, undefined, distantScanners(store)).concordance('"to be"', { context: 0 }));
  const inB = Array.from({ length: 9000 }, (_, i) => `b${2 * i}`);
  expect(lines.map(({ id, positions }) => id + positions[0])).toEqual(['a0', ...inB, 'c0', 'c2']);
});

test('the router of a divided search reads no long list, and counts each list once', async () => {
  const { store, router } = await closedIndexOf(Array(20).fill('who x x x x x x x are x x x x x x x '.repeat(4000)));
  let bytes = 0;
  const counting = {
    readDirectories: (parts) => store.readDirectories(parts),
    async readBlocks(ids) {
      const blocks = await store.readBlocks(ids);
      for (const block of blocks) bytes += block.length;
      return blocks;
    },
  };
  const options = { within: 20, snippets: false };
  const { stats } = await router(counting, undefined, distantScanners(store)).search('who are', options);
  expect(stats.bytesRead).toBe((await router().search('who are', options)).stats.bytesRead);
  expect(bytes).toBeLessThan(stats.bytesRead / 5);
});

test('threads scan once they have been earned, give the same answers, and can be cancelled', async () => {
  const { store, router } = await closedIndexOf(Array(20).fill('who x x x x x x are x x x x x x '.repeat(1000)));
  const threads = new ScanThreads(2, store, 2 ** 20);
  onTestFinished(() => threads.close());
  const outcomes = [];
  let onStart = () => undefined;
  const run = threads.run.bind(threads);
  threads.run = (...given) => {
    outcomes.push(run(...given));
    onStart();
    return outcomes.at(-1);
  };
  // Whatever the planner makes of this scan, it counts as about a third of what starting the threads costs.
  const accepts = threads.accepts.bind(threads);
  threads.accepts = () => accepts({ work: 35_000_000 });
  threads.leastShare = 1;
  const threaded = router(store, undefined, threads);
  const { hits, total } = await router().search('who x are', { within: 20 });
  for (let i = 0; outcomes.length === 0 && i < 10; i++) {
    expect(await threaded.search('who x are', { within: 20 })).toMatchObject({ hits, total });
    if (i === 0) expect(outcomes).toEqual([]);
  }
  expect((await Promise.all(outcomes)).map(({ result }) => result.total)).toEqual([10, 10]);

  const cancel = new AbortController();
  onStart = () => cancel.abort();
  const cancelled = threaded.search('who x are', { within: 20, signal: cancel.signal });
  await expect(cancelled).rejects.toMatchObject({ kind: 'cancelled' });
  await expect(outcomes[2]).rejects.toMatchObject({ kind: 'cancelled' });
});
