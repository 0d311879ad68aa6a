import { createHash } from 'node:crypto';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { folderOf, raw, readFiles, readPaths } from './collection.js';

const RUSSIAN = 'Кошка спала на тёплой печке, а за окном шёл дождь.';
const WESTERN = 'She said “it’s a naïve café” — and paid £5.';
const CYRILLIC_PAGES = ['windows-1251', 'koi8-r', 'cp866'];

async function expectRead(bytes: Buffer, text: string): Promise<void> {
  const { texts, problems } = await readFiles({ 'a.txt': bytes });
  expect([texts, problems]).toEqual([[text], []]);
}

test.each(['utf-8', 'utf-16le', 'utf-16be'])('%s is read with or without a mark', async (encoding) => {
  for (const text of [RUSSIAN, WESTERN, 'Да', `${RUSSIAN} 😀\r\n`.repeat(2000)]) {
    for (const addBOM of [true, false]) await expectRead(iconv.encode(text, encoding, { addBOM }), text);
  }
});

test('UTF-32 is read by its mark', () => expectRead(iconv.encode(RUSSIAN, 'utf-32le', { addBOM: true }), RUSSIAN));

test.each(CYRILLIC_PAGES)('%s is recognised in a few words, in capitals and after a long preface', async (encoding) => {
  for (const text of [RUSSIAN, 'Добрый вечер', RUSSIAN.toUpperCase(), `${'preface '.repeat(20_000)}${RUSSIAN}`]) {
    await expectRead(iconv.encode(text, encoding), text);
  }
});

test.each([WESTERN, 'café', 'price £5', 'a\u00a0b', 'Über die Flüsse', 'à côté de l’été', 'não é só você'])(
  'Windows-1252 is recognised in %s',
  (text) => expectRead(iconv.encode(text, 'windows-1252'), text),
);

test.each([
  ['windows-1250', 'Wczoraj późnym wieczorem poszliśmy nad rzekę, żeby zobaczyć łodzie płynące w stronę morza.'],
  [
    'windows-1250',
    'Včera večer jsme šli k řece, abychom viděli lodě, které plují směrem k moři, a měsíc svítil velmi jasně.',
  ],
  ['shift_jis', '昨日の夜、私たちは海へ向かう船を見るために川へ行きました。月がとても明るかったです。'],
])('another language in %s is a reported guess', async (encoding, text) => {
  const { texts, problems } = await readFiles({ 'a.txt': iconv.encode(text, encoding) });
  expect(texts).toEqual([text]);
  expect(problems).toEqual([
    `warning a.txt the encoding is unclear; read as ${encoding} (set \`encoding\` if that is wrong)`,
  ]);
});

test('a word that reads well in two code pages is a reported guess', async () => {
  const { problems } = await readFiles({ 'a.txt': iconv.encode('он', 'koi8-r') });
  expect(problems).toEqual([expect.stringContaining('the encoding is unclear')]);
});

test.each([RUSSIAN, 'café', 'plain'])('a bad byte after "%s" leaves it UTF-8', async (text) => {
  const { texts, problems } = await readFiles({ 'a.txt': Buffer.concat([Buffer.from(`${text}\nx`), raw('\xff y')]) });
  expect(texts).toEqual([`${text}\nx\ufffd y`]);
  expect(problems).toEqual([expect.stringContaining('warning a.txt:2 bytes that are not valid utf-8')]);
});

test('a chosen encoding outranks the guess, but not a mark', async () => {
  const files = { a: iconv.encode('он', 'koi8-r'), b: '\ufeffон', c: 'он' };
  const { texts, problems } = await readFiles(files, { encoding: 'KOI8_R' });
  expect(texts).toEqual(['он', 'он', 'п╬п╫']);
  expect(problems).toEqual(['warning c looks like UTF-8, but was read as koi8-r as asked']);
});

test.each(['klingon', 'base64', ''])('the encoding "%s" is refused', async (encoding) => {
  await expect(readFiles({}, { encoding })).rejects.toMatchObject({ kind: 'invalid' });
});

test.each(['one\0two', 'one\0', 'a\x01 b\x07\rc\x1a', `padded${'\0'.repeat(5000)}`, 'BMW and MZ', 'GIF89a is old'])(
  'text stays text despite odd characters (%#)',
  (text) => expectRead(Buffer.from(text), text),
);

test('colour codes do not run into words', () => expectRead(raw('\x1b[1;32mpassed\x1b[0m all'), 'passed all'));

const noise = Buffer.concat(Array.from({ length: 20 }, (_, i) => createHash('sha256').update(`${i}`).digest()));

test.each([
  ['an RTF document', raw('{\\rtf1 words}')],
  ['a PNG image', raw('\x89PNG\r\n\x1a\n words')],
  ['a JPEG image', raw('\xff\xd8\xff\xe0\0\x10JFIF')],
  ['a tar archive', raw(`${'a.txt'.padEnd(257, '\0')}ustar\0`)],
  ['macOS metadata', raw('\0\x05\x16\x07\0\x02\0\0Mac OS X        ATTR com.apple.quarantine')],
  ['macOS metadata', raw('\0\0\0\x01Bud1\0\0')],
  ['audio or video', Buffer.concat([raw('OggS'), noise])],
  ['binary data', noise],
  ['binary data', Buffer.alloc(100)],
])('%s is skipped by name', async (kind, bytes) => {
  const { ids, problems } = await readFiles({ 'a.txt': bytes, 'b.txt': 'text' });
  expect([ids, problems]).toEqual([['b.txt'], [`file-skipped a.txt ${kind}, not text`]]);
});

test('a file over the limit is skipped', async () => {
  const folder = folderOf({ 'a.txt': 'words '.repeat(1000) });
  truncateSync(join(folder, 'a.txt'), 2 ** 28 + 1);
  const { problems, input } = await readPaths([folder]);
  expect(problems).toEqual(['file-skipped a.txt larger than the limit of 256 MiB for a document']);
  expect(input.bytesRead).toBe(2 ** 28 + 1);
});
