import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PIECE_WORDS } from '../../common/format/pieces.js';
import { expectSameTexts } from '../model/agreement.js';
import { Model } from '../model/index.js';
import { indexOf, scratchFolder, scratchIndex } from '../scratch.js';
import { runs } from '../seeds.js';

// biome-ignore format: a table
const WORDS = [
  'the', 'The', 'THE', 'fox', "don't", 'don’t', 'DON’T', "rock'n’roll", 'rock’n’roll', 'o‘er', 'donʼt', 'to-morrow', 'to-\nmorrow',
  'ca\u00ADfé', 'cafe\u0301', 'café', 'за\u0301мок', 'замок', 'ёж', 'хлѣбъ', 'Straße', 'İstanbul', 'ﬁn', 'Ｆｏｘ', 'ΟΔΟΣ', 'a\u200Db',
  '日本語', '𠮷', 'ไทย', '12,000', '2.5', 'U.S.C.', 'C++', 'x'.repeat(255), 'x'.repeat(256), `${'я'.repeat(300)}’s`,
];
// biome-ignore format: a table
const SEPARATORS = [
  '', ', ', '. ', '-', '; ', ': ', '? ', '! ', '.  ', '--', '—', ' — ', ' "', '," ', '." ', '\n', ',\n', '.\n', '.\n\n', '\r\n',
  ',\r\n', '.\r\n', '.\r\n\r\n', '\r', '\t', '  ', ' '.repeat(9), '\u00A0', '\u00AD', '\u0301', '\uFEFF', '\0', '\u0001', '’ ', " '",
  ' 🙂 ', '。', '=+'.repeat(100),
];
/** One more than a piece keeps at a time. */
const LITERALS = [' (', ') ', ' «', '» ', '… '];

const anything = fc.string({ unit: 'binary', maxLength: 3 });
const word = fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...WORDS) }, { weight: 1, arbitrary: anything });
const separator = fc.oneof(fc.constant(' '), fc.constantFrom(...SEPARATORS), fc.constantFrom(...LITERALS), anything);
const spaced = fc.integer({ min: 5, max: 17 }).map((words) => 'a '.repeat(words));
const stretch = fc
  .array(fc.oneof({ weight: 6, arbitrary: fc.tuple(word, separator) }, { weight: 1, arbitrary: spaced }), {
    maxLength: 30,
    size: 'max',
  })
  .map((parts) => parts.flat().join(''));
/** What follows it lies across the end of a piece. */
const filling = fc.nat(6).map((short) => 'a (b) '.repeat(PIECE_WORDS / 2 - 3) + 'c '.repeat(short));
const text = fc
  .oneof(
    { weight: 5, arbitrary: fc.tuple(separator, stretch, fc.option(word, { nil: '', freq: 2 })) },
    { weight: 1, arbitrary: fc.tuple(separator, filling, stretch) },
  )
  .map((parts) => parts.join(''));
const EDGES = [
  '',
  ' ',
  '…',
  'a',
  ...[-1, 0, 1].flatMap((more) => ['a', 'a ', 'don’t.'].map((last) => 'a '.repeat(PIECE_WORDS - 1 + more) + last)),
];

function documentsOf(count: number) {
  return [...EDGES, ...fc.sample(text, runs(count))].map((text, i) => ({ id: `${i}`, text }));
}

test.each(['auto', 'none'])(
  'any text comes back byte for byte: built, merged, backed up and reindexed (language %s)',
  async (language) => {
    const documents = documentsOf(120);
    const index = await scratchIndex();
    await index.add(documents, { settings: { language, stopCount: 2, frequentCount: 0 }, batchWords: 12_000 });
    await expectSameTexts(index, documents);

    const live = documents.filter((_, i) => i < EDGES.length || i % 5 > 0);
    await index.delete(documents.filter((each) => !live.includes(each)).map(({ id }) => id));
    await index.compact();
    expect(await index.stats()).toMatchObject({ segments: 1, deletedDocuments: 0 });
    await expectSameTexts(index, live);

    const backup = scratchFolder();
    await index.backup(backup);
    await expectSameTexts(await scratchIndex(backup), live);

    await index.reindex();
    await expectSameTexts(index, live);
    expect(await index.add(live)).toMatchObject({ unchanged: live.length });
  },
);

test('the words around any place come back as they were written', async () => {
  const documents = documentsOf(60);
  const index = await indexOf(documents, { language: 'none', stopCount: 0, frequentCount: 0 });
  const model = await new Model({ language: 'none' }).add(documents);
  for (const { document, words } of model.entries.values()) {
    for (let at = words.length > PIECE_WORDS / 2 ? PIECE_WORDS - 4 : 0; at < words.length; at++) {
      const context = at % 3;
      const from = at > context ? words[at - context].from : 0;
      const to = at + context < words.length - 1 ? words[at + context].to : document.text.length;
      const { text, offset } = await index.show(document.id, { at, context });
      expect([text, offset], `word ${at} of ${document.id}`).toEqual([
        document.text.slice(from, to),
        words[at].from - from,
      ]);
    }
  }
});
