import { expect, onTestFinished, test, vi } from 'vitest';
import { ByteWriter } from '../../common/format/bytes.js';
import { DirectoryWriter, splitPart } from '../../common/format/directory.js';
import { DOCUMENT_LEVEL } from '../../common/format/keys.js';
import { Fetcher } from '../../common/read/fetcher.js';
import { openClosedIndex } from '../closed-index.js';
import { expectSameConcordance, expectSameSearch } from '../model/agreement.js';
import { randomCollection } from '../model/collections.js';
import { randomQuery } from '../model/generate.js';
import { indexOf, scratchFolder } from '../scratch.js';
import { Random, seeds } from '../seeds.js';

/** The store's parts with each long list cut into tiny blocks, so that a small index has many ranges to fetch. */
function withTinyBlocks(store, blockBytes: number) {
  const parts = new Map();
  const cut = async (id) => {
    const [directory] = await store.readDirectories([id]);
    const blocks = await store.readBlocks(directory.blockIds());
    const [out, writer] = [new ByteWriter(), new DirectoryWriter()];
    for (let block = 0; block < blocks.length; block = directory.end(block)) {
      const bytes = Buffer.concat(blocks.slice(block, directory.end(block)));
      const step = directory.count(block) > 0 ? blockBytes : bytes.length;
      for (let at = 0; at < bytes.length; at += step)
        writer.add(directory.key(block), directory.count(block), bytes.subarray(at, at + step));
      out.append(bytes);
    }
    writer.finish(id, out);
    parts.set(`${id.segment}/${id.file}`, splitPart(id, out.written()));
    return parts.get(`${id.segment}/${id.file}`).directory;
  };
  return {
    readDirectories: (ids) => Promise.all(ids.map(cut)),
    readBlocks: async (ids) => ids.map(({ segment, file, block }) => parts.get(`${segment}/${file}`).blocks[block]),
  };
}

function counting(store) {
  const read = { trips: 0, bytes: 0 };
  const readBlocks = async (ids) => {
    const blocks = await store.readBlocks(ids);
    read.trips++;
    for (const block of blocks) read.bytes += block.length;
    return blocks;
  };
  return { read, partReader: { readDirectories: (ids) => store.readDirectories(ids), readBlocks } };
}

async function closedIndexOf(texts, settings) {
  const folder = scratchFolder();
  await (await indexOf(texts, settings, folder)).close();
  return openClosedIndex(folder);
}

test.each(seeds(2))('search equals a scan of the text when long lists come in ranges (seed %i)', async (seed) => {
  const random = new Random(seed);
  const { folder, model, vocabulary, documents } = await randomCollection(random, 20_000, {
    stopCount: [0, 2, 4, 8][seed % 4],
  });
  const index = await openClosedIndex(folder);
  const ranges = vi.spyOn(Fetcher.prototype, 'wantRange');
  onTestFinished(() => ranges.mockRestore());
  // Half of the routers can keep nothing, so what one step fetched must last until the next.
  const router = index.router(withTinyBlocks(index.store, random.pick([23, 64, 300])), seed % 2 ? 1 : undefined);
  await expectSameSearch(router, model, vocabulary.slice(0, 4).join(' '), { within: 20, baseline: true });
  for (let i = 0; i < 25; i++) {
    const { query, options } = randomQuery(random, vocabulary.slice(0, 6), documents);
    const asked = { ...options, within: options.within && Math.min(options.within, 70), baseline: random.chance(0.15) };
    await expectSameSearch(router, model, query, {
      ...asked,
      anywhere: random.chance(0.3),
      limit: 20,
      snippets: false,
    });
    if (i % 6 === 0) await expectSameConcordance(router, model, query, asked);
  }
  expect(ranges.mock.calls.filter(([, from]) => from > 0).length).toBeGreaterThan(0);
});

test('a rare word beside a common one fetches little of the long list, and reading all of it takes few trips', async () => {
  const random = new Random(1);
  const filler = () => random.many(500_000, () => `the${' x'.repeat(random.integer(0, 4))}`).join(' ');
  const texts = [filler(), `${filler()} the unicorn`, filler()];
  const index = await closedIndexOf(texts, { language: 'none', stopCount: 0, frequentCount: 0, maxDistance: 2 });
  const search = async (query, options) => {
    const { read, partReader } = counting(index.store);
    return { read, ...(await index.router(partReader).search(query, { limit: 0, within: 9, ...options })) };
  };
  const leaping = await search('the unicorn', {});
  const whole = await search('the unicorn', { baseline: true });
  expect([leaping.total, whole.total]).toEqual([1, 1]);
  expect(whole.read.bytes).toBeGreaterThan(whole.stats.bytesRead);
  expect(leaping.read.bytes).toBeLessThan(whole.stats.bytesRead / 2);
  expect(whole.read.trips).toBeLessThan(7);
});

test('a count fetches no document-level list, and a ranking does', async () => {
  const router = (await closedIndexOf(['red fox', 'fox and red hen'], { language: 'none' })).router();
  const want = vi.spyOn(Fetcher.prototype, 'want');
  onTestFinished(() => want.mockRestore());
  const documentLevel = () => want.mock.calls.filter(([, key]) => key.startsWith(DOCUMENT_LEVEL)).length;
  expect(await router.search('red fox', { limit: 0 })).toMatchObject({ total: 2 });
  expect(documentLevel()).toBe(0);
  await router.search('red fox');
  expect(documentLevel()).toBe(2);
});

test('with its documents in the cache, a search takes one round trip for all its lists', async () => {
  const index = await closedIndexOf(['red fox and blue hen', 'blue fox and red hen'], {
    language: 'none',
    stopCount: 2,
  });
  const { read, partReader } = counting(index.store);
  const router = index.router(partReader);
  await router.search('and', { snippets: false });
  read.trips = 0;
  expect(await router.search('red fox blue hen', { snippets: false })).toMatchObject({ total: 2 });
  expect(read.trips).toBe(1);
});
