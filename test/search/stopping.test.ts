import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { openIndex } from '../../app/index.js';
import { expectSameConcordance, expectSameSearch } from '../model/agreement.js';
import { randomCollection } from '../model/collections.js';
import { randomQuery } from '../model/generate.js';
import { collect, scratchIndex } from '../scratch.js';
import { Random, seeds } from '../seeds.js';
import { spendBudgets, workClock } from './turns.js';

test.each(seeds(6))('a search gives the same answer wherever it stops for a turn (seed %i)', async (seed) => {
  const random = new Random(seed);
  const { folder, model, vocabulary, documents } = await randomCollection(random, 3000);
  const index = await scratchIndex(folder);
  const chance = [1, 0.3, 0.02][seed % 3];
  spendBudgets(() => random.chance(chance));
  for (let i = 0; i < 30; i++) {
    const { query, options } = randomQuery(random, vocabulary, documents);
    const asked = { ...options, baseline: random.chance(0.2) };
    await expectSameSearch(index, model, query, {
      ...asked,
      anywhere: random.chance(0.4),
      limit: random.pick([0, 2, 50]),
    });
    if (i % 5 === 0) await expectSameConcordance(index, model, query, asked);
  }
});

test('a word that a very long sentence lacks rules it out for the work of reading it a few times', async () => {
  const index = await scratchIndex();
  const documents = [
    { id: 'long', text: 'owl saw '.repeat(20_000) },
    { id: 'short', text: 'I see. '.repeat(100_000) },
  ];
  await index.add(documents, { settings: { language: 'none', stopCount: 0, frequentCount: 0 } });
  workClock();
  const start = performance.now();
  expect((await index.search('(owl /s "saw *{1,3}") /20 SEE', { matchAccents: true })).total).toBe(0);
  expect(performance.now() - start).toBeLessThan(500);
});

describe('an expensive call', () => {
  const words = Array.from({ length: 20 }, (_, i) => `w${i}`);
  const overlapping = words.slice(0, 7).flatMap((word) => [`"${word} *"`, `"* ${word}"`]);
  const search = (query, options?) => (index, signal?) => index.search(query, { snippets: false, ...options, signal });
  const CALLS = {
    'words that are never close': search('north south', { within: 6 }),
    'a key whose postings are all in the wrong order': search('"b a"'),
    'one document with ever more matches that are no closer': search('a c'),
    'an exclusion that is searched for through a long document': search('once -"north b a"'),
    'a baseline that skips nothing': search('once x', { baseline: true, limit: 0 }),
    'many documents to rank': search('red fox'),
    'many documents to count': search('red fox', { limit: 0 }),
    'many documents that hold the words further apart': search('"fox red"', { anywhere: true }),
    'a page of many snippets': search('red fox', { limit: 1000, snippets: true }),
    'phrases that overlap in many ways': search(overlapping.join(' '), { within: 60 }),
    'a wildcard that fits most words': search('"*o* *u*"'),
    'operands that are never near': search('(north PRE/1 a) PRE/2 (south|once NEAR/1 x)'),
    'matches that are all too near another': search('a NOT NEAR/2 c'),
    'a concordance': (index, signal?) => collect(index.concordance('fox', { signal })),
    'a count by words': (index, signal?) => index.count('"a *"', { by: ['match'], signal }),
    'a count by document': (index, signal?) => index.count('fox', { by: ['document'], limit: 5, signal }),
    collocates: (index, signal?) => index.collocates('a', { signal }),
    'a sorted page': (index, signal?) => collect(index.concordance('a', { sort: 'right', limit: 1, signal })),
    'a list of documents': (index, signal?) => collect(index.documents({ signal })),
  };
  let index;

  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), 'trikey-test-'));
    index = await openIndex(folder, { threads: 1 });
    const documents = [
      { id: 'long', text: `once ${'north a b c x x x south x x x x x x '.repeat(60_000)}` },
      { id: 'overlaps', text: `${words.slice(0, 7).join(' ')} `.repeat(8) },
      ...Array.from({ length: 20_000 }, (_, i) => ({ id: `${i}`, text: 'red fox' })),
    ];
    await index.add(documents, { settings: { language: 'none', stopCount: 0, frequentCount: 20, maxDistance: 2 } });
    return () => index.close().finally(() => rmSync(folder, { recursive: true }));
  });

  test.each(Object.entries(CALLS))('with %s takes short turns, and lets a cheap one go first', async (_, call) => {
    await call(index);
    const longestTurn = workClock();
    const ended = [];
    const cheap = new Promise(setImmediate).then(() => index.search('once', { snippets: false }));
    await Promise.all([call(index).then(() => ended.push('expensive')), cheap.then(() => ended.push('cheap'))]);
    expect(ended).toEqual(['cheap', 'expensive']);
    // The longest step without a turn asks for the text of a whole page.
    expect(longestTurn()).toBeLessThan(25);
  });

  test.each(Object.entries(CALLS))('with %s ends within a turn of being cancelled', async (_, call) => {
    workClock();
    const controller = new AbortController();
    const cancelledAt = new Promise(setImmediate).then(() => {
      controller.abort();
      return performance.now();
    });
    await expect(call(index, controller.signal)).rejects.toMatchObject({ kind: 'cancelled' });
    expect(performance.now() - (await cancelledAt)).toBeLessThan(10);
  });

  test('fails as a timeout when its deadline passes', async () => {
    spendBudgets(() => true);
    const deadline = AbortSignal.timeout(1);
    await expect(CALLS['words that are never close'](index, deadline)).rejects.toMatchObject({ kind: 'timeout' });
  });

  test('is cancelled at once while it waits behind others', async () => {
    workClock();
    const controller = new AbortController();
    const others = Array.from({ length: 12 }, () => CALLS['words that are never close'](index));
    const cancelled = CALLS['words that are never close'](index, controller.signal);
    await new Promise(setImmediate);
    const cancelledAt = performance.now();
    controller.abort();
    await expect(cancelled).rejects.toMatchObject({ kind: 'cancelled' });
    expect(performance.now() - cancelledAt).toBeLessThan(10);
    await Promise.all(others);
  });
});
