/** A thread's forward ring is as large as any cache has asked for, so every index in this file has a tiny cache. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { openIndex } from '../../app/index.js';
import { ringOf } from '../../common/read/forward-ring.js';
import { allocate } from '../../common/simd/heap.js';
import { openClosedIndex } from '../closed-index.js';
import { collect } from '../scratch.js';
import { Random } from '../seeds.js';
import { spendBudgets } from './turns.js';

const CACHE_BYTES = 2 ** 20;
const COMMON = ['a', 'b', 'c', 'd', 'e', 'f', 'g'];
const random = new Random(1);
const wordsOf = (count: number) =>
  random.many(count, () => (random.chance(0.0006) ? random.pick(['fox', 'owl']) : random.pick(COMMON)));
/** The first is by itself longer than the ring, and is one sentence. */
const WORDS = [['alpha', 'first'].concat(wordsOf(1_100_000), 'last', 'omega'), ...random.many(20, () => wordsOf(5000))];
let folder: string;

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'trikey-test-'));
  const index = await openIndex(folder, { threads: 1, cacheBytes: CACHE_BYTES });
  const documents = WORDS.map((words, i) => ({ id: `${i}`, text: words.join(' ') }));
  await index.add(documents, { settings: { language: 'none', stopCount: 0, frequentCount: 0 } });
  await index.close();
  return () => rmSync(folder, { recursive: true });
});

/** Its blocks come later, as from a worker, so that other calls use the ring while one waits. */
async function openRouter(fails = () => false) {
  const { store, router } = await openClosedIndex(folder);
  const reader = {
    readDirectories: (parts) => store.readDirectories(parts),
    readBlocks: (ids) => (fails() ? Promise.reject(new Error('it is down')) : store.readBlocks(ids)),
  };
  return router(reader, CACHE_BYTES);
}

function placesOf(phrase: string[]): [document: number, at: number][] {
  const places = [];
  for (const [document, words] of WORDS.entries())
    for (let at = words.indexOf(phrase[0]); at >= 0; at = words.indexOf(phrase[0], at + 1))
      if (phrase.every((word, i) => words[at + i] === word)) places.push([document, at]);
  return places;
}

const around = (document, at: number, length: number, context: number) =>
  WORDS[document].slice(Math.max(0, at - context), at + length + context);

function tally(words: string[]) {
  const counts = {};
  for (const word of words) counts[word] = (counts[word] ?? 0) + 1;
  return counts;
}

async function expectAnswers(router, phrase: string[]) {
  const query = `"${phrase.join(' ')}"`;
  const places = placesOf(phrase);
  const { length } = phrase;
  const [{ hits }, lines, { collocates }, { groups }, sorted] = await Promise.all([
    router.search(query, { limit: 100 }),
    collect(router.concordance(query, { context: 4 })),
    router.collocates(query, { minCount: 1, left: 3, right: 3 }),
    router.count(query, { by: ['right'] }),
    collect(router.concordance(query, { context: 8, sort: 'right', limit: 5 })),
  ]);
  const firsts = places.filter(([document], i) => document !== places[i - 1]?.[0]);
  expect(
    hits.map(({ id, positions, snippet }) => [Number(id), positions[0], snippet]).sort((a, b) => a[0] - b[0]),
  ).toEqual(firsts.map(([document, at]) => [document, at, around(document, at, length, 10).join(' ')]));
  expect(lines.map(({ left, match, right }) => left + match + right)).toEqual(
    places.map(([document, at]) => around(document, at, length, 4).join(' ')),
  );
  const after = (count: number) =>
    places.map(([document, at]) => WORDS[document].slice(at + length, at + length + count));
  const before = places.flatMap(([document, at]) => WORDS[document].slice(Math.max(0, at - 3), at));
  expect(Object.fromEntries(collocates.map(({ word, count }) => [word, count]))).toEqual(
    tally([...before, ...after(3).flat()]),
  );
  expect(Object.fromEntries(groups.map(({ key, matches }) => [key[0], matches]))).toEqual(
    tally(after(1).map(([word = '']) => word)),
  );
  expect(sorted.map(({ right }) => right.trim())).toEqual(
    after(8)
      .map((words) => words.join(' '))
      .sort()
      .slice(0, 5),
  );
}

