import { expect, test } from 'vitest';
import { expectSameConcordance, expectSameSearch } from '../model/agreement.js';
import {
  randomDocuments,
  randomQuery,
  randomSettings,
  randomText,
  randomVocabulary,
  sampleRanking,
} from '../model/generate.js';
import { Model } from '../model/index.js';
import { scratchFolder, scratchIndex } from '../scratch.js';
import { Random, seeds } from '../seeds.js';

async function compareWithModel(random: Random, words: number, batchWords: number, queries: number, isBounded = false) {
  const vocabulary = randomVocabulary(random);
  const documents = randomDocuments(random, vocabulary, words);
  const chosen = isBounded && { stopCount: undefined, frequentCount: undefined, postings: 'compact' };
  const settings = { ...randomSettings(random), ...chosen };
  const index = await scratchIndex(scratchFolder(), { threads: random.integer(1, 3) });
  // A sample in which other words are common gives an FL-list that does not fit the text.
  let sample = random.chance(0.4) ? () => [randomText(random, vocabulary.toReversed(), 300)] : undefined;
  // The words are spread over ranks at which some of their triples have keys and some do not.
  if (isBounded)
    sample = sampleRanking(
      vocabulary.slice(0, 40).flatMap((word, i) => [word, ...random.many(random.integer(0, 16), (j) => `f${i}x${j}`)]),
    );
  await index.add(documents, { settings, batchWords, sample });
  const model = await new Model(settings).add(documents);

  let matched = 0;
  for (let i = 0; i < queries; i++) {
    const { query, options } = randomQuery(random, vocabulary, documents);
    const page = random.chance(0.3) && { limit: random.integer(0, 5), offset: random.integer(0, 6) };
    const weights = random.chance(0.3) ? { rank: 0.2, bm25: 0.5, proximity: random.pick([0, 0.3]) } : undefined;
    const asked = { ...options, ...page, weights, anywhere: random.chance(0.4), baseline: random.chance(0.15) };
    if ((await expectSameSearch(index, model, query, asked)) > 0) matched++;
    if (i % 3 === 0) await expectSameConcordance(index, model, query, { ...options, context: random.pick([0, 2, 8]) });
  }
  expect(matched).toBeGreaterThan(queries / 8);
}

test.each(seeds(10))('search equals a scan of the text, whatever the settings and batches (seed %i)', (seed) => {
  const random = new Random(seed);
  return compareWithModel(random, random.integer(300, 1500), random.pick([200, 600, 10_000]), 80);
});

test.each(seeds(3))('search equals a scan of long lists built on threads (seed %i)', (seed) => {
  const random = new Random(-seed);
  return compareWithModel(random, 26_000, random.pick([13_000, 100_000]), 30);
});

test.each(seeds(4))('search equals a scan of the text where rare triples have no keys (seed %i)', (seed) => {
  return compareWithModel(new Random(1000 + seed), 1500, 600, 80, true);
});

test('a match may fill the widest window, and no more', async () => {
  const apart = (span: number) => ({
    id: `${span}`,
    text: `${'x '.repeat(span % 37)}north ${'x '.repeat(span - 1)}south`,
  });
  const documents = [31, 32, 33, 63, 64, 65, 999, 1000, 1001].map(apart);
  const index = await scratchIndex();
  await index.add(documents);
  const model = await new Model().add(documents);
  const totals = [];
  for (const within of [30, 31, 32, 33, 64, 999, 1000]) {
    totals.push(await expectSameSearch(index, model, 'south north', { within }));
    await expectSameSearch(index, model, '"north *" x south', { within, ordered: true });
  }
  expect(totals).toEqual([0, 1, 2, 3, 5, 7, 8]);
});
