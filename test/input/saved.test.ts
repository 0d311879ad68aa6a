/** One text, as real programs save it. `test/fixtures/saved/make.sh` makes the files. */
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readFiles as readInLibrary } from '../../app/index.js';
import { linesOf, runningText } from '../../inputs/pdf/layout.js';
import { collect, scratchIndex } from '../scratch.js';
import { readFiles, zipOf } from './collection.js';

const FOLDER = 'test/fixtures/saved';
const NAMES =
  `ferry.md office.docx office.epub office.odt office.pdf pandoc.docx pandoc.epub pandoc.fb2 pandoc.html pandoc.odt
  pandoc.tei`.split(/\s+/);
const bytesOf = (name: string) => readFileSync(`${FOLDER}/${name}`);

test('every format gives the same matches and fields, through the library', async () => {
  const index = await scratchIndex();
  await index.add(readInLibrary(NAMES.map((name) => `${FOLDER}/${name}`)));
  const found = async (query, options = {}) =>
    (await collect(index.concordance(query, options))).map(({ id }) => basename(id));
  const words = bytesOf('ferry.md')
    .toString()
    .split('---')[2]
    .split('[^1]:')[0]
    .replace(/\[\^\d\]|\(http.*?\)/g, '')
    .match(/\p{L}+/gu);
  for (let at = 0; at < words.length - 20; at += 20) {
    const phrase = words.slice(at, at + 30).join(' ');
    expect(await found(`"${phrase}"`), phrase).toEqual(NAMES);
  }
  for (const query of ['"sails at noon on weekdays"', '"until tomorrow unless"'])
    expect(await found(query)).toEqual(NAMES);
  expect(await found('ferry', { where: ['author=Ann Hale', 'title=The Crossing', 'language~en'] })).toEqual(NAMES);
  for (const query of ['coast', 'kennel']) expect(await found(query)).toEqual([]);
});

test('a scanned, an encrypted and a damaged PDF are named, and the rest is read', async () => {
  const files = {
    'a.pdf': bytesOf('scan.pdf'),
    'b.pdf': bytesOf('encrypted.pdf'),
    'c.pdf': '%PDF-1.4\nno more',
    d: bytesOf('office.pdf'),
  };
  const { ids, problems } = await readFiles(files);
  expect(ids).toEqual(['d']);
  expect(problems).toEqual([
    expect.stringMatching(/^file-skipped a.pdf .*without a text layer.*OCR/),
    expect.stringMatching(/^file-skipped b.pdf .*encrypted/),
    expect.stringMatching(/^file-skipped c.pdf .*damaged/),
  ]);
});

/** A page of lines, each `[y, text, size?]`. */
const page = (...lines) => linesOf(lines.map(([y, text, size = 10]) => ({ text, x: 50, y, size })));

test.each([
  [
    'heads that alternate and carry the number',
    [1, 2, 3, 4].map((n) =>
      page([800, n % 2 ? `THE MILL ${n + 6}` : `${n + 6} A. HALE`], [760, `a${n}`], [748, `b${n}`]),
    ),
    'a1\nb1\na2\nb2\na3\nb3\na4\nb4',
  ],
  ['roman page numbers', ['iv', '- v -'].map((n) => page([760, `a ${n}`], [748, 'b'], [40, n])), 'a iv\nb\na - v -\nb'],
  ['a line of the body that recurs', [1, 2].map(() => page([760, 'same'], [748, 'again'])), 'same\nagain\nsame\nagain'],
  [
    'a heading on each page',
    [1, 2].map((n) => page([760, `Part ${n}`, 16], [720, 'some of the body'], [708, 'more'])),
    'Part 1\n\nsome of the body\nmore\n\nPart 2\n\nsome of the body\nmore',
  ],
])('a PDF with %s gives its running text', (_, pages, text) => {
  expect(runningText(pages)).toBe(text);
});

test('an archive gives each file that it holds, in any format, under the archive as its source', async () => {
  const inner = zipOf({ 'c.txt.gz': gzipSync('three') });
  const archive = zipOf({
    'é/a.docx': bytesOf('pandoc.docx'),
    '../b.csv': 'text\ntwo',
    'in.zip': inner,
    '__MACOSX/._a': '\0',
    'd/': '',
  });
  const { ids, texts, documents, problems } = await readFiles({ 'x.zip': archive });
  expect([ids, problems]).toEqual([['x.zip/é/a.docx', 'x.zip/../b.csv#1', 'x.zip/in.zip/c.txt.gz'], []]);
  expect(texts).toEqual([expect.stringContaining('The ferry had left'), 'two', 'three']);
  expect(documents.map(({ source }) => basename(source))).toEqual(['x.zip', 'x.zip', 'x.zip']);
});

test('what is wrong in an archive is named, and the rest is read', async () => {
  const changes = { huge: { size: 2 ** 31 }, lying: { size: 3 }, locked: { flags: 1 }, changed: { checksum: 1 } };
  const archive = zipOf(
    { huge: 'a', lying: 'a'.repeat(99), locked: 'a', changed: 'a', good: 'b' },
    (name) => changes[name],
  );
  const bomb = Buffer.concat(Array(300).fill(gzipSync(Buffer.alloc(2 ** 20, '\n'))));
  const { texts, problems } = await readFiles({
    'a.zip': archive,
    'b.zip': archive.subarray(0, 90),
    'c.zip': zipOf({ z: zipOf({ z: zipOf({ z: zipOf({ a: 'a' }) }) }) }),
    'd.zip': zipOf({ 'a.gz': bomb, 'b.gz': bomb }),
    'e.xlsx': zipOf({ '[Content_Types].xml': '', 'xl/workbook.xml': '' }),
    'f.odt': zipOf({
      mimetype: 'application/vnd.oasis.opendocument.text',
      'META-INF/manifest.xml': '<m:encryption-data/>',
    }),
  });
  expect(texts).toEqual(['b']);
  expect(problems).toEqual(
    [
      'a.zip/huge .*expands past',
      'a.zip/lying .*damaged',
      'a.zip/locked encrypted',
      'a.zip/changed .*checksum',
      'b.zip .*damaged',
      'c.zip/z/z/z archives nest',
      'd.zip/a.gz the archive expands past',
      'd.zip/b.gz the archive expands past',
      'e.xlsx a spreadsheet.*CSV',
      'f.odt .*encrypted',
    ].map((cause) => expect.stringMatching(new RegExp(`^file-skipped ${cause}`))),
  );
});

test("Word's tracked changes, field codes and typed note marks are not text", async () => {
  const run = (text, more = '') => `<w:r>${more}<w:t>${text}</w:t></w:r>`;
  const raised = '<w:rPr><w:vertAlign w:val="superscript"/></w:rPr>';
  const body = `<w:p>${run('He wal')}\n  ${run('ked ')}<w:del><w:r><w:delText>far</w:delText></w:r></w:del><w:ins>${run('home')}</w:ins>
    ${run('3', raised)}<w:r><w:instrText>PAGEREF x</w:instrText><w:tab/></w:r>${run('1')}${run('st', raised)}</w:p><w:p>${run('Next')}</w:p>`;
  const { texts } = await readFiles({ 'a.docx': zipOf({ 'word/document.xml': `<w:document>${body}</w:document>` }) });
  expect(texts).toEqual(['He walked home 1st\n\nNext']);
});
