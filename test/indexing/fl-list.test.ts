import { describe, expect, test } from 'vitest';
import { sampleRanking } from '../model/generate.js';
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

describe('the stop and frequent counts', () => {
  const named = (letter: string, count: number) => Array.from({ length: count }, (_, i) => `${letter}${i}`);
  // Of 112,000 words, a stop lemma has 14 and a frequently used one 7.
  const TEXT = `${'the '.repeat(111_946)}${'a b '.repeat(14)}${'c '.repeat(13)}${'d '.repeat(7)}${'e '.repeat(6)}`;
  const countsOf = async (index) => {
    const { stopCount, frequentCount } = (await index.stats()).settings;
    return [stopCount, frequentCount];
  };

  test('are chosen from the text, reported once, and chosen again by a reindex', async () => {
    const index = await scratchIndex();
    const settings = { language: 'none' };
    expect((await index.add(lettered([TEXT]), { settings })).chosen).toEqual({ stopCount: 3, frequentCount: 2 });
    expect((await index.stats()).settings).toEqual({
      ...settings,
      maxDistance: 5,
      stopCount: 3,
      frequentCount: 2,
      postings: 'compact',
    });
    expect(await index.add([{ id: 'more', text: 'x y z '.repeat(20) }])).not.toHaveProperty('chosen');
    await index.delete(['a']);
    expect(await index.reindex()).not.toHaveProperty('chosen');
    expect(await countsOf(index)).toEqual([700, 2100]);
  });

  test('may be named by a later call as they were chosen, or as their defaults, and in no other way', async () => {
    const index = await indexOf([TEXT], { language: 'none' });
    for (const settings of [{ stopCount: 700, frequentCount: 2100 }, { stopCount: 700 }, { stopCount: 3 }]) {
      expect(await index.add([{ id: JSON.stringify(settings), text: 'the a b' }], { settings })).toMatchObject({
        added: 1,
      });
    }
    expect(await countsOf(index)).toEqual([3, 2]);
    await expect(index.add([], { settings: { stopCount: 4 } })).rejects.toMatchObject({ kind: 'conflict' });
  });

  test('are not chosen if one is given, and then the default is a conflict like any other', async () => {
    const index = await indexOf([TEXT], { language: 'none', stopCount: 1 });
    expect(await countsOf(index)).toEqual([1, 2100]);
    await expect(index.add([], { settings: { stopCount: 700 } })).rejects.toMatchObject({ kind: 'conflict' });
  });

  test.each([
    ['chosen', {}, 'two-component'],
    ['given', { stopCount: 700 }, 'three-component'],
    ['chosen for full postings', { postings: 'full' }, 'three-component'],
  ])('when %s (%j), leave three rare stop words to %s keys', async (_, given, route) => {
    const index = await scratchIndex();
    const options = { settings: { language: 'none', ...given }, batchWords: 3, sample: sampleRanking(named('w', 100)) };
    await index.add(lettered(['w0 w49 w69 w70', 'w70 w0']), options);
    const found = async (query: string) => {
      const { total, stats } = await index.search(query);
      return [total, stats.route];
    };
    // 50 · 70 is the bound itself.
    expect(await found('w0 w49 w69')).toEqual([1, 'three-component']);
    expect(await found('w0 w49 w70')).toEqual([1, route]);
  });
});
