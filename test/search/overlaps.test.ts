import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectSameConcordance, expectSameSearch } from '../model/agreement.js';
import { Model } from '../model/index.js';
import { indexOf, lettered } from '../scratch.js';
import { Random, runs } from '../seeds.js';
import { spendBudgets } from './turns.js';

test('phrases and words that compete for positions match as brute force says, wherever the scan pauses', async () => {
  const word = fc.constantFrom('saw', 'see', 'saws', 'the', 'the', 'fox');
  const text = fc.array(word, { minLength: 20, maxLength: 50 }).map((words) => words.join(' '));
  const texts = fc.sample(text, { seed: 1, numRuns: 3 });
  const index = await indexOf(texts, { stopCount: 2 });
  const model = await new Model().add(lettered(texts));
  const random = new Random(1);
  spendBudgets(() => random.chance(0.02));
  const phrase = fc.tuple(word, fc.oneof(word, fc.constant('*')), fc.boolean());
  const part = fc.oneof(
    word,
    phrase.map(([a, b, swapped]) => (swapped ? `"${b} ${a}"` : `"${a} ${b}"`)),
  );
  const parts = fc.array(part, { minLength: 2, maxLength: 5 });
  const property = fc.asyncProperty(parts, fc.integer({ min: 9, max: 40 }), async (query, within) => {
    await expectSameSearch(index, model, query.join(' '), { within });
    await expectSameConcordance(index, model, query.join(' '), { within });
  });
  await fc.assert(property, runs(150));
});

test('many overlapping phrases are answered', async () => {
  const index = await indexOf(['a '.repeat(40)]);
  const random = new Random(1);
  spendBudgets(() => random.chance(0.001));
  const { hits } = await index.search('"a * *" "* a *" "* * a" "a a *" "a * a" "* a a" "a a" "a *" "* a" a a');
  expect(hits).toMatchObject([{ span: 25 }]);
});
