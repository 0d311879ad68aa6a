import { appendFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { openInput } from '../../inputs/index.js';
import { folderOf, jsonLines, raw, readFiles, readPaths } from './collection.js';

const numbered = (count: number, text: string) => Array.from({ length: count }, (_, i) => ({ id: `${i}`, text }));

test('a record keeps its fields and gains its source', async () => {
  const folder = folderOf({
    'a.ndjson': jsonLines(
      { id: 'x', text: 'one', title: 'One', rank: 0.5, source: 'elsewhere' },
      { id: 'y', text: '', title: null, rank: '0.25' },
    ),
  });
  const source = join(folder, 'a.ndjson');
  expect((await readPaths([folder])).documents).toEqual([
    { id: 'x', text: 'one', title: 'One', rank: 0.5, source, fields: { source: 'elsewhere' } },
    { id: 'y', text: '', rank: 0.25, source },
  ]);
});

test('a numeric id keeps every digit', async () => {
  const lines = ['7', '12345678901234567891', '-1.10'].map((id) => `{"text":"\\"id\\": 5 \\\\","id":${id}}\n`);
  expect((await readFiles({ 'a.jsonl': lines.join('') })).ids).toEqual(['7', '12345678901234567891', '-1.10']);
});

test('fields are named by dotted paths', async () => {
  const records = jsonLines({ meta: { key: 1 }, parts: ['a'] }, { 'meta.key': 2, parts: ['b'] });
  const { ids, texts } = await readFiles({ 'a.jsonl': records }, { idField: 'meta.key', textField: 'parts.0' });
  expect([ids, texts]).toEqual([
    ['1', '2'],
    ['a', 'b'],
  ]);
});

test('marks, blank lines, raw tabs and NaN cost no record', async () => {
  const file = '\ufeff{"id":1,"text":"a\tb"}\r\n \r\n\ufeff{"id":2,"text":"NaN","rank":NaN}\r\n\x1a';
  const { texts, problems } = await readFiles({ 'a.jsonl': file });
  expect([texts, problems]).toEqual([['a b', 'NaN'], []]);
});

test('each bad record is named with its line, and the rest are read', async () => {
  const bad = jsonLines(
    [],
    { id: 1, body: 'x' },
    { id: null, text: '' },
    { id: '', text: '' },
    { id: 1, text: '', rank: 2 },
  );
  const { ids, problems } = await readFiles({ 'a.jsonl': `\n{"id":1,}\n${bad}{"id":"last","text":""}` });
  expect(ids).toEqual(['last']);
  expect(problems).toEqual([
    'record-skipped a.jsonl:2 not valid JSON at column 9; each line must hold one whole object',
    'record-skipped a.jsonl:3 an array, where each line must hold one object',
    'record-skipped a.jsonl:4 no field "text", only "id", "body"; name another with `textField`',
    'record-skipped a.jsonl:5 the field "id" is null, not a string or a number',
    "record-skipped a.jsonl:6 a document's id must not be empty",
    'record-skipped a.jsonl:7 the rank of document "1" must be a number from 0 to 1',
  ]);
});

test('an empty file is reported', async () => {
  expect((await readFiles({ 'c.jsonl': '' })).problems).toEqual(['warning c.jsonl holds no records']);
});

test('records are found under another extension, and other JSON is plain text', async () => {
  const { ids } = await readFiles({
    'a.json': jsonLines({ id: 'short', text: 'a' }),
    'b.json': jsonLines({ id: 'long', text: 'a '.repeat(50_000) }),
    'settings.json': '{"id":1}',
  });
  expect(ids).toEqual(['short', 'long', 'settings.json']);
});

test('a repeated id names both places', async () => {
  const { problems } = await readFiles({
    'a.jsonl': jsonLines(...numbered(5000, ''), { id: 2, text: '' }),
    'b.jsonl': jsonLines({ id: 10, text: '' }),
  });
  expect(problems).toEqual([
    'warning a.jsonl:5001 the id "2" is also on line 3; this record replaces that one',
    'warning b.jsonl:1 the id "10" is also on line 11 of a.jsonl; this record replaces that one',
  ]);
});

test('joined files may differ in encoding', async () => {
  const [first, second] = numbered(2, 'Добрый вечер').map((record) => jsonLines(record));
  const { texts, problems } = await readFiles({
    'a.jsonl': Buffer.concat([Buffer.from(first), iconv.encode(second, 'cp866')]),
  });
  expect([texts, problems]).toEqual([['Добрый вечер', 'Добрый вечер'], []]);
});

test('a bad byte is reported with its line', async () => {
  const { texts, problems } = await readFiles({ 'a.jsonl': raw('\n{"id":1,"text":"caf\xc3\xa9 \xff"}') });
  expect(texts).toEqual(['café \ufffd']);
  expect(problems).toEqual([expect.stringContaining('warning a.jsonl:2 bytes that are not valid utf-8')]);
});

test('records survive any Unicode encoding, line end and chunk boundary', async () => {
  const texts = fc.array(fc.tuple(fc.string({ unit: 'grapheme' }), fc.constantFrom(1, 1, 3000)), { minLength: 2 });
  const encodings = fc.constantFrom('utf-8', 'utf-16le', 'utf-16be');
  const property = fc.asyncProperty(
    texts,
    encodings,
    fc.constantFrom('\n', '\r\n', '\r'),
    async (parts, encoding, end) => {
      const records = [['', 1] as const, ...parts].map(([text, times], id) => ({ id, text: text.repeat(times) }));
      const bytes = iconv.encode(jsonLines(...records).replaceAll('\n', end), encoding, { addBOM: true });
      const read = await readFiles({ 'a.jsonl.gz': gzipSync(bytes) });
      expect([read.texts, read.problems]).toEqual([records.map(({ text }) => text), []]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test('a record over the limit is skipped, and the next is read', async () => {
  const folder = folderOf({ 'a.jsonl': `${jsonLines({ id: 1, text: '' })}{"id":2,"text":"` });
  truncateSync(join(folder, 'a.jsonl'), 2 ** 28 + 2 ** 21);
  appendFileSync(join(folder, 'a.jsonl'), `"}\n${jsonLines({ id: 3, text: '' }, 4)}`);
  const { ids, problems } = await readPaths([folder]);
  expect(ids).toEqual(['1', '3']);
  expect(problems).toEqual([
    'record-skipped a.jsonl:2 the record is over the limit of 256 MiB',
    'record-skipped a.jsonl:4 a number, where each line must hold one object',
  ]);
});

test('progress moves within one file', async () => {
  const folder = folderOf({ 'a.jsonl': jsonLines(...numbered(3000, 'word '.repeat(200))) });
  const input = await openInput([folder], { onProblem: () => {} });
  const steps = new Set<number>();
  for await (const _ of input.documents()) steps.add(input.bytesRead);
  expect([...steps]).toEqual([2 ** 20, 2 ** 21, input.totalBytes]);
});
