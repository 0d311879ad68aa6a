/** Queries whose common words are not read from lists, but checked in the forward index around the rarer ones. */
import { expect, test } from 'vitest';
import { expectSameConcordance, expectSameSearch } from '../model/agreement.js';
import { randomDocument, randomDocuments, randomQuery, randomVocabulary, sampleRanking } from '../model/generate.js';
import { Model } from '../model/index.js';
import { collect, indexOf, scratchIndex } from '../scratch.js';
import { Random, seeds } from '../seeds.js';

const NO_KEYS = { stopCount: 0, frequentCount: 0 };

/** It makes the lists of these words long. Once it is deleted, the model need not read it. */
const ballastOf = (words: string[]) => ({
  id: 'ballast',
  text: `${`${words.join(' ')} `.repeat(4)}\n\n`.repeat(Math.ceil(10_000 / words.length)),
});

/** Whether a word was found although no list of it was read, and no record of the words near another. */
async function isChecked(index, query: string, options): Promise<boolean> {
  const { total, explain } = await index.search(query, { ...options, limit: 0, explain: true });
  const isListed = (lemma: string) => explain.keys.some(({ lemmas }) => lemmas.some((each) => each.includes(lemma)));
  return (
    total > 0 &&
    explain.keys.every(({ kind }) => kind !== 'near-stop-word') &&
    explain.words.some(
      ({ exact, lemmas }) => !exact && lemmas.length > 0 && !lemmas.some(({ lemma }) => isListed(lemma)),
    )
  );
}

test.each(seeds(2))('search that checks the forward index equals a scan of the text (seed %i)', async (seed) => {
  const random = new Random(2000 + seed);
  const vocabulary = randomVocabulary(random);
  const documents = [...randomDocuments(random, vocabulary, 1500), randomDocument(random, vocabulary, 'long', 700)];
  const settings = { language: random.pick(['auto', 'auto', 'none']), maxDistance: random.pick([2, 5, 9]) };
  const index = await scratchIndex();
  const counts =
    seed % 2 === 0
      ? { settings: { ...settings, ...NO_KEYS } }
      : { settings, batchWords: 1200, sample: sampleRanking(vocabulary.slice(0, 3)) };
  await index.add(documents, counts);
  const model = await new Model(settings).add(documents);
  const deleted = documents
    .slice(0, -1)
    .filter(() => random.chance(0.1))
    .map(({ id }) => id);
  await index.delete(deleted);
  model.delete(deleted);

  let checked = 0;
  for (let i = 0; i < 60; i++) {
    const { query, options } = randomQuery(random, vocabulary, documents, 0.5);
    await expectSameSearch(index, model, query, { ...options, limit: random.pick([0, 1, 3, 1000]) });
    if (i % 3 === 0) await expectSameConcordance(index, model, query, { ...options, context: 2 });
    checked += Number(await isChecked(index, query, options));
  }
  expect(checked).toBeGreaterThan(4);
});

test.each(seeds(2))(
  'search that passes over parts of long documents equals a scan of the text (seed %i)',
  async (seed) => {
    const random = new Random(3000 + seed);
    const vocabulary = randomVocabulary(random).slice(0, 12);
    const documents = random.many(5, (i) => randomDocument(random, vocabulary, `${i}`, random.pick([5, 200, 400])));
    const settings = seed % 2 === 0 ? NO_KEYS : { stopCount: 12, frequentCount: 0, maxDistance: 3 };
    const index = await scratchIndex();
    // With it, the segment's documents are long on average.
    await index.add([...documents, ballastOf(vocabulary.slice(0, 2))], { settings });
    await index.delete(['ballast']);
    const model = await new Model(settings).add(documents);
    let matched = 0;
    for (let i = 0; i < 60; i++) {
      const { query, options } = randomQuery(random, vocabulary, documents, 0.2);
      const asked = { ...options, scope: undefined, limit: random.pick([0, 1, 10]) };
      matched += Number((await expectSameSearch(index, model, query, asked)) > 0);
    }
    expect(matched).toBeGreaterThan(7);
  },
);

test('operators, joins, lemmas and scopes are checked in the forward index, also deep in a long document', async () => {
  const random = new Random(1);
  const common = ['the', 'the', 'of', 'of.', 'was', 'is', 'saw', 'leaves', 'to-morrow', 'tomorrow', 'The', 'and.\n\n'];
  const textOf = (words: number) =>
    random
      .many(words, () => (random.chance(0.03) ? random.pick(['fox', 'foxes', 'owl']) : random.pick(common)))
      .join(' ');
  // Its matches come ever closer, with many that are no closer between them.
  const closing = [4, 3, 2, 1, 0]
    .map((slack) => `fox ${'x '.repeat(slack)}the x x x x x of of of of of of `.repeat(slack > 0 ? 70 : 1))
    .join('');
  const texts = [textOf(2500), closing, ...random.many(30, () => textOf(random.integer(0, 100)))];
  const documents = texts.map((text, i) => ({ id: `${i}`, text }));
  const index = await scratchIndex();
  await index.add([...documents, ballastOf(common)], { settings: NO_KEYS });
  await index.delete(['ballast']);
  const model = await new Model().add(documents);
  const queries = [
    ['fox the of'],
    ['fox the', { ordered: true, within: 40 }],
    ['owl the the of'],
    ['"the owl *{0,1} of"'],
    ['"owl *{1,3} of"'],
    ['owl be see leaf'],
    ['owl tomorrow the'],
    ['"owl *{0,2} to-morrow"'],
    ['owl the of', { scope: 'sentence' }],
    ['owl /s the'],
    ['(owl the of) /p be'],
    ['(owl the) NOT NEAR/2 be'],
    ['(owl PRE/3 the) NEAR/4 (of|was)'],
    ['owl the -"owl of of"'],
  ];
  const unchecked = [];
  for (const [query, options] of queries) {
    expect(await expectSameSearch(index, model, query, options), query).toBeGreaterThan(0);
    await expectSameConcordance(index, model, query, { ...options, context: 1 });
    if (!(await isChecked(index, query, options))) unchecked.push(query);
  }
  // Which of them are is for the planner to say.
  expect(unchecked.length, `${unchecked}`).toBeLessThan(queries.length / 2);
});

test.each([{ matchCase: true }, { matchAccents: true }])(
  'a literal is not its bare word, also with %j',
  async (options) => {
    const index = await indexOf(['C leaves C++ the left', 'C leaves the left']);
    for (const baseline of [false, true]) {
      const lines = await collect(index.concordance('leaves left C++', { ...options, baseline }));
      expect(lines.map(({ id, positions }) => id + positions)).toEqual(['a1,2,4']);
    }
  },
);