test('calls that drive each other out of the ring give the hits, snippets, lines and collocates of the text', async () => {
  const router = await openRouter();
  spendBudgets(() => random.chance(0.02));
  const [shown] = await Promise.all([
    router.show('0'),
    ...[['fox'], ['owl', 'a'], ['fox', 'b'], ['a', 'b', 'c', 'd']].map((phrase) => expectAnswers(router, phrase)),
  ]);
  expect(shown.text === WORDS[0].join(' ')).toBe(true);
  expect(ringOf(1).positions).toBeLessThan(WORDS[0].length);
});

test.each([
  ['fox /s owl', {}],
  ['fox /s a', {}],
  ['(fox /s owl) /s a', {}],
  ['fox /s owl', { matchCase: true }],
])('a sentence that is longer than the ring is searched like any other: %s %j', async (query, options) => {
  const router = await openRouter();
  const holders = WORDS.filter((words) => query.match(/fox|owl/g).every((word) => words.includes(word)));
  expect((await router.search(query, { ...options, limit: 0 })).total).toBe(holders.length);
});

test('the words around a match that is longer than the ring are counted', async () => {
  const router = await openRouter();
  const { collocates } = await router.collocates('first /s last', { minCount: 1 });
  expect(Object.fromEntries(collocates.map(({ word, count }) => [word, count]))).toEqual({ alpha: 1, omega: 1 });
  expect((await router.count('first /s last', { by: ['left', 'right'] })).groups).toMatchObject([
    { key: ['alpha', 'omega'], matches: 1 },
  ]);
});

test("the kernels' memory does not grow with calls that end, fail, are cancelled or are abandoned", async () => {
  let [isDown, onWork] = [false, () => false];
  const router = await openRouter(() => isDown);
  spendBudgets(() => onWork());
  const firstLine = (query, options) => router.concordance(query, options)[Symbol.asyncIterator]().next();
  const calls = [
    (options) => router.search('fox a b -"owl owl"', options),
    (options) => router.search('fox NOT NEAR/2 a', { ...options, anywhere: true }),
    (options) => router.collocates('"owl a"', options),
    (options) => router.count('"fox *"', { ...options, by: ['gap'] }),
    (options) => collect(router.concordance('"owl b"', { ...options, sort: 'left', limit: 3 })),
    (options) => router.show('1', { ...options, query: 'a b' }),
    (options) => firstLine('"a b"', options),
  ];
  const outcomes = new Set();
  const round = async () => {
    for (const call of calls) {
      for (const [fault, after] of [
        ['none', 0],
        ['cancel', 8],
        ['cancel', 40],
        ['fail', 8],
        ['fail', 40],
      ]) {
        const controller = new AbortController();
        let steps = 0;
        onWork = () => {
          if (++steps !== after) return false;
          if (fault === 'cancel') controller.abort();
          isDown = fault === 'fail';
          return true;
        };
        outcomes.add(
          await call({ signal: controller.signal }).then(
            () => 'ended',
            ({ kind }) => kind,
          ),
        );
        isDown = false;
      }
    }
  };
  // An allocation goes to the top of the memory in use, so two in a row are as close as any can be.
  const growthOver = async (work) => {
    const top = allocate(0);
    await work();
    return allocate(0) - top;
  };
  await round();
  await round();
  const growth = await growthOver(async () => {
    for (let i = 0; i < 3; i++) await round();
  });
  expect(growth).toBe(await growthOver(() => undefined));
  expect(outcomes).toEqual(new Set(['ended', 'cancelled', 'internal']));
});
