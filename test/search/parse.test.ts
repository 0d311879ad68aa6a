import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TrikeyError } from '../../common/api/errors.js';
import { Analyser, newestAnalyser } from '../../common/text/analyser.js';
import { parseQuery } from '../../engine/syntax/parse.js';
import { indexOf } from '../scratch.js';
import { runs } from '../seeds.js';

const RULES = new Analyser('words/2');

function written(node): string {
  if (node.kind === 'word') return node.exact ? `=${node.form}` : node.form;
  if (node.kind === 'gap') return node.max === 1 && node.min === 1 ? '*' : `*{${node.min},${node.max}}`;
  const parts = node.parts.map(written);
  if (node.kind === 'connect') return `(${parts.join(` ${Object.values(node.connector).join('/')} `)})`;
  return node.kind === 'sequence' ? `[${parts.join(' ')}]` : `(${parts.join(node.kind === 'either' ? '|' : ' ')})`;
}

function shown(query: string): string {
  const { root, excluded } = parseQuery(query, RULES, { allExact: false });
  return [written(root), ...excluded.map((node) => `-${written(node)}`)].join(' ');
}

test.each([
  ['Who are you?', '(who are you)'],
  ['“who are” «you all»', '([who are] [you all])'],
  ['«роман «Идиот» вышел» «в «свет»', '([роман идиот вышел] [в свет])'],
  ['north-west', '[north west]'],
  ['"the * of" road', '([the * of] road)'],
  ['=was ="she was" "she =was"', '(=was [=she =was] [she =was])'],
  ['sea -ship -"open sea" -=was', 'sea -ship -[open sea] -=was'],
  ['(sea) - ship, --boat', '(sea ship boat)'],
  ['(a b) c OR d NOT e', '(a b c or d not e)'],
  ['and/or 1/2 w/o', '([and or] [1 2] [w o])'],
  ['a b|c "d e|f"', '(a (b|c) [d (e|f)])'],
  ['(a b)|c', '((a b)|c)'],
  ['a|b NEAR/5 c W/2 d /3 e', '((((a|b) near/5 c) near/2 d) near/3 e)'],
  ['a PRE/1 (b /s c) NOT NEAR/4 d /p e', '(((a pre/1 (b sentence c)) not-near/4 d) paragraph e)'],
  ['"a NEAR/5 b"', '[a near 5 b]'],
  ['501(c)(3) /s tax', '([501 c 3] sentence tax)'],
  ['Appl* *ness wom?n why?', '(appl* *ness wom?n why)'],
  ['"as *{1,3} as *{2} b *{,2} c"', '[as *{1,3} as *{2,2} b *{0,2} c]'],
  ['sea -(cat|dog) -(a b)', 'sea -(cat|dog) -(a b)'],
  ['=(a|b) c', '((=a|=b) c)'],
])('%s is read as %s', (query, expected) => {
  expect(shown(query)).toBe(expected);
});

test.each([
  ['?!', 'invalid', /no searchable word/],
  ['"* *"', 'invalid', /no searchable word/],
  ['-sea', 'invalid', /only excludes/],
  ['"open sea', 'invalid', /not closed/],
  ['"a b"~3', 'invalid', /`within`/],
  ['due process NEAR/3 equal', 'invalid', /^"due process" at character 1: .*"due process".*\(due process\)/],
  ['🙂 a NEAR/3', 'invalid', /^"NEAR\/3" at character 5: .*each side/],
  ['a | | b', 'invalid', /^"\|" at character 3: .*each side/],
  ['(a|b', 'invalid', /^"\(" at character 1: .*not closed/],
  ['a|b)', 'invalid', /^"\)" at character 4: no bracket is open/],
  ['a NEAR/0 b', 'invalid', /adjacent words are 1 apart/],
  ['a NOT PRE/2 b', 'invalid', /write NOT NEAR/],
  ['a NEAR/3 -b', 'invalid', /use NOT NEAR/],
  ['"a *{3,1} b"', 'invalid', /write \*\{1,3\}/],
  ['a * b', 'invalid', /only in a phrase/],
  ['a NEAR/1001 b', 'limit', /1,000/],
  ['"a *{1,101} b"', 'limit', /100 words/],
  [`${'('.repeat(17)}a|b${')'.repeat(17)}`, 'limit', /limit of 16/],
  [`${'a|'.repeat(256)}b`, 'limit', /limit of 256/],
  ['a '.repeat(65), 'limit', /limit of 64/],
  [`a${' '.repeat(4096)}`, 'limit', /4,096/],
  ['a'.repeat(256), 'limit', /255/],
])('bad query %# names its fault', (query, kind, message) => {
  expect(() => parseQuery(query, RULES, { allExact: false })).toThrow(
    expect.objectContaining({ kind, message: expect.stringMatching(message) }),
  );
});

test.each([
  ['cat OR dog', /cat\|dog/],
  ['author:Dickens cat', /`where` "author=Dickens"/],
  ['cat -12', /leave out the minus/],
  ['cat near/5 dog', /NEAR\/5/],
  ['"the (black cat|dog) ran"', /only the words beside it/],
])('%s is answered with a note', async (query, note) => {
  const index = await indexOf(['cat']);
  expect((await index.search(query)).notes).toEqual([expect.stringMatching(note)]);
});

test.each(['cat or dog', '"cat OR dog"', 'he said: go', 'http://cat', 'cat NOT NEAR/2 dog'])(
  '%s has no note',
  async (query) => {
    expect(await (await indexOf(['cat'])).search(query)).not.toHaveProperty('notes');
  },
);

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
    ...'"""“”„«»--==**~^?\'’(())||/{}   \n\u00AD\u0301\uD800',
    ...[' NEAR/2 ', ' PRE/1 ', ' NOT NEAR/1 ', ' /s ', ' /p ', '*{0,2}', ' the ', ' saw '],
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

test('plain words and phrases are read alike with and without a space after them', () => {
  // Only those without one take the parser's short cut.
  const letters = [...'abzAIZайяАЙЯъЪь'];
  const word = fc.oneof(
    fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 4 }),
    fc.constantFrom(
      'NOT',
      'NEAR',
      'PRE',
      'W',
      'AND',
      'OR',
      'cannot',
      'миръ',
      'x'.repeat(255),
      'Я'.repeat(255),
      'x'.repeat(256),
    ),
  );
  const words = fc.oneof(
    fc.array(word, { minLength: 1 }),
    fc.integer({ min: 63, max: 65 }).map((count) => Array(count).fill('a')),
  );
  const analysers = [
    RULES,
    ...(['auto', 'en', 'ru', 'none'] as const).map((language) => new Analyser(newestAnalyser(language))),
  ];
  analysers.push(new Analyser('words/1'));
  const outcome = (query: string, analyser: Analyser, allExact: boolean) => {
    try {
      return parseQuery(query, analyser, { allExact });
    } catch (error) {
      return error.message;
    }
  };
  const property = fc.property(
    words,
    fc.constantFrom('', '"'),
    fc.nat(analysers.length - 1),
    fc.boolean(),
    (given, quote, i, allExact) => {
      const query = quote + given.join(' ') + quote;
      expect(outcome(query, analysers[i], allExact)).toEqual(outcome(`${query} `, analysers[i], allExact));
    },
  );
  fc.assert(property, runs(1000));
});
