import { expect, test } from 'vitest';
import { collect, idsFound, indexOf } from '../scratch.js';

const one = (id: string, text = 'red fox') => [{ id, text }];
const outcomes = (calls) => Promise.all(calls.map((call) => call.catch(({ kind }) => kind)));
const versionOf = async (index) => (await index.stats()).version;

test('adds that wait together share a commit, and each is told of its own documents', async () => {
  const index = await indexOf(['hen '.repeat(500)]);
  const before = await versionOf(index);
  const progress = [];
  const reports = await outcomes([
    index.add(one('first')),
    ...Array.from({ length: 20 }, (_, i) => index.add(one(`${i}`))),
    index.add([...one('0'), ...one('1', 'a blue jay')], { onProgress: (each) => progress.push(each) }),
    index.add(one('1', 'a blue jay')),
  ]);
  expect((await versionOf(index)) - before).toBeLessThan(10);
  expect(reports.slice(-3)).toMatchObject([
    { added: 1, replaced: 0, unchanged: 0, words: 2 },
    { added: 0, replaced: 1, unchanged: 1, words: 3 },
    { added: 0, replaced: 0, unchanged: 1, words: 0 },
  ]);
  expect(progress).toEqual([{ documentsRead: 1, wordsRead: 3, wordsIndexed: 3 }]);
  expect([(await index.search('fox')).total, await idsFound(index, 'jay')]).toEqual([20, ['1']]);
});

test('a call that is refused or cancelled fails alone', async () => {
  const index = await indexOf(['hen']);
  const cancelled = new AbortController();
  async function* breaking() {
    yield* one('broken');
    throw new Error('the source broke');
  }
  const calls = [
    index.add(one('b')),
    index.add(one('c')),
    index.add([...one('bad'), { id: '', text: 'fox' }]),
    index.add(one('d')),
    index.add(one('cancelled'), { signal: cancelled.signal }),
    index.add(one('other'), { settings: { maxDistance: 9 } }),
    index.add(breaking()),
    index.add(one('e'), { settings: { maxDistance: 5 } }),
    index.add(one('f'), {
      onProgress() {
        throw new Error('the callback broke');
      },
    }),
  ];
  cancelled.abort();
  const kinds = (await outcomes(calls)).map((outcome) => outcome.added ?? outcome);
  expect(kinds).toEqual([1, 1, 'invalid', 1, 'cancelled', 'conflict', 'internal', 1, 'internal']);
  expect((await idsFound(index, 'fox')).slice(0, 4)).toEqual(['b', 'c', 'd', 'e']);
});

test('adds and deletes take effect in the order of their calls', async () => {
  const index = await indexOf(['hen', 'hen']);
  const reports = await outcomes([
    index.add(one('x')),
    index.delete(['x', 'a']),
    index.delete(['a', 'b', 'y']),
    index.add(one('y')),
    index.add(one('x')),
    index.delete(['y']),
  ]);
  expect(reports).toMatchObject([
    { added: 1 },
    { deleted: 2, missing: [] },
    { deleted: 1, missing: ['a', 'y'] },
    { added: 1 },
    { added: 1 },
    { deleted: 1 },
  ]);
  expect((await collect(index.documents())).map(({ id }) => id)).toEqual(['x']);
});
