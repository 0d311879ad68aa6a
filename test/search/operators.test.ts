import { describe, expect, test } from 'vitest';
import { expectSameConcordance, expectSameSearch } from '../model/agreement.js';
import { randomCollection } from '../model/collections.js';
import { randomQuery, randomWords } from '../model/generate.js';
import { randomTree } from '../model/operators.js';
import { collect, idsFound, indexOf, scratchIndex } from '../scratch.js';
import { Random, seeds } from '../seeds.js';

test.each(seeds(12))('random trees of operators equal a scan of the text (seed %i)', async (seed) => {
  const random = new Random(1000 + seed);
  const { folder, model, vocabulary, documents } = await randomCollection(random, 700);
  const index = await scratchIndex(folder);
  let matched = 0;
  for (let i = 0; i < 60; i++) {
    const { query, options } = randomQuery(random, vocabulary, documents, 1);
    const asked = { ...options, baseline: random.chance(0.15) };
    if ((await expectSameSearch(index, model, query, { ...asked, anywhere: random.chance(0.4) })) > 0) matched++;
    await expectSameConcordance(index, model, query, asked);
  }
  expect(matched).toBeGreaterThan(10);
});

test.each(seeds(4))('operators keep their laws (seed %i)', async (seed) => {
  const random = new Random(2000 + seed);
  const { folder, vocabulary, documents } = await randomCollection(random, 1500);
  const index = await scratchIndex(folder);
  const starts = async (query, options = {}) =>
    new Set(
      (await collect(index.concordance(query, { context: 0, ...options }))).map(
        (line) => `${line.id} ${line.positions[0]}`,
      ),
    );
  const ids = async (query) => new Set(await idsFound(index, query, { limit: 1000, snippets: false }));
  const outside = (all, some) => [...some].filter((each) => !all.has(each));
  let near = 0;
  for (let i = 0; i < 25; i++) {
    const nextWord = randomWords(random, vocabulary, documents);
    // The word that is nowhere makes brackets group.
    const [a, b] = random.many(2, () => `(${randomTree(random, nextWord, random.integer(0, 1)).text}|nowhere)`);
    const distance = random.pick([1, 3, 10]);
    const asked = `${a} and ${b} at ${distance}`;
    expect(await starts(`${a}|${b}`), asked).toEqual(new Set([...(await starts(a)), ...(await starts(b))]));
    const nearStarts = await starts(`${a} NEAR/${distance} ${b}`);
    const [before, after] = [await starts(`${a} PRE/${distance} ${b}`), await starts(`${b} PRE/${distance} ${a}`)];
    expect(nearStarts, asked).toEqual(new Set([...before, ...after]));
    expect(outside(await starts(`${a} /p ${b}`), await starts(`${a} /s ${b}`)), asked).toEqual([]);
    expect(outside(await starts(a, { scope: 'paragraph' }), await starts(a, { scope: 'sentence' })), asked).toEqual([]);
    // A match that only overlaps the other is neither near it nor far, so the other must be no part of it.
    const word = `=${random.zipf(vocabulary.filter((each) => /^w?[a-z\d]+$/.test(each)))}`;
    const apart = `(${a} NOT NEAR/1 ${word})`;
    const covered = [
      ...(await ids(`${apart} NEAR/${distance} ${word}`)),
      ...(await ids(`${apart} NOT NEAR/${distance} ${word}`)),
    ];
    expect(new Set(covered), `${apart} at ${distance}`).toEqual(await ids(apart));
    near += nearStarts.size;
  }
  expect(near).toBeGreaterThan(0);
});

describe('by example', () => {
  const matches = async (text, query, options = {}) =>
    (await collect((await indexOf([text])).concordance(query, options))).map(({ match }) => match);

  test.each([
    ['a cat, a black hen, a dog', '(cat | "black hen")', ['cat', 'black hen']],
    ['woman women wombat Woman', 'wom?n', ['woman', 'women', 'Woman']],
    ['applied apples, an ample apple', '"an * appl*"', ['an ample apple']],
    ['as as, as good as, as x y z w as', '"as *{1,3} as"', ['as as, as', 'as, as good as', 'as good as']],
    ['cat x y dog', 'dog NEAR/3 cat', ['cat x y dog']],
    ['cat x y dog', 'dog NEAR/2 cat', []],
    ['cat x y dog', 'dog PRE/3 cat', []],
    ['cat dog x y z cat', 'cat NOT NEAR/3 dog', ['cat']],
    ['the cat', '"the cat" NEAR/5 cat', []],
    // Only the longer match of the bracket is near enough.
    ['cat dog x dog hen', '(cat PRE/3 dog) PRE/1 hen', ['cat dog x dog hen']],
    ['A cat. Mr. Dog and a cat.\n\nA dog.', 'cat /s dog', ['Dog and a cat']],
    ['A cat. A dog.\n\nA cat.', 'dog /p cat', ['cat. A dog']],
  ])('in "%s", %s finds %j', async (text, query, expected) => {
    expect(await matches(text, query)).toEqual(expected);
  });

  test('a scope is the default window, and cuts a given one', async () => {
    const text = `cat ${'x '.repeat(30)}dog. Cat`;
    expect(await matches(text, 'cat dog', { scope: 'sentence' })).toEqual([text.slice(0, -5)]);
    expect(await matches(text, 'cat dog', { scope: 'sentence', within: 5 })).toEqual([]);
  });

  test('the closer match wins, whatever the lengths of the alternatives', async () => {
    const index = await indexOf(['cat x y hen', 'big black dog hen', 'cat x hen']);
    expect(await idsFound(index, '(cat | "big black dog") NEAR/5 hen')).toEqual(['b', 'c', 'a']);
  });

  test('a wildcard finds every one of thousands of forms', async () => {
    const words = Array.from({ length: 6000 }, (_, i) => `pre${i}`);
    expect(await matches(`${words.join(' ')} other`, 'pre*', { context: 0 })).toEqual(words);
  });
});

describe('the keys keep their advantage', () => {
  const random = new Random(7);
  const common = 'the of and to in that it for with as on by'.split(' ');
  const text = `${random.many(30_000, (i) => (i % 4 ? random.pick(common) : `w${i % 5000}ing`)).join(' ')} rare word`;
  const read = async (index, query, options = {}) => index.search(query, { explain: true, ...options });

  test.each(['the|of and to|in', '"the *{1,2} of and"', '"the of and" NEAR/20 "to in that"'])(
    '%s reads three-component keys',
    async (query) => {
      const index = await indexOf([text], { language: 'none', stopCount: 12, frequentCount: 0 });
      const [
        {
          explain: { keys },
          stats,
        },
        baseline,
      ] = [await read(index, query), await read(index, query, { baseline: true })];
      expect(keys.length).toBeLessThanOrEqual(4);
      expect(keys.map(({ lemmas }) => lemmas.length)).toEqual(keys.map(() => 3));
      expect(stats.postingsRead).toBeLessThan(baseline.stats.postingsRead);
    },
  );

  test('a wide wildcard beside a rare word is checked, not read', async () => {
    const index = await indexOf([text], { language: 'none', stopCount: 12, frequentCount: 0 });
    expect((await read(index, 'rare NEAR/9 *ing')).stats.postingsRead).toBe(1);
    expect(await idsFound(index, 'rare NEAR/9 *ing')).toEqual(['a']);
  });
});
