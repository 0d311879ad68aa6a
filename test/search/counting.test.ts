import { describe, expect, onTestFinished, test } from 'vitest';
import { intsToText } from '../../common/format/bytes.js';
import { Budget } from '../../common/runtime/budget.js';
import { SORTING } from '../../engine/answers/concordance.js';
import { ROOM } from '../../engine/counting/count.js';
import { GroupTable } from '../../engine/counting/group-table.js';
import { openClosedIndex } from '../closed-index.js';
import { randomCollection } from '../model/collections.js';
import { collocatesOf, compareKeys, countOf, sortedLines } from '../model/counting.js';
import { randomConditions, randomQuery } from '../model/generate.js';
import { collect, indexOf, lettered, scratchFolder, scratchIndex } from '../scratch.js';
import { Random, seeds } from '../seeds.js';
import { distantScanners } from './distant.js';
import { spendBudgets } from './turns.js';

const FIELDS = ['document', 'year', 'year/10', 'party', 'tags', 'title'];
const placesOf = async (lines) => (await collect(lines)).map(({ id, positions }) => `${id}:${positions[0]}`);
const rounded = (value) =>
  JSON.parse(JSON.stringify(value, (_, each) => (typeof each === 'number' ? Math.round(each * 1e5) : each)));

function setForTest(limits, values) {
  const before = { ...limits };
  Object.assign(limits, values);
  onTestFinished(() => Object.assign(limits, before));
}

/** Every other seed scans elsewhere, and every third stops often. */
async function randomCase(seed: number) {
  const random = new Random(3000 + seed);
  const { folder, model, vocabulary, documents } = await randomCollection(random, 900);
  const { store, router } = await openClosedIndex(folder);
  if (seed % 3 === 0) spendBudgets(() => random.chance(0.02));
  const draw = () => {
    const { query, options } = randomQuery(random, vocabulary, documents);
    const short = random.pick([`"${random.zipf(vocabulary)} *"`, random.zipf(vocabulary)]);
    return random.chance(0.4) ? { query: short, options: { ...options, within: undefined } } : { query, options };
  };
  const fields = FIELDS.filter((name) => name !== 'tags' || documents.some(({ fields }) => fields?.tags));
  return {
    random,
    model,
    documents,
    fields,
    draw,
    index: router(store, undefined, seed % 2 ? distantScanners(store) : undefined),
  };
}

/** The rows are the model's, and in order. Scores that differ only by rounding may come either way. */
function expectRows(rows, expected, keyOf, scoreOf, asked) {
  const byKey = (all) => all.toSorted((a, b) => compareKeys(keyOf(a), keyOf(b)));
  expect(rounded(byKey(rows)), asked).toEqual(rounded(byKey(expected)));
  expect(rows, asked).toEqual(byKey(rows).sort((a, b) => scoreOf(b) - scoreOf(a)));
}

