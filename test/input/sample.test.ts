import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { openInput } from '../../inputs/index.js';
import { folderOf, jsonLines } from './collection.js';

async function sampleOf(files: Record<string, string | Buffer>): Promise<string[]> {
  const input = await openInput([folderOf(files)], { onProblem: (problem) => expect.fail(problem.cause) });
  const texts = [];
  for await (const text of input.sample()) texts.push(text);
  expect(input.bytesRead).toBe(0);
  return texts;
}

test('a small input is sampled whole, and its faults go unreported', async () => {
  const texts = await sampleOf({
    'a.txt': iconv.encode('Добрый вечер', 'cp866'),
    'b.html.gz': gzipSync('<p>two</p>'),
    'c.jsonl': `bad\n${JSON.stringify({ id: 1, text: 'three' })}`,
    'd.pdf': '%PDF-1.4',
    'e.gz': gzipSync('cut').subarray(0, 5),
  });
  expect(texts.map((text) => text.trim())).toEqual(['Добрый вечер', 'two', 'three']);
});

/** 12 MB in 1,000 parts, the first half of one word and the second of another. */
const parts = Array.from({ length: 1000 }, (_, i) => (i < 500 ? 'early ' : 'later ').repeat(2000));

test.each([
  ['many files', () => Object.fromEntries(parts.map((text, i) => [`${1000 + i}.txt`, text]))],
  ['one text', () => ({ 'a.txt': parts.join('') })],
  ['one UTF-16 text', () => ({ 'a.txt': Buffer.from(parts.join(''), 'utf16le') })],
  ['one page', () => ({ 'a.html': parts.map((text) => `<p class="x">${text}</p>`).join('') })],
  ['one gzip file', () => ({ 'a.gz': gzipSync(parts.join(''), { level: 0 }) })],
  [
    'many records',
    () => ({ 'a.jsonl': jsonLines(...parts.map((text, id) => ({ id, text: text.slice(0, 996) }))).repeat(12) }),
  ],
  ['one record', () => ({ 'a.jsonl': jsonLines({ id: 1, text: parts.join('\n') }) })],
])('the sample of %s is bounded, even, and of whole words', async (_, files) => {
  const text = (await sampleOf(files())).join(' ');
  const count = (word: string): number => (text.length - text.replaceAll(word, '').length) / word.length;
  expect(text.length).toBeGreaterThan(3_900_000);
  expect(text.length).toBeLessThan(8_200_000);
  expect(count('early') / count('later')).toBeCloseTo(1, 1);
  expect(text.replace(/(?:early|later|\s){1,1000}/g, '')).toBe('');
});
