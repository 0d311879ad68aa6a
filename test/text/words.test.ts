import fc from 'fast-check';
import { expect, test } from 'vitest';
import { searchableForm } from '../../common/text/fold.js';
import { WordScanner } from '../../common/text/words.js';
import { lemmatise, readWords } from '../model/words.js';
import { idsFound, indexOf } from '../scratch.js';
import { runs } from '../seeds.js';

function formsOf(text: string) {
  const forms = [];
  for (const words = new WordScanner(text); words.next(); )
    forms.push(searchableForm(text.slice(words.start, words.end)));
  return forms;
}

test.each([
  ["Don’t 'tis dogs' 4'5", "don't tis dogs 4 5"],
  ['north-west snake_case', 'north west snake case'],
  ['co\u00ADop\u200Der\uFEFFate', 'cooperate'],
  ['東京タワa', '東 京 タ ワ a'],
  ['Naïve ﬁancée ＡＢＣ', 'naive fiancee abc'],
  ['Ёлка за\u0301мок мой мои\u0306', 'елка замок мой мой'],
])('%s has the words %s', (text, forms) => {
  expect(formsOf(text)).toEqual(forms.split(' '));
});

test('the scanner agrees with the rules written as a regular expression', async () => {
  const unit = fc.constantFrom(..."aZéяЁй7'’ -_\u00AD\u200D\uFE0F\u0301日の𠮷𝐀🙂");
  const property = fc.asyncProperty(fc.string({ unit, maxLength: 12 }), async (text) => {
    expect(formsOf(text)).toEqual((await readWords(text, 'none')).map(({ form }) => form));
  });
  await fc.assert(property, runs(3000));
});

test.each([
  ['saw', ['see', 'saw']],
  ['was', ['be']],
  ["darcy's", ['darcy']],
  ['стали', ['стать', 'сталь']],
  ['constructor', ['constructor']],
  ['constructors', ['constructor']],
])('the lemmas of %s include %j', async (form, lemmas) => {
  expect((await lemmatise([form], 'auto'))[0]).toEqual(expect.arrayContaining(lemmas));
});

test('a plural in -men has the lemma of its singular alone', async () => {
  const forms = ['gentlemen', "policemen's", 'englishwomen', 'specimen', 'omen', 'amen'];
  const lemmas = ['gentleman', 'policeman', 'englishwoman', 'specimen', 'omen', 'amen'];
  expect(await lemmatise(forms, 'en')).toEqual(lemmas.map((lemma) => [lemma]));
});

test('an unknown word, or one of another language, is its own lemma', async () => {
  expect(await lemmatise(['zzxqy', 'стали'], 'en')).toEqual([['zzxqy'], ['стали']]);
  expect(await lemmatise(['was'], 'none')).toEqual([['was']]);
});

test('an overlong word takes a position, and one of 255 characters is found', async () => {
  const [longest, other] = ['𐐨'.repeat(255), '𐐩'.repeat(255)];
  const index = await indexOf([`fox ${'x'.repeat(256)} dog`, `${longest} ${other} ${longest}`], { stopCount: 0 });
  expect(await idsFound(index, '"fox dog"')).toEqual([]);
  expect(await idsFound(index, '"fox * dog"')).toEqual(['a']);
  expect(await idsFound(index, `${other} =${longest}`)).toEqual(['b']);
});
