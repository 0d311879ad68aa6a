import { expect, test, vi } from 'vitest';
import type { Engine } from '../../common/api/engine.js';
import { TrikeyError } from '../../common/api/errors.js';
import type { ConcordanceLine, DocumentInfo, Hit, IndexPlan, SearchResult } from '../../common/api/types.js';
import { collect, plateau, untilAborted } from './loopback.js';
import { NO_HITS, remote, STATS } from './remote-engine.js';

const LINE: ConcordanceLine = {
  id: 'книга',
  positions: [0, 2],
  span: 2,
  left: '',
  match: 'who 😀 you',
  right: ', sir',
  highlights: [
    [0, 3],
    [7, 10],
  ],
};

test('a result keeps its doubles, its zeros and its absent fields', async () => {
  const result: SearchResult = {
    total: 2 ** 32 + 1,
    tookMs: 0.1 + 0.2,
    hits: [
      { id: 'a', title: '', score: 1 / 3, span: 0, positions: [0], snippet: '\ufeffwho', highlights: [[0, 3]] },
      { id: 'b', score: 0, span: 2, positions: [5, 7] },
      { id: 'c', score: 5e-324, span: 0, positions: [], snippet: '', highlights: [], anywhere: true },
    ],
    stats: { postingsRead: 431, bytesRead: 2 ** 40, route: 'three-component' },
    explain: {
      window: 5,
      words: [
        { word: 'the', exact: true, lemmas: [{ lemma: 'the', class: 'stop', flNumber: 0 }] },
        { word: 'whale', exact: false, lemmas: [{ lemma: 'whale', class: 'ordinary' }] },
      ],
      keys: [{ kind: 'near-stop-word', lemmas: ['whale'], postings: 1, bytes: 9 }],
      baseline: { postings: 504_000, bytes: 0 },
    },
  };
  const client = await remote({ search: async (query) => (query === 'none' ? NO_HITS : result) });
  expect(await client.search('some')).toStrictEqual(result);
  expect(await client.search('none')).toStrictEqual(NO_HITS);
});

test('options reach the engine, with zero apart from absent', async () => {
  const search = vi.fn<Engine['search']>(async () => NO_HITS);
  const client = await remote({ search });
  const flags = {
    ordered: true,
    exact: true,
    baseline: true,
    anywhere: true,
    explain: true,
    snippets: false,
    matchCase: true,
    matchAccents: true,
  };
  const options = {
    ...flags,
    where: ['a=1'],
    within: 0,
    limit: 0,
    offset: 2 ** 31 - 1,
    weights: { rank: 0, bm25: 0.1 + 0.2 },
  };
  await client.search('кто ты', options);
  await client.search('who');
  expect(search.mock.calls[0]).toStrictEqual(['кто ты', { ...options, signal: expect.any(AbortSignal) }]);
  const { within, limit, weights, snippets } = search.mock.calls[1][1] ?? {};
  expect([within, limit, weights, snippets]).toEqual([undefined, undefined, undefined, true]);
});

test('a page of 1,000 long snippets arrives', async () => {
  const snippet = 'слово '.repeat(1000);
  const hit = (n: number): Hit => ({ id: `${n}`, score: 1, span: 0, positions: [n], snippet, highlights: [[0, 5]] });
  const result = { ...NO_HITS, hits: Array.from({ length: 1000 }, (_, n) => hit(n)) };
  const client = await remote({ search: async () => result });
  expect(await client.search('слово')).toStrictEqual(result);
});

test('stats, plan and documents of a cluster arrive as they are', async () => {
  const plan: IndexPlan = {
    stopLemmas: ['the', 'и'],
    files: [
      { file: 0, holds: 'text', phase: 0, share: 0.25, workers: [] },
      { file: 1, holds: 'triples', phase: 1, share: 0.75, first: [0, 0], groups: [[0, 1]], workers: ['a', 'b'] },
    ],
  };
  const documents: DocumentInfo[] = [
    { id: 'a', words: 0, rank: 0 },
    { id: 'b', words: 9, rank: 0.1, title: '', source: '/b.txt' },
  ];
  const client = await remote({
    stats: async () => STATS,
    plan: async () => plan,
    documents: async function* () {
      yield* documents;
    },
  });
  expect(await client.stats()).toStrictEqual(STATS);
  expect(await client.plan()).toStrictEqual(plan);
  expect(await collect(client.documents())).toStrictEqual(documents);
});

test('a concordance waits for its reader, and ends when the reader leaves', async () => {
  let made = 0;
  let closed = false;
  const client = await remote({
    concordance: async function* () {
      try {
        for (; ; made++) yield { ...LINE, left: 'word '.repeat(200) };
      } finally {
        closed = true;
      }
    },
  });
  for await (const line of client.concordance('who you')) {
    expect(line.match).toBe(LINE.match);
    expect(await plateau(() => made)).toBeLessThan(10_000);
    break;
  }
  await vi.waitUntil(() => closed, 10_000);
});

test('a line is sent without waiting for the next match', async () => {
  const client = await remote({
    concordance: async function* (_, options) {
      yield LINE;
      await untilAborted(options?.signal);
    },
  });
  const controller = new AbortController();
  const lines = client.concordance('who you', { signal: controller.signal })[Symbol.asyncIterator]();
  expect((await lines.next()).value).toStrictEqual(LINE);
  controller.abort();
  await expect(lines.next()).rejects.toMatchObject({ kind: 'cancelled' });
});

test('a concordance that fails midway does not look complete', async () => {
  const client = await remote({
    concordance: async function* () {
      for (let n = 0; n < 10_000; n++) yield LINE;
      throw new TrikeyError('corrupt', 'block 7 is damaged');
    },
  });
  await expect(collect(client.concordance('who'))).rejects.toMatchObject({
    kind: 'corrupt',
    message: 'block 7 is damaged',
  });
});
