import { join } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { folderOf, jsonLines, readFiles, readPaths } from './collection.js';

const ROWS = [
  ['ID', 'Год', ' Text ', 'code'],
  ['r1', '1901', 'Паром ушёл; "гавань", пуста,\nи всё\tтихо', '007'],
  ['r2', '', 'Вечером пришёл другой паром', 'x'],
];

test.each(
  [',', ';', '\t', '|'].flatMap((delimiter, i) =>
    ['utf-8', 'utf-16', 'windows-1251'].map((encoding, j) => [delimiter, encoding, ['\n', '\r\n', '\r'][(i + j) % 3]]),
  ),
)('a table with %j in %s and the line end %j is read alike', async (delimiter, encoding, end) => {
  const table = stringify([['Перевозки за год'], [], ...ROWS, ['', '', '', '']], { delimiter }).replaceAll('\n', end);
  const { ids, texts, fields, problems } = await readFiles({ 'a.csv': iconv.encode(table, encoding) });
  expect([ids, texts, problems]).toEqual([['r1', 'r2'], [ROWS[1][2], ROWS[2][2]], []]);
  expect(fields).toEqual([{ Год: 1901, code: '007' }, { code: 'x' }]);
});

test.each([
  ['one column', 'a.csv', 'text\na, b\n"c"', ['a, b', 'c']],
  ["Excel's hint", 'a.csv', 'sep=;\nn;text\n1;a,b', ['a,b']],
  ['quotes that are text', 'a.tsv', 'n\ttext\n1\t"Go on\n2\the said "no" twice', ['"Go on', 'he said "no" twice']],
])('a table with %s keeps its texts', async (_, name, table, texts) => {
  expect(await readFiles({ [name]: table })).toMatchObject({
    texts,
    ids: texts.map((_, i) => `${name}#${i + 1}`),
    problems: [],
  });
});

test('a number as a spreadsheet shows it is read where it can mean one thing, and doubted once where not', async () => {
  const row = 'x;2,5;1\u00A0200,5;1,200,000;1.2E+03;1,234;31.01.2024\n';
  const { fields, problems } = await readFiles({ 'a.csv': `text;a;b;c;d;e;f\n${row}${row}` });
  expect(fields[1]).toEqual({ a: 2.5, b: 1200.5, c: 1_200_000, d: 1200, e: '1,234', f: '31.01.2024' });
  expect(problems).toEqual([
    expect.stringContaining('a.csv:2 "1,234" in the column "e" compares as text'),
    expect.stringContaining('dates order only when written as 1901-04-30'),
  ]);
});

test("a table's faults are named with their lines", async () => {
  const { texts, problems } = await readFiles({
    'a.csv': 'n,text\n1,"a\nb"\n2,c,d\n3,e\n4,"f\n',
    'b.csv': 'n,body\n1,x',
  });
  expect(texts).toEqual(['a\nb', 'e', 'n,body\n1,x']);
  expect(problems).toEqual([
    'record-skipped a.csv:4 3 cells under 2 columns; a text with a "," needs quotes',
    'file-skipped a.csv:6 a quote is never closed; nothing from this line on was read',
    'warning b.csv no column "text", only "n", "body"; the file was read as plain text (name the text with `textField`)',
  ]);
});

test('several text fields are joined, and a title among them stays the title', async () => {
  const files = {
    'a.csv': 'title,body,n\nT,b,1',
    'b.jsonl': jsonLines({ id: 1, title: 'T', body: 'b', n: 1 }, { id: 2, body: 'c' }),
  };
  const { documents } = await readFiles(files, { textField: ['title', 'body'] });
  const both = { text: 'T\n\nb', title: 'T', fields: { n: 1 } };
  expect(documents).toMatchObject([both, both, { text: 'c' }]);
});

test.each([
  [
    'an array',
    '[{"text": "a ] \\" }"},\n {"id": 12345678901234567890, "text": "b"}]',
    ['a.json#1', '12345678901234567890'],
  ],
  ['one object', '{"text": "a"}', ['a.json']],
  ['objects one after another', '{\n "text": "a"\n}\n{\n "text": "b"\n}', ['a.json', 'a.json#2']],
  [
    'an object that wraps them',
    '{"next": null, "items": [{"id": "x", "text": "a"}, {"text": "b"}]}',
    ['x', 'a.json#2'],
  ],
])('JSON as %s gives its records', async (_, json, ids) => {
  expect(await readFiles({ 'a.json': json })).toMatchObject({ ids, problems: [] });
});

test('a bad record of an array costs no other', async () => {
  const { texts, problems } = await readFiles({
    'a.json': '[{"text": "a"},\n7, "x",\n{"text": oops},\n{"text": "b"},\n{"text": "c',
  });
  expect([texts, problems.map((problem) => problem.split(' ')[1])]).toEqual([
    ['a', 'b'],
    ['a.json:2', 'a.json:2', 'a.json:3', 'a.json:5'],
  ]);
});

test('other values become fields, and those past a limit get one warning', async () => {
  const record =
    '"text": "a", "m": {"ok": true, "no": null}, "by": [{"n": "A"}, {"n": "B"}], "big": 12345678901234567891';
  const lines = [1, 2].map((id) => `{"id": ${id}, ${record}, "html": "${'x'.repeat(2000)}"}\n`).join('');
  const { fields, problems } = await readFiles({ 'a.jsonl': lines });
  expect(fields[1]).toEqual({ 'm.ok': 'true', 'by.n': ['A', 'B'], big: '12345678901234567891' });
  expect(problems).toEqual([expect.stringMatching(/^warning a.jsonl:1 the field "html" is over the limit of 1,024/)]);
});

test("a table outranks a file's name, which outranks the file", async () => {
  const folder = folderOf({
    'fr/1990_a_b.md.gz': '---\nyear: 1\nown: 1\n---\n',
    'us/2001_c.txt': '',
    'odd.txt': '',
    'r.jsonl': jsonLines({ id: 'r1', text: '' }),
    'about.csv': 'Catalogue\nfile;Year;title\nus/2001_c;2002;C\nr1;7;\nlost.txt;1;\n',
  });
  const options = { namePattern: '{country}/{year}_{name}', metadata: join(folder, 'about.csv') };
  const { documents, fields, problems } = await readPaths([folder], options);
  expect(fields).toEqual([
    { country: 'fr', year: 1990, name: 'a_b', own: 1 },
    undefined,
    { Year: 7 },
    { Year: 2002, country: 'us', name: 'c' },
  ]);
  expect(documents[3].title).toBe('C');
  expect(problems).toEqual([
    'warning about.csv:5 "lost.txt" matches no document',
    'warning odd.txt the name does not fit `namePattern`, nor do 1 more',
  ]);
});

test.each([
  [{ namePattern: 'year' }, /names in braces/],
  [{ metadata: 'no-such.csv' }, /no such file for `metadata`/],
  [{ metadata: 'LICENSE', textField: [] }, /must name a field/],
])('the options %j are refused before anything is read', (options, message) =>
  expect(readFiles({}, options)).rejects.toThrow(message),
);
