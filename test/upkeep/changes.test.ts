import { expect, onTestFinished, test, vi } from 'vitest';
import { PartStore } from '../../worker/store/part-store.js';
import { expectSameConcordance, expectSameDocuments, expectSameSearch } from '../model/agreement.js';
import { randomDocument, randomQuery, randomSettings, randomVocabulary } from '../model/generate.js';
import { Model } from '../model/index.js';
import { collect, idsFound, indexOf, lettered, scratchFolder, scratchIndex } from '../scratch.js';
import { Random, seeds } from '../seeds.js';

/** An index and its model, changed together. */
async function startCollection(seed: number) {
  const random = new Random(seed);
  const vocabulary = randomVocabulary(random);
  const id = () => `d${random.integer(0, 24)}`;
  let settings = randomSettings(random);
  let folder = scratchFolder();
  let index = await scratchIndex(folder);
  let model = new Model(settings);

  const changes = {
    async add() {
      const documents = random.many(
        random.integer(1, 8),
        () =>
          (random.chance(0.2) && random.pick(model.documents())) ||
          randomDocument(random, vocabulary, id(), random.integer(0, random.pick([3, 30, 30, 150, 1500]))),
      );
      await index.add(documents, { settings, batchWords: random.pick([60, 100_000]) });
      await model.add(documents);
    },
    async delete() {
      const ids = random.many(random.pick([1, 3, 10, 200]), id);
      expect((await index.delete(ids)).deleted).toBe(
        [...new Set(ids)].filter((each) => model.entries.has(each)).length,
      );
      model.delete(ids);
    },
    async compact() {
      await index.compact();
      expect(await index.stats()).toMatchObject({ segments: Math.min(1, model.entries.size), deletedDocuments: 0 });
    },
    async reindex() {
      settings = randomSettings(random);
      await index.reindex({ settings, batchWords: random.pick([500, 100_000]) });
      model = await new Model(settings).add(model.documents());
    },
    async reopen() {
      await index.close();
      index = await scratchIndex(folder);
    },
    async backup() {
      folder = scratchFolder();
      await index.backup(folder);
      await changes.reopen();
    },
    async restore() {
      await index.close();
      const old = folder;
      folder = scratchFolder();
      index = await scratchIndex(folder);
      await index.restore(old);
    },
  };

  async function check() {
    await expectSameDocuments(index, model);
    for (let i = 0; i < 5; i++) {
      const { query, options } = randomQuery(random, vocabulary, model.documents());
      await expectSameSearch(index, model, query, { ...options, anywhere: true });
      if (i === 0) await expectSameConcordance(index, model, query, options);
    }
  }

  await changes.add();
  return { random, changes, check, verify: () => index.verify() };
}

test.each(seeds(8))(
  'after any sequence of changes, search equals a scan of the live documents (seed %i)',
  async (seed) => {
    const { random, changes, check, verify } = await startCollection(seed);
    const names = [...Object.keys(changes), 'add', 'add', 'add', 'add', 'delete'];
    for (let step = 0; step < 16; step++) {
      await changes[random.pick(names)]();
      await check();
    }
    expect((await verify()).problems).toEqual([]);
  },
);

test.each(seeds(3))('searches and deletes stay right while merges run (seed %i)', async (seed) => {
  const { changes, check, verify } = await startCollection(-seed);
  for (let round = 0; round < 4; round++) {
    await changes.add();
    await changes.add();
    await changes.delete();
    // `verify` waits its turn behind the merges that those changes made due.
    let merging = true;
    const verified = verify().finally(() => (merging = false));
    while (merging) {
      await check();
      await new Promise(setImmediate);
    }
    expect((await verified).problems).toEqual([]);
  }
});

test('a document deleted during a merge stays deleted', async () => {
  const index = await indexOf(['fox', 'fox', 'fox', 'fox']);
  await index.add([{ id: 'e', text: 'fox fox fox fox fox fox fox fox' }]);
  await index.delete(['b']);
  expect(await index.stats()).toMatchObject({ segments: 2 });
  await index.verify();
  expect(await index.stats()).toMatchObject({ segments: 1, documents: 4 });
  expect((await idsFound(index, 'fox')).sort()).toEqual(['a', 'c', 'd', 'e']);
});

