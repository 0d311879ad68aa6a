/** Several processes on one embedded index. */
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { findSocket } from '../../app/embedded/socket.js';
import { collect, idsFound, indexOf, scratchFolder, scratchIndex } from '../scratch.js';
import { launch } from '../servers/launch.js';

const CLI = resolve('dist/app/cli/main.js');
const LINES = 40_000;
const TEXTS = ['a red fox '.repeat(LINES), 'a hen'];

const trikey = (folder, ...args) => promisify(execFile)(process.execPath, [CLI, ...args, '--index', folder, '--json']);
const jsonOf = async (...args) => JSON.parse((await trikey(...args)).stdout);

async function closedIndex(folder = scratchFolder()) {
  await (await indexOf(TEXTS, { language: 'none' }, folder)).close();
  return folder;
}

/** As in `trikey concordance fox | less`. */
async function pager(folder) {
  const child = spawn(process.execPath, [CLI, 'concordance', 'fox', '--index', folder]);
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child.stdout, 'readable');
  return child;
}

test('reading commands work beside a pager, by any path to the folder, and a write names it', async () => {
  const folder = await closedIndex(join(scratchFolder(), 'a long name '.repeat(12)));
  const { pid } = await pager(folder);
  const link = join(scratchFolder(), 'link');
  symlinkSync(folder, link);
  const backup = scratchFolder();
  const commands = [['search', 'hen'], ['stats'], ['verify'], ['backup', backup]];
  expect(await Promise.all(commands.map((args) => jsonOf(link, ...args)))).toMatchObject([
    { total: 1 },
    { documents: 2 },
    { problems: [] },
    { folder: backup },
  ]);
  expect(await jsonOf(backup, 'search', 'hen')).toMatchObject({ total: 1 });
  await expect(trikey(folder, 'delete', 'b')).rejects.toThrow(
    new RegExp(`held by process ${pid} \\(trikey concordance\\).*trikey serve`),
  );
  expect(statSync(dirname((await findSocket(folder, 'read')).path)).mode & 0o777).toBe(0o700);
});

test('searches that start together all answer', async () => {
  const folder = await closedIndex();
  const results = await Promise.all(Array.from({ length: 8 }, () => jsonOf(folder, 'search', 'hen')));
  expect(results.map(({ total }) => total)).toEqual(Array(8).fill(1));
});

test('a stream goes on, whole, when its owner is killed, and the client can then write', async () => {
  const folder = await closedIndex();
  const owner = await pager(folder);
  const client = await scratchIndex(folder);
  const positions = [];
  for await (const line of client.concordance('fox')) {
    if (positions.push(line.positions[0]) === 100) await (owner.kill('SIGKILL') && once(owner, 'exit'));
  }
  expect(positions).toEqual(Array.from({ length: LINES }, (_, i) => 3 * i + 2));
  expect(await client.delete(['b'])).toMatchObject({ deleted: 1 });
});

test('a stream that is cut off is not continued from a commit that contradicts it', async () => {
  const folder = await closedIndex();
  const owner = await scratchIndex(folder);
  const client = await scratchIndex(folder);
  const lines = client.concordance('fox')[Symbol.asyncIterator]();
  await lines.next();
  await owner.add([{ id: 'a', text: `the ${TEXTS[0]}` }]);
  expect(await idsFound(client, 'the')).toEqual(['a']);
  await owner.close();
  await expect(collect({ [Symbol.asyncIterator]: () => lines })).rejects.toThrow('the index has changed since');
});

test('a suspended owner is named', async () => {
  const folder = await closedIndex();
  (await pager(folder)).kill('SIGSTOP');
  await expect(trikey(folder, 'search', 'hen')).rejects.toThrow(/\(trikey concordance\), which does not answer/);
});

test('commands and the library write beside `serve`, and go on after it', async () => {
  const folder = await closedIndex();
  const server = await launch('serve', '--index', folder);
  onTestFinished(async () => void (await server.terminate()));
  const client = await scratchIndex(folder);
  expect(await client.add([{ id: 'c', text: 'a hen again' }])).toMatchObject({ added: 1 });
  expect(await jsonOf(folder, 'delete', 'b')).toMatchObject({ deleted: 1 });
  expect(await idsFound(client, 'hen')).toEqual(['c']);
  expect(await server.terminate()).toBe(0);
  expect(await client.delete(['c'])).toMatchObject({ deleted: 1 });
  expect(await idsFound(client, 'hen')).toEqual([]);
});

test('a read-only folder is refused with the mend', async () => {
  const writable = await closedIndex();
  const folder = scratchFolder();
  cpSync(writable, folder, { recursive: true });
  execFileSync('chmod', ['-R', 'a=rX', folder]);
  onTestFinished(() => void execFileSync('chmod', ['-R', 'u+w', folder]));
  // Root may write anywhere, so it becomes another user once all the code is loaded.
  const script = `
    import { openIndex } from '${pathToFileURL(resolve('dist/app/index.js'))}';
    await (await openIndex(process.argv[1])).close();
    if (process.getuid() === 0) process.setuid(65534);
    await openIndex(process.argv[2]).catch(({ kind, message }) => console.log(kind, message));`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', script, writable, folder]);
  expect(String(printed)).toMatch(/^io .* cannot be written to .*copy the index to a folder that you can write to/);
});
