import { execFileSync } from 'node:child_process';
import { appendFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { afterEach, expect, test, vi } from 'vitest';
import { type InputProblem, isSourceGone, openInput } from '../../inputs/index.js';
import { folderOf, jsonLines, raw, readFiles, readPaths } from './collection.js';

afterEach(() => vi.restoreAllMocks());

/** Delivers the bytes one at a time, the worst that a pipe can do. */
function pipeToStdin(content: string | Buffer): void {
  const stream = Readable.from([...Buffer.from(content)].map((byte) => Buffer.of(byte)));
  vi.spyOn(process, 'stdin', 'get').mockReturnValue(stream as typeof process.stdin);
}

test('files come in sorted order, and an empty one is a document', async () => {
  const { ids, texts, input } = await readFiles({ 'b/z.txt': 'zz', README: 'r', 'a b\n.txt': '', 'b/.y': 'y' });
  expect(ids).toEqual(['README', 'a b\n.txt', 'b/.y', 'b/z.txt']);
  expect(texts).toEqual(['r', '', 'y', 'zz']);
  expect([input.bytesRead, input.totalBytes]).toEqual([4, 4]);
});

test("a file's id and source are its absolute path", async () => {
  const path = join(folderOf({ 'ёж.txt': 'one' }), 'ёж.txt');
  expect((await readPaths([relative('.', path)])).documents).toEqual([{ id: path, text: 'one', source: path }]);
});

test.each(['missing', 'a.txt/below'])('the path %s is refused as not found', async (name) => {
  const folder = folderOf({ 'a.txt': 'one' });
  const opening = openInput([folder, join(folder, name)], { onProblem: () => {} });
  await expect(opening).rejects.toMatchObject({ kind: 'not-found', message: expect.stringContaining(name) });
});

test('links are followed, but never to a file or folder already read', async () => {
  const folder = folderOf({ 'z.txt': 'inside' });
  symlinkSync('z.txt', join(folder, 'alias'));
  symlinkSync('nowhere', join(folder, 'dangling'));
  symlinkSync('.', join(folder, 'loop'));
  symlinkSync(folderOf({ 'far.txt': 'outside' }), join(folder, 'out'));
  symlinkSync('self', join(folder, 'self'));
  const { ids, problems } = await readPaths([folder, join(folder, 'z.txt'), folder]);
  expect(ids).toEqual(['z.txt', 'out/far.txt']);
  expect(problems).toEqual([
    'warning alias the same as z.txt; read once, under that name',
    'file-skipped dangling a symbolic link to nothing',
    `warning loop the same as ${folder}; read once, under that name`,
    'file-skipped self a loop of symbolic links',
  ]);
});

test('index folders and version control data are left out', async () => {
  const folder = folderOf({ '.git/HEAD': 'x', 'a.txt': 'x', 'old/trikey.manifest': 'x', 'own/LOG': 'x' });
  const { ids, problems } = await readPaths([folder], { exclude: [relative('.', join(folder, 'own')), 'not-yet'] });
  expect(ids).toEqual(['a.txt']);
  expect(problems).toEqual(['warning .git version control data; left out', 'warning old a Trikey index; left out']);
});

test('names that are not UTF-8 get distinct ids that lead back to their files', async () => {
  const folder = folderOf({});
  const locations = ['caf\xe8', 'caf\xe9'].map((name) => Buffer.concat([Buffer.from(`${folder}/`), raw(name)]));
  for (const location of locations) writeFileSync(location, 'text');
  const { ids, documents } = await readPaths([folder]);
  expect(ids).toEqual(['caf%E8', 'caf%E9']);
  rmSync(locations[0]);
  expect(documents.map(({ id }) => isSourceGone(id))).toEqual([true, false]);
});

test('a file that goes after listing is named, and one that grows is read whole', async () => {
  const folder = folderOf({ 'a.txt': 'one', 'b.txt': 'two' });
  const problems: InputProblem[] = [];
  const input = await openInput([folder], { onProblem: (problem) => problems.push(problem) });
  rmSync(join(folder, 'a.txt'));
  appendFileSync(join(folder, 'b.txt'), ' more'.repeat(1000));
  const texts = [];
  for await (const { text } of input.documents()) texts.push(text);
  expect(texts).toEqual([`two${' more'.repeat(1000)}`]);
  expect(problems).toEqual([{ path: join(folder, 'a.txt'), cause: 'no longer exists', effect: 'file-skipped' }]);
  expect(input.bytesRead).toBe(6);
});

test('a named pipe is skipped in a folder, and read when named', async () => {
  const folder = folderOf({});
  const pipe = join(folder, 'pipe');
  execFileSync('mkfifo', [pipe]);
  expect((await readPaths([folder])).problems).toEqual(['file-skipped pipe a named pipe, not a regular file']);
  const [{ documents, input }] = await Promise.all([readPaths([pipe]), writeFile(pipe, gzipSync('piped'))]);
  expect(documents).toEqual([{ id: pipe, text: 'piped' }]);
  expect(input.totalBytes).toBeUndefined();
});

test.each([
  ['text', '{braces} and <angles>', { id: 'stdin', text: '{braces} and <angles>' }],
  ['a chat log', '<ann> hello', { id: 'stdin', text: '<ann> hello' }],
  ['HTML', '<p>a &amp; b</p>', { id: 'stdin', text: 'a & b' }],
  ['XML', '<?xml version="1.0"?><r><x>a</x><y>b</y></r>', { id: 'stdin', text: 'a\n\nb' }],
  ['gzipped JSON Lines', gzipSync(jsonLines({ id: 1, text: 'ёж' })), { id: '1', text: 'ёж' }],
])('standard input is recognised as %s', async (_, content, document) => {
  pipeToStdin(content);
  const { documents, problems } = await readPaths(['-', '-']);
  expect([documents, problems]).toEqual([[document], []]);
});

test('sampling leaves standard input unread', async () => {
  pipeToStdin('kept');
  const input = await openInput(['-', folderOf({ 'a.txt': 'file' })], { onProblem: () => {} });
  const seen = [];
  for await (const text of input.sample()) seen.push(text);
  for await (const { text } of input.documents()) seen.push(text);
  expect(seen).toEqual(['file', 'kept', 'file']);
});