test('verify finds nothing wrong while deletes replace the part that it is to check', async () => {
  const index = await indexOf(Array.from({ length: 100 }, (_, i) => ({ id: `${i}`, text: 'fox' })));
  await index.delete(['0']);
  const readBlocks = PartStore.prototype.readBlocks;
  const slowed = vi.spyOn(PartStore.prototype, 'readBlocks').mockImplementationOnce(async function (ids) {
    for (const id of ['1', '2', '3']) await index.delete([id]);
    return readBlocks.call(this, ids);
  });
  onTestFinished(() => slowed.mockRestore());
  expect((await index.verify()).problems).toEqual([]);
  expect(await index.stats()).toMatchObject({ deletedDocuments: 4 });
});

test('an id that comes again and again in one call ends with its last text', async () => {
  // Texts long enough to be looked up one at a time, each a batch, so that commits fall between the lookups.
  const texts = ['fox', 'dog', 'fox', 'dog', 'fox', 'dog', 'dog'].map((word) => word.padEnd(1_000_000));
  const index = await scratchIndex();
  const report = await index.add(
    texts.map((text) => ({ id: 'a', text })),
    { batchWords: 1 },
  );
  expect(report).toMatchObject({ added: 1, replaced: 5, unchanged: 1 });
  expect([await idsFound(index, 'fox'), await idsFound(index, 'dog')]).toEqual([[], ['a']]);
});

test('a concordance lists the commit it began on, though its segments are merged away and reindexed', async () => {
  const index = await scratchIndex(scratchFolder(), { cacheBytes: 1 });
  const documents = lettered(['the fox '.repeat(3000), 'a fox '.repeat(300)]);
  await index.add(documents, { batchWords: 1 });
  const lines = [];
  for await (const line of index.concordance('fox')) {
    if (lines.push(line) > 1) continue;
    await index.delete(['b']);
    await index.compact();
    await index.reindex({ settings: { maxDistance: 3 } });
  }
  expect(lines).toEqual(await (await new Model().add(documents)).concordance('fox'));
  expect(await collect(index.concordance('"a fox"'))).toEqual([]);
});

test('a search sees the old document or the new one, never both or neither', async () => {
  const index = await indexOf(['fox old']);
  const totals = new Set<number>();
  let busy = true;
  const changed = Promise.all([index.add([{ id: 'a', text: 'fox new' }]), index.reindex()]).finally(
    () => (busy = false),
  );
  for (; busy; await new Promise(setImmediate)) totals.add((await index.search('fox')).total);
  await changed;
  expect([...totals]).toEqual([1]);
});

test('adding the same documents again writes nothing', async () => {
  const index = await indexOf(['fox', 'dog']);
  expect(await index.add(lettered(['fox', 'dog']))).toMatchObject({ unchanged: 2, batches: 0 });
  expect(await index.add(lettered(['fox', { text: 'dog', rank: 1 }, 'owl']))).toMatchObject({
    unchanged: 1,
    replaced: 1,
    added: 1,
  });
});

test('an add that fails keeps its whole batches, and the same call resumes', async () => {
  const index = await scratchIndex();
  const documents = lettered(['fox', 'fox', 'fox']);
  const stop = new AbortController();
  const onProgress = ({ wordsIndexed }) => wordsIndexed > 0 && stop.abort();
  await expect(index.add(documents, { batchWords: 1, signal: stop.signal, onProgress })).rejects.toMatchObject({
    kind: 'cancelled',
  });
  expect(await index.add(documents)).toMatchObject({ unchanged: 1, added: 2 });
});

test('a bad document is refused by its id, and nothing stored is lost', async () => {
  const index = await indexOf(['fox']);
  await expect(
    index.add([
      { id: 'a', text: 'dog' },
      { id: 'b', text: 'fox', rank: 2 },
    ]),
  ).rejects.toThrow(/rank of document "b"/);
  expect(await idsFound(index, 'fox')).toEqual(['a']);
});

test('merges keep the segments of many small additions few', async () => {
  const index = await scratchIndex();
  for (let i = 0; i < 20; i++) await index.add([{ id: `${i}`, text: 'fox' }]);
  await index.verify();
  expect((await index.stats()).segments).toBeLessThanOrEqual(3);
});
