import { expect, test } from 'vitest';
import { ScanContext } from '../../engine/candidates/context.js';
import { Bm25 } from '../../engine/collect/bm25.js';
import { scan } from '../../engine/collect/scan.js';
import { planQuery, resolveQuery } from '../../engine/plan/resolve.js';
import { collect } from '../api/loopback.js';
import { openClosedIndex } from '../closed-index.js';
import { randomCollection } from '../model/collections.js';
import { randomQuery } from '../model/generate.js';
import { indexOf } from '../scratch.js';
import { Random, seeds } from '../seeds.js';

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

function mergeInAnyOrder(random: Random, collector, results) {
  const left = shuffled(random, [collector.empty(), ...results]);
  while (left.length > 1) {
    const at = random.integer(0, left.length - 2);
    left.splice(at, 2, collector.merge(left[at], left[at + 1]));
  }
  return left[0];
}

test.each(seeds(4))(
  'collecting over any division and merging equals collecting over the whole (seed %i)',
  async (seed) => {
    const random = new Random(seed);
    const { folder, model, vocabulary, documents } = await randomCollection(random, 3000);
    const index = await openClosedIndex(folder);
    let found = 0;
    for (let i = 0; i < 30; i++) {
      const { query, options } = randomQuery(random, vocabulary, documents);
      const isAnywhere = random.chance(0.15);
      const limit = random.pick([1, 3, 10, 1000]);
      const weights = checkWeights(random.pick([undefined, { bm25: 0.5 }, { rank: 0, bm25: 0 }]));
      const collectors = {
        count: () => DOCUMENT_COUNT,
        ranking: ({ pattern }, { snapshot, fetcher }) =>
          new RankingCollector(limit, weights, new Bm25(pattern, snapshot, fetcher), snapshot, fetcher),
        ...(!isAnywhere && { matches: () => MATCH_LIST }),
      };
      const expected = await model.search(query, { ...options, anywhere: true });
      const total = isAnywhere ? expected.hits.length - expected.total : expected.total;
      found += Number(total > 0);
      for (const [name, makeCollector] of Object.entries(collectors)) {
        const start = async () => {
          const call = await index.call();
          const resolved = await resolveQuery(query, options, call);
          const plan = await planQuery(isAnywhere ? resolved.furtherApart() : resolved.tree, call);
          return [plan, makeCollector(resolved, call), call.snapshot, new ScanContext(call.fetcher)] as const;
        };
        const whole = await start();
        const results = [];
        for (const slices of randomDivision(random, index.manifest.segments)) {
          for await (const result of scan(...(await start()), slices)) results.push(structuredClone(result));
        }
        const merged = mergeInAnyOrder(random, whole[1], results);
        expect(merged, `${name} of ${query}`).toEqual(await collect(...whole));
        if (name !== 'matches') expect(merged.total ?? merged, `${name} of ${query}`).toBe(total);
      }
    }
    expect(found).toBeGreaterThan(3);
  },
);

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
