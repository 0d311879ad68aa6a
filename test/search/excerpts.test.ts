import { expect, test } from 'vitest';
import { PIECE_WORDS } from '../../common/format/pieces.js';
import { collect, indexOf } from '../scratch.js';

const numbered = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, i) => `n${from + i}`).join(', ');
const marked = ({ snippet, highlights }) => highlights.map((range) => snippet.slice(...range));

test.each([PIECE_WORDS, 2 * PIECE_WORDS])(
  'a snippet is whole around word %i, where the stored text is cut',
  async (cut) => {
    const index = await indexOf([numbered(0, 2 * PIECE_WORDS + 40)]);
    for (let at = cut - 13; at < cut + 13; at++) {
      const [hit] = (await index.search(`n${at} n${at + 1}`)).hits;
      expect([hit.snippet, marked(hit)]).toEqual([numbered(at - 10, at + 11), [`n${at}`, `n${at + 1}`]]);
    }
  },
);

test('a concordance line can reach over three pieces', async () => {
  const index = await indexOf([numbered(0, 3 * PIECE_WORDS - 1)]);
  const [from, to] = [PIECE_WORDS + 10, PIECE_WORDS + 1010];
  const [{ left, match, right }] = await collect(index.concordance(`n${from} n${to}`, { within: 1000, context: 100 }));
  expect(left + match + right).toBe(numbered(from - 100, to + 100));
});

test('highlights are UTF-16 ranges of the original spelling', async () => {
  const index = await indexOf(['🙂 “Ca\u00ADFÉ” 𠮷 noir!']);
  const [hit] = (await index.search('"cafe * noir"')).hits;
  expect([hit.snippet, marked(hit)]).toEqual(['🙂 “Ca\u00ADFÉ” 𠮷 noir!', ['Ca\u00ADFÉ', '𠮷', 'noir']]);
});

test('context of absurd length is cut, but never inside a character', async () => {
  const index = await indexOf([`${'🙂'.repeat(5000)} fox ${'🙂'.repeat(5000)}`]);
  const [{ snippet }] = (await index.search('fox')).hits;
  expect(snippet.length).toBeLessThan(1000);
  expect(snippet.isWellFormed()).toBe(true);
});

test('a concordance has the shortest match from each start', async () => {
  const index = await indexOf(['fox fox dog fox']);
  const lines = await collect(index.concordance('fox dog'));
  expect(lines.map(({ positions }) => `${positions}`)).toEqual(['0,2', '1,2', '2,3']);
});

test('lines that share a reading of the text each get their own context', async () => {
  const words = Array.from({ length: 2 * PIECE_WORDS + 300 }, (_, i) =>
    i % 97 === 0 || i % 400 < 2 ? 'fox' : `n${i}`,
  );
  const index = await indexOf([words.join(' ')]);
  for (const sort of [undefined, 'right']) {
    const lines = await collect(index.concordance('fox', { context: 30, sort }));
    expect(lines).toHaveLength(words.filter((word) => word === 'fox').length);
    for (const {
      left,
      match,
      right,
      positions: [at],
    } of lines) {
      expect(left + match + right).toBe(words.slice(Math.max(0, at - 30), at + 31).join(' '));
    }
  }
});
