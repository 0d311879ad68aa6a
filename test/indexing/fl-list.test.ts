import { expect, test } from 'vitest';
import { indexOf, lettered, scratchIndex } from '../scratch.js';

test('stop lemmas are the commonest lemmas, counted over all their forms', async () => {
  const index = await indexOf(['dog was fox is fox were zebra'], { stopCount: 3 });
  expect((await index.plan()).stopLemmas).toEqual(['be', 'fox', 'dog']);
});

test.each([
  ['the sample, when the input is more than a batch', 3, 'owl'],
  ['the input itself, when it is one batch', 100, 'dog'],
])('the FL-list is counted from %s', async (_, batchWords, lemma) => {
  const index = await scratchIndex();
  const options = { settings: { stopCount: 1 }, batchWords, sample: () => ['owl owl fox'] };
  await index.add(lettered(['fox fox', 'dog dog dog']), options);
  expect((await index.plan()).stopLemmas).toEqual([lemma]);
});

test('stats warns when the FL-list stops fitting, until a reindex', async () => {
  const index = await indexOf(['hello world']);
  expect((await index.stats()).warnings).toEqual([]);
  await index.add([{ id: 'book', text: 'the fox and the dog '.repeat(50) }]);
  expect((await index.stats()).warnings).toEqual([expect.stringMatching(/FL-list.*reindex/)]);
  await index.reindex();
  expect((await index.stats()).warnings).toEqual([]);
  expect((await index.plan()).stopLemmas[0]).toBe('the');
});
