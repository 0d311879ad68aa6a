import { join } from 'node:path';
import { expect, test } from 'vitest';
import { wordnetDocuments } from '../../bench/wordnet.js';
import { Words } from '../../bench/work/corpus.js';
import { readDocuments } from '../../bench/work/document-file.js';
import { growText } from '../../bench/work/grown.js';
import { scratchFolder } from '../scratch.js';

test('generated text follows its seed, and its words and triples keep growing past those of its source', () => {
  const source = new Words();
  for (const { text } of wordnetDocuments()) if (source.add(text) && source.length > 30_000) break;
  const grow = (seed, words) => {
    const file = join(scratchFolder(), 'text');
    const size = growText(source, words, seed, file);
    const texts = [...readDocuments(file)].map(({ text }) => text);
    expect(size).toMatchObject({ documents: texts.length, words, bytes: Buffer.byteLength(texts.join('')) });
    return texts;
  };
  const texts = grow(1, 400_000);
  expect([grow(1, 100_000)[0] === texts[0], grow(2, 100_000)[0] === texts[0]]).toEqual([true, false]);

  const seen = { words: new Set(), triples: new Set() };
  const sizes = texts.map((text) => {
    const words = text.match(/[^ !]+/g);
    for (const [i, word] of words.entries()) {
      seen.words.add(word);
      seen.triples.add(`${word} ${words[i + 1]} ${words[i + 2]}`);
    }
    return [seen.words.size, seen.triples.size];
  });
  expect(sizes[3][0] - sizes[2][0]).toBeGreaterThan(source.forms.length);
  expect(sizes[3][1] - sizes[2][1]).toBeGreaterThan(source.length);
});