test.each(seeds(8))('counts equal those of a scan of the text (seed %i)', async (seed) => {
  const { random, model, documents, fields, draw, index } = await randomCase(seed);
  let grouped = 0;
  for (let i = 0; i < 30; i++) {
    const drawn = draw();
    const query = random.chance(0.15) ? random.pick(['*', '"* *"', '"* *{1,2} *"']) : drawn.query;
    const wordKeys = ['match', 'left', 'right', ...(/^[^-/]*[" ]\*[" {]|^\*$/.test(query) ? ['gap', 'gap'] : [])];
    const by = [
      ...new Set(random.many(random.pick([0, 1, 1, 2, 3]), () => random.pick(random.pick([wordKeys, fields])))),
    ];
    const against = random.chance(0.25) ? randomConditions(random, documents) : undefined;
    const options = { ...drawn.options, ...(query !== drawn.query && { within: undefined }), by, against };
    const asked = `${query} ${JSON.stringify(options)}`;
    const [{ groups, notes: _, ...totals }, { groups: expected, ...expectedTotals }] = [
      await index.count(query, options),
      await countOf(model, query, options),
    ];
    expect(totals, asked).toEqual(expectedTotals);
    const scoreOf = (group) => (by.every((key) => fields.includes(key)) ? 0 : (group.logLikelihood ?? group.matches));
    expectRows(groups, expected, ({ key }) => key, scoreOf, asked);
    expect((await index.count(query, { ...options, limit: 2 })).groups, asked).toEqual(groups.slice(0, 2));
    if (query === drawn.query)
      expect(await collect(index.concordance(query, options)), asked).toHaveLength(totals.matches);
    for (const { key, matches } of by.every((name) => !fields.includes(name)) ? groups.slice(0, 2) : []) {
      const having = key.map((words, i) => `${by[i]}=${words}`);
      expect((await index.count(query, { ...options, by: [], having })).matches, `${asked} ${having}`).toBe(matches);
    }
    grouped += Number(groups.length > 1);
  }
  expect(grouped).toBeGreaterThan(5);
});

test.each(seeds(6))('collocates equal those of a scan of the text (seed %i)', async (seed) => {
  const { random, model, draw, index } = await randomCase(seed);
  let found = 0;
  for (let i = 0; i < 25; i++) {
    const { query, options: own } = draw();
    const measure = ['logdice', 'mi', 't', 'll', 'count'][i % 5];
    const options = {
      ...own,
      measure,
      left: random.pick([0, 1, 5, 40]),
      right: random.integer(1, 6),
      minCount: random.pick([1, 3]),
    };
    const asked = `${query} ${JSON.stringify(options)}`;
    const [{ collocates, notes: _, ...totals }, { collocates: expected, ...expectedTotals }] = [
      await index.collocates(query, options),
      await collocatesOf(model, query, options),
    ];
    expect(totals, asked).toEqual(expectedTotals);
    expectRows(
      collocates,
      expected,
      ({ word }) => word,
      ({ score }) => score,
      asked,
    );
    expect((await index.collocates(query, { ...options, limit: 2 })).collocates, asked).toEqual(collocates.slice(0, 2));
    for (const { word, count } of collocates.slice(0, 2)) {
      const near = await index.collocates(query, {
        ...options,
        having: [`near/${options.left}/${options.right}=${word}`],
      });
      expect(near.collocates.find((each) => each.word === word).count, `${asked} ${word}`).toBe(count);
      expect(near.matches).toBeLessThanOrEqual(count);
    }
    found += Number(collocates.length > 1);
  }
  expect(found).toBeGreaterThan(3);
});

test.each(seeds(6))(
  'a concordance is sorted and sampled as a scan is, and its pages join up (seed %i)',
  async (seed) => {
    const { random, model, fields, draw, index } = await randomCase(seed);
    setForTest(SORTING, { linesPerScan: 17, leastLeap: 8 });
    let lines = 0;
    for (let i = 0; i < 15; i++) {
      const { query, options: own } = draw();
      const sort = random.pick([undefined, 'left', 'match', 'right', random.pick(fields).split('/')[0]]);
      const options = { ...own, sort, context: 0 };
      const asked = `${query} ${JSON.stringify(options)}`;
      const places = (more) => placesOf(index.concordance(query, { ...options, ...more }));
      const expected = await sortedLines(model, query, options);
      const [first, second] = [random.integer(0, 20), random.integer(0, 20)];
      const pages = [{ limit: first }, { offset: first, limit: second }, { offset: first + second }];
      expect((await Promise.all(pages.map(places))).flat(), asked).toEqual(expected);
      const sample = await places({ sample: 5, seed: i });
      expect([sample.length, sample], asked).toEqual([
        Math.min(5, expected.length),
        expected.filter((place) => sample.includes(place)),
      ]);
      lines += expected.length;
    }
    expect(lines).toBeGreaterThan(0);
  },
);

test('a sample depends on its seed and not on the layout, and every line is as likely', async () => {
  const documents = lettered(Array(10).fill('x '.repeat(100)));
  const [whole, scattered] = [await scratchIndex(), await scratchIndex()];
  await whole.add(documents, { settings: { language: 'none' } });
  await scattered.add([{ id: 'other', text: 'y' }, ...documents.toReversed()], {
    settings: { language: 'none' },
    batchWords: 200,
  });
  const sampleOf = async (index, seed) =>
    (await placesOf(index.concordance('x', { sample: 100, seed, context: 0 }))).sort();
  expect(await sampleOf(scattered, 7)).toEqual(await sampleOf(whole, 7));
  const drawn = (await Promise.all(Array.from({ length: 50 }, (_, seed) => sampleOf(whole, seed)))).flat();
  // Of 1,000 lines, 5 are expected to be in none of fifty samples of a tenth.
  expect(new Set(drawn).size).toBeGreaterThan(985);
  for (const { id } of documents)
    expect(Math.abs(drawn.filter((place) => place[0] === id).length - 500)).toBeLessThan(80);
});

describe('formulas, worked by hand', () => {
  // For "x" with one word on the right: m = W = 4, N = 16. "a" has O = 3, f = 4, E = 1; "b" has O = 1, f = 8, E = 2.
  const text = 'x a x a x a x b a b b b b b b b';
  test.each([
    ['logdice', 14 + Math.log2(6 / 8), 14 + Math.log2(2 / 12)],
    ['mi', Math.log2(3), -1],
    ['t', 2 / Math.sqrt(3), -1],
    // 2·(3 ln 3 + 2 ln ⅓ + 11 ln 11/9), and −2·(ln ½ + 3 ln 3/2 + 7 ln 7/6 + 5 ln 5/6)
    ['ll', 6.61198, -1.38139],
    ['count', 3, 1],
  ])('%s', async (measure, a, b) => {
    const { collocates } = await (await indexOf([text], { language: 'none' })).collocates('x', {
      left: 0,
      right: 1,
      minCount: 1,
      measure,
    });
    expect(collocates).toEqual([
      { word: 'a', count: 3, frequency: 4, score: expect.closeTo(a, 4) },
      { word: 'b', count: 1, frequency: 8, score: expect.closeTo(b, 4) },
    ]);
  });

  test('ll, where windows overlap so that a word is counted more often than it occurs', async () => {
    const index = await indexOf(['x a x b b b'], { language: 'none' });
    // O = 2, f = 1, W = 3, N = 6: the table is 2 1 / 0 4, and 2·(2 ln 7/3 + ln 7/15 + 4 ln 7/5) = 4.5567.
    const [best] = (await index.collocates('x', { left: 1, right: 1, minCount: 2, measure: 'll' })).collocates;
    expect(best).toEqual({ word: 'a', count: 2, frequency: 1, score: expect.closeTo(4.5567, 3) });
  });

  test('keywords', async () => {
    const index = await indexOf(['a a a b', 'a b b b b b b b b b b c'], { language: 'none' });
    const { groups } = await index.count('*', { by: ['match'], where: ['id=a'], against: ['id=b'] });
    expect(
      groups.map(({ key, matches, againstMatches, logRatio }) => [...key, matches, againstMatches, logRatio]),
    ).toEqual([
      ['a', 3, 1, Math.log2(9)],
      ['c', 0, 1, Math.log2(1.5)],
      ['b', 1, 10, Math.log2(0.3)],
    ]);
    // The table 3 1 / 1 11, as above.
    expect(groups.map(({ logLikelihood }) => Math.sign(logLikelihood))).toEqual([1, -1, -1]);
    expect(groups[0].logLikelihood).toBeCloseTo(6.61198, 4);
  });
});

describe('many groups', () => {
  const wordsOf = (count: number) => Array.from({ length: count }, (_, i) => `w${(i * i) % 40_009}`);

  test('are counted a share at a time, and refused past the last share', async () => {
    const index = await indexOf([wordsOf(3000).join(' '), wordsOf(500).join(' ')], { language: 'none' });
    const count = (onProgress?) => index.count('"* *"', { by: ['match'], limit: 600, onProgress });
    const whole = await count();
    setForTest(ROOM, { integers: 8000, shares: 16 });
    const shares = [];
    expect(await count((share) => shares.push(share))).toEqual(whole);
    expect([shares.length > 4, shares.at(-1), shares]).toEqual([true, 1, shares.toSorted((a, b) => a - b)]);
    ROOM.integers = 1000;
    await expect(count()).rejects.toMatchObject({ kind: 'limit', message: expect.stringContaining('distinct groups') });
  });

  test('of one long document come in parts, from near or far, and the document counts once', async () => {
    const folder = scratchFolder();
    const words = wordsOf(130_000).map((word, i) => (i % 1000 < 8 ? 'same' : `${word}x${i % 7}`));
    await (
      await indexOf(
        ['same', words.join(' '), 'same '.repeat(8)],
        { language: 'none', stopCount: 1, frequentCount: 0 },
        folder,
      )
    ).close();
    const { store, router } = await openClosedIndex(folder);
    const runs = words.slice(7).map((_, i) => words.slice(i, i + 8).join(' '));
    for (const index of [router(), router(store, undefined, distantScanners(store))]) {
      expect(await index.count('"*{8}"', { by: ['match'], limit: 1 })).toMatchObject({
        matches: runs.length + 1,
        documents: 2,
        totalGroups: new Set(runs).size,
        groups: [{ key: [runs[0]], matches: 131, documents: 2 }],
      });
    }
  });
});

test('a document that goes on in the next part counts once, in whichever order the segments come', async () => {
  const segments = [{ info: { documents: 3 } }, { info: { documents: 3 } }];
  const call = { snapshot: { segments }, fetcher: { budget: new Budget() } };
  const table = new GroupTable({ index: 0, of: 1 }, { ofClass: [[[0]], [[0]]], words: [[]] }, call);
  for (const [segment, first, last] of [
    [1, 0, 1],
    [0, 0, 1],
    [0, 1, 2],
    [1, 2, 2],
    [1, 2, 2],
  ]) {
    const documents = last - first + 1;
    await table.add({ segment, first, last, entries: intsToText(Int32Array.of(1, 0, 2, documents, first, last)) }, 0);
  }
  expect([table.matches[0][0], table.documents[0]]).toEqual([10, 6]);
});

test('show gives any part of a document, with the matches marked', async () => {
  const words = Array.from({ length: 2500 }, (_, i) => (i % 1024 === 0 || i % 1024 === 1023 ? 'Edge' : `w${i}`));
  const text = `“${words.join(', ')}.”\n`;
  const index = await indexOf([{ text, title: 'T', fields: { year: 1 } }, ''], { language: 'none' });
  const whole = {
    id: 'a',
    title: 'T',
    fields: { year: 1 },
    text,
    words: 2500,
    start: 0,
    offset: 1,
    matches: [],
    highlights: [],
  };
  expect(await index.show('a')).toEqual(whole);
  expect(await index.show('b', { at: 0 })).toMatchObject({ text: '', words: 0 });
  for (const [at, context] of [
    [1, 5],
    [1023, 0],
    [1024, 0],
    [1024, 3],
    [1500, 600],
    [2499, 2],
  ]) {
    const shown = await index.show('a', { at, context, query: '"edge edge"' });
    const [start, end] = [Math.max(0, at - context), at + context + 1];
    const own = words.slice(start, end);
    expect(shown).toMatchObject({
      start,
      matches: [1023, 2047],
      text: (start ? '' : '“') + own.join(', ') + (end > 2500 ? '.”\n' : ''),
    });
    expect(shown.text.slice(shown.offset)).toMatch(new RegExp(`^${words[at]}\\b`));
    expect(shown.highlights.map((range) => shown.text.slice(...range))).toEqual(
      own.filter((word, i) => word === 'Edge' && start + i > 0),
    );
  }
  expect((await index.show('a', { query: 'w7', context: 1 })).text).toBe('w6, w7, w8');
  await index.delete(['a']);
  await expect(index.show('a')).rejects.toMatchObject({ kind: 'not-found' });
});

test('an empty index counts nothing', async () => {
  const index = await scratchIndex();
  expect(await index.count('*', { by: ['match', 'document'] })).toMatchObject({
    matches: 0,
    perMillion: 0,
    groups: [],
  });
  expect(await index.collocates('a')).toMatchObject({ matches: 0, collocates: [] });
  expect(await collect(index.concordance('a', { sort: 'left', sample: 1 }))).toEqual([]);
});

test('wrong options are refused by name', async () => {
  const index = await indexOf([{ text: 'a b', fields: { year: 1 } }]);
  for (const [call, message] of [
    [index.count('a', { by: ['yaer'] }), /no document has the field "yaer".*"year".*match, gap/],
    [index.count('a', { by: ['year/0'] }), /step above 0/],
    [index.count('a', { by: ['gap'] }), /no gap/],
    [index.count('a', { by: 'match' }), /`by` must be a list/],
    [index.count('"*{0,2}"'), /gaps alone/],
    [index.collocates('*'), /only in a phrase/],
    [index.collocates('a', { left: 0, right: 0 }), /no window/],
    [index.collocates('a', { measure: 'constructor' }), /one of logdice/],
    [collect(index.concordance('a', { seed: 1 })), /`sample`/],
    [collect(index.concordance('a', { sort: 'size' })), /no document has the field "size"/],
    [index.count('a', { having: ['year=1'] }), /`having` cannot read/],
    [index.show('a', { at: 2 }), /only 2 words/],
  ].map(([call, message]) => [call.catch((error) => error), message])) {
    expect(await call).toMatchObject({ kind: 'invalid', message: expect.stringMatching(message) });
  }
});
