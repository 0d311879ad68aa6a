import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TrikeyError } from '../../common/api/errors.js';
import { Analyser } from '../../common/text/analyser.js';
import { parseQuery } from '../../router/query/parse.js';
import { indexOf } from '../scratch.js';
import { runs } from '../seeds.js';

const RULES = new Analyser('words/2');

function shown(query: string): string {
  const { phrases, excluded } = parseQuery(query, false, RULES);
  const words = (phrase) => `[${phrase.map(({ form = '*', exact }) => (exact ? `=${form}` : form)).join(' ')}]`;
  return [...phrases.map(words), ...excluded.map((phrase) => `-${words(phrase)}`)].join(' ');
}

test.each([
  ['Who are you?', '[who] [are] [you]'],
  ['“who are” «you all»', '[who are] [you all]'],
  ['«роман «Идиот» вышел» «в «свет»', '[роман идиот вышел] [в свет]'],
  ['north-west', '[north west]'],
  ['"the * of" road', '[the * of] [road]'],
  ['=was ="she was" "she =was"', '[=was] [=she =was] [she =was]'],
  ['sea -ship -"open sea" -=was', '[sea] -[ship] -[open sea] -[=was]'],
  ['(sea) - ship, --boat', '[sea] [ship] [boat]'],
])('%s is read as %s', (query, expected) => {
  expect(shown(query)).toBe(expected);
});

test.each([
  ['?!', 'invalid', /no searchable word/],
  ['"* *"', 'invalid', /no searchable word/],
  ['-sea', 'invalid', /only excludes/],
  ['"open sea', 'invalid', /not closed/],
  ['"a b"~3', 'invalid', /`within`/],
  ['appl*', 'invalid', /wildcards/],
  ['sea -(ship)', 'invalid', /brackets do not group/],
  ['a '.repeat(65), 'limit', /limit of 64/],
  [`a${' '.repeat(4096)}`, 'limit', /4,096/],
  ['a'.repeat(256), 'limit', /255/],
])('bad query %# names its fault', (query, kind, message) => {
  expect(() => parseQuery(query, false, RULES)).toThrow(
    expect.objectContaining({ kind, message: expect.stringMatching(message) }),
  );
});

test('a window is refused when too small for the words or over the limit', async () => {
  const index = await indexOf(['a b c']);
  await expect(index.search('a b c', { within: 1 })).rejects.toThrow(/`within` 2 or more/);
  await expect(index.search('a b', { within: 1001 })).rejects.toMatchObject({ kind: 'limit' });
  await expect(index.search('a b', { limit: 1001 })).rejects.toMatchObject({ kind: 'limit' });
});

test('a query of 64 words is answered', async () => {
  const words = Array.from({ length: 64 }, (_, i) => `n${i % 40}`);
  const index = await indexOf([words.join(' ')]);
  for (const query of [`"${words.join(' ')}"`, words.toReversed().join(' ')]) {
    expect((await index.search(query)).hits).toMatchObject([{ span: 63 }]);
  }
});

test('any string gives an answer or a named error', async () => {
  const index = await indexOf(['the saw of the 日本', 'saw saw the'], { stopCount: 2 });
  const syntax = fc.constantFrom(
    ...'"""“”„«»--==**~^?\'’(/   \n\u00AD\u0301\uD800',
    'the',
    'saw',
    '日',
    '3',
    'constructor',
  );
  const unit = fc.oneof({ arbitrary: syntax, weight: 9 }, fc.string({ unit: 'binary', maxLength: 2 }));
  const property = fc.asyncProperty(fc.array(unit, { maxLength: 14 }), async (units) => {
    const outcome = await index.search(units.join('')).catch((error) => error);
    if (outcome instanceof TrikeyError) expect(['invalid', 'limit']).toContain(outcome.kind);
    else expect(outcome.hits).toHaveLength(outcome.total);
  });
  await fc.assert(property, runs(4000));
});
