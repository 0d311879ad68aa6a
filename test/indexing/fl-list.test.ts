import { describe, expect, test } from 'vitest';
import { readManifestFile } from '../../common/manifest/file.js';
import { sampleRanking } from '../model/generate.js';
import { indexOf, lettered, scratchFolder, scratchIndex } from '../scratch.js';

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
    expect((await index.add(lettered([TEXT]), { settings })).chosen).toEqual({ stopCount: 3, frequentCount: 0 });
    expect((await index.stats()).settings).toEqual({
      ...settings,
      maxDistance: 5,
      stopCount: 3,
      frequentCount: 0,
      postings: 'compact',
    });
    expect(await index.add([{ id: 'more', text: 'x y z '.repeat(20) }])).not.toHaveProperty('chosen');
    await index.delete(['a']);
    expect(await index.reindex()).not.toHaveProperty('chosen');
    expect(await countsOf(index)).toEqual([700, 2100]);
  });

  test.each([
    ['compact', 0, false],
    ['full', 2, true],
  ])(
    'when chosen for %s postings, give %i frequently used lemmas, and records: %s',
    async (postings, frequent, hasRecords) => {
      const index = await indexOf([TEXT], { language: 'none', postings });
      expect(await countsOf(index)).toEqual([3, frequent]);
      const records = (await index.stats()).indexes.find(({ kind }) => kind === 'near-stop-word');
      expect(records?.postings > 0).toBe(hasRecords);
    },
  );

  test('may be named by a later call as they were chosen, or as their defaults, and in no other way', async () => {
    const index = await indexOf([TEXT], { language: 'none' });
    for (const settings of [{ stopCount: 700, frequentCount: 2100 }, { stopCount: 700 }, { stopCount: 3 }]) {
      expect(await index.add([{ id: JSON.stringify(settings), text: 'the a b' }], { settings })).toMatchObject({
        added: 1,
      });
    }
    expect(await countsOf(index)).toEqual([3, 0]);
    await expect(index.add([], { settings: { stopCount: 4 } })).rejects.toMatchObject({ kind: 'conflict' });
  });

  test('are not chosen if one is given, and then the default is a conflict like any other', async () => {
    const index = await indexOf([TEXT], { language: 'none', stopCount: 1 });
    expect(await countsOf(index)).toEqual([1, 2100]);
    await expect(index.add([], { settings: { stopCount: 700 } })).rejects.toMatchObject({ kind: 'conflict' });
  });

  test.each([
    ['chosen', {}, false],
    ['given', { stopCount: 700 }, true],
    ['chosen for full postings', { postings: 'full' }, true],
  ])('when %s (%j), give three rare stop words a key: %s', async (_, given, hasKey) => {
    const folder = scratchFolder();
    const index = await scratchIndex(folder);
    const options = { settings: { language: 'none', ...given }, batchWords: 3, sample: sampleRanking(named('w', 200)) };
    await index.add(lettered(['w0 w0 w0 w0', 'w0']), options);
    // The ranks of the two rarer words, counted from 1, multiply to the bound itself, and then to more.
    const { tripleBound = 3980 } = (await readManifestFile(folder)).layout.settings;
    const last = Math.floor(tripleBound / 20) - 1;
    const words = [0, 19, last, last + 1].map((number) => `w${number}`);
    // Words that are often apart have long lists and short keys, so a key is read wherever there is one.
    const apart = words.map((word) => `${word} x x x x x `.repeat(4000));
    await index.add(lettered([words.join(' '), apart.join('')]));
    const found = async (query: string) => {
      const { total, stats } = await index.search(query);
      return [total, stats.route === 'three-component'];
    };
    expect(await found(`w0 w19 w${last}`)).toEqual([1, true]);
    expect(await found(`w0 w19 w${last + 1}`)).toEqual([1, hasKey]);
  });
});
