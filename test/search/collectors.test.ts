import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ScanContext } from '../../engine/candidates/context.js';
import { byScoreThenId } from '../../engine/collect/ranking.js';
import { scanHere } from '../../engine/collect/task.js';
import { firstOf, TopK } from '../../engine/collect/top-k.js';
import { openClosedIndex } from '../closed-index.js';
import { expectSameSearch } from '../model/agreement.js';
import { randomCollection } from '../model/collections.js';
import { randomQuery } from '../model/generate.js';
import { collect, indexOf } from '../scratch.js';
import { Random, runs, seeds } from '../seeds.js';
import { distantScanners } from './distant.js';

function shuffled(random: Random, items) {
  return items
    .map((item) => [random.fraction(), item])
    .sort((a, b) => a[0] - b[0])
    .map(([, item]) => item);
}

/** Every segment cut at random places, empty slices included, and the slices dealt out in any order. */
function randomDivision(random: Random, segments) {
  const shares = random.many(random.integer(1, 4), () => []);
  for (const [segment, { documents }] of segments.entries()) {
    const cuts = [0, documents, ...random.many(random.integer(0, 4), () => random.integer(0, documents))];
    cuts.sort((a, b) => a - b);
    for (let i = 1; i < cuts.length; i++) random.pick(shares).push({ segment, from: cuts[i - 1], to: cuts[i] });
  }
  return shares.map((slices) => shuffled(random, slices));
}

/** The results of a scan over some slices, by a call that shares nothing with any other. */
async function resultsOf(index, plan, goal, slices) {
  const results = [];
  for (let left = slices; left.length > 0; ) {
    const { snapshot, lexicon, fetcher } = await index.call();
    const { result, rest } = await scanHere(plan, goal, left, snapshot, new ScanContext(lexicon.settings, fetcher));
    results.push(structuredClone(result));
    left = rest;
  }
  return results;
}

const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const inTextOrder = (a, b) => a.segment - b.segment || a.ordinal - b.ordinal || a.positions[0] - b.positions[0];
const MERGES = {
  count: sum,
  matches: (results) => results.flat().sort(inTextOrder),
  rank: (results, { limit }) => ({
    total: sum(results.map(({ total }) => total)),
    best: firstOf(
      results.map(({ best }) => best),
      limit,
      byScoreThenId,
    ),
  }),
};

test.each(seeds(3))(
  'collecting over any division and merging equals collecting over the whole (seed %i)',
  async (seed) => {
    const random = new Random(seed);
    const { folder, model, vocabulary, documents } = await randomCollection(random, 3000);
    const index = await openClosedIndex(folder);
    const { segments } = index.manifest;
    const all = segments.map(({ documents }, segment) => ({ segment, from: 0, to: documents }));
    // The router hands over the plans and goals of its calls, and scans for itself when that fails.
    const tasks = [];
    const listening = {
      ...distantScanners(index.store),
      async run(_, task) {
        tasks.push(task);
        throw new Error('it is down');
      },
    };
    const router = index.router(index.store, undefined, listening);
    const kinds = new Set();
    let found = 0;
    for (let i = 0; i < 30; i++) {
      const { query, options } = randomQuery(random, vocabulary, documents);
      const asked = {
        ...options,
        anywhere: random.chance(0.15),
        limit: random.pick([0, 1, 3, 10, 1000]),
        weights: random.pick([undefined, { bm25: 0.5 }, { rank: 0, bm25: 0 }]),
      };
      found += Number((await expectSameSearch(router, model, query, asked)) > 0);
      await collect(router.concordance(query, { ...options, context: 0 }));
      for (const [plan, goal] of new Map(tasks.splice(0).map((task) => [task.plan, task.goal]))) {
        const results = [];
        for (const slices of randomDivision(random, segments))
          results.push(...(await resultsOf(index, plan, goal, slices)));
        const merge = MERGES[goal.kind];
        const whole = await resultsOf(index, plan, goal, all);
        expect(merge(shuffled(random, results), goal), `${goal.kind} of ${query}`).toEqual(merge(whole, goal));
        kinds.add(goal.kind);
      }
    }
    expect(found).toBeGreaterThan(3);
    expect(kinds).toEqual(new Set(Object.keys(MERGES)));
  },
);

test('a top-k keeps what a sort would put first, and knows its worst once it is full', () => {
  const lowestFirst = (a: number, b: number) => a - b;
  const property = fc.property(fc.array(fc.nat(20), { size: 'medium' }), fc.nat(12), (items, limit) => {
    const best = new TopK(limit, lowestFirst);
    for (const [i, item] of items.entries()) {
      best.offer(item);
      expect(best.worst).toBe(items.slice(0, i + 1).sort(lowestFirst)[limit - 1]);
    }
    const expected = items.toSorted(lowestFirst).slice(0, limit);
    expect(best.sorted()).toEqual(expected);
    const shares = [0, 1, 2].map((share) =>
      items
        .filter((_, i) => i % 3 === share)
        .sort(lowestFirst)
        .slice(0, limit),
    );
    expect(firstOf(shares, limit, lowestFirst)).toEqual(expected);
  });
  fc.assert(property, runs(200));
});

test('thousands of tied documents are ranked by id, on any page', async () => {
  const ids = Array.from({ length: 5000 }, (_, i) => `${(i * 7919) % 5000}`);
  const index = await indexOf(
    ids.map((id) => ({ id, text: 'red fox' })),
    { language: 'none' },
  );
  for (const offset of [0, 2500, 4995]) {
    const { total, hits } = await index.search('fox red', { offset, snippets: false });
    expect([total, hits.map(({ id }) => id)]).toEqual([5000, ids.toSorted().slice(offset, offset + 10)]);
  }
});
