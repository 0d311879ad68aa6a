import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { openIndex } from '../../app/index.js';
import { randomDocument } from '../model/generate.js';
import { scratchFolder, scratchIndex } from '../scratch.js';
import { Random, seeds } from '../seeds.js';

const PROGRAM = fileURLToPath(new URL('./examining-process.mjs', import.meta.url));
const WORDS = Array.from({ length: 12 }, (_, i) => `w${i}`);
const QUERIES = [...WORDS, ...WORDS.flatMap((word, i) => [`w0 w1 ${word}`, `w2 w3 ${word}`, `w${i >> 1} ${word}`])];

/** Two segments and a tombstone. */
async function buildIndex(): Promise<string> {
  const random = new Random(1);
  const folder = scratchFolder();
  const index = await scratchIndex(folder);
  const documents = random.many(9, (i) => randomDocument(random, WORDS, `document-${i}`, 80));
  await index.add(documents.slice(1), { settings: { language: 'none', stopCount: 4, frequentCount: 3 } });
  await index.add(documents.slice(0, 1));
  await index.delete(['document-3']);
  await index.close();
  return folder;
}

function storedFiles(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  // Nothing reads the ballast, or LOG, which is LevelDB's diary.
  return names.filter(
    (name) =>
      statSync(join(folder, name)).isFile() && statSync(join(folder, name)).size > 0 && !/LOG|ballast/.test(name),
  );
}

function flipBit(path: string, random: Random): void {
  const bytes = readFileSync(path);
  bytes[random.integer(0, bytes.length - 1)] ^= 1 << random.integer(0, 7);
  writeFileSync(path, bytes);
}

function copyOf(folder: string): string {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

/** In another process, since LevelDB can abort a search that meets a malformed table of blocks. */
function examine(folders: string[]): { problems: string[]; answers?: string[] }[] {
  if (folders.length === 0) return [];
  const given = [PROGRAM, JSON.stringify(QUERIES), ...folders];
  const { stdout, stderr, signal } = spawnSync(process.execPath, given, {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 100_000,
  });
  const lines = stdout
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
  const results = lines.flatMap((problems, i) => (i % 2 === 0 ? [{ problems, answers: lines[i + 1] }] : []));
  if (lines.length < 2 * folders.length) {
    expect([signal, results.at(-1)], stderr).toEqual([
      'SIGABRT',
      { problems: [expect.stringMatching(/blocks.*malformed/)] },
    ]);
  }
  return [...results, ...examine(folders.slice(results.length))];
}

test('no flipped bit or truncation changes an answer silently, and verify names the damage', async () => {
  const original = await buildIndex();
  const files = storedFiles(original);
  const tables = files.filter((name) => name.endsWith('.ldb'));
  const damaged = seeds(200).map((seed) => {
    const random = new Random(seed);
    const folder = copyOf(original);
    const path = join(folder, random.pick(random.chance(0.5) ? tables : files));
    if (random.chance(0.75)) flipBit(path, random);
    else truncateSync(path, random.integer(0, statSync(path).size - 1));
    return { folder, label: `seed ${seed}, ${path}` };
  });
  const [whole, ...results] = examine([original, ...damaged.map(({ folder }) => folder)]);
  expect(whole.problems).toEqual([]);

  for (const [i, { problems, answers = [] }] of results.entries()) {
    const changed = answers.filter((answer, query) => answer !== whole.answers[query]);
    // A flip in the manifest's format number reads as a newer format.
    expect(
      changed.filter((answer) => answer !== 'corrupt' && answer !== 'incompatible'),
      `${damaged[i].label}: ${problems}`,
    ).toEqual([]);
    if (changed.length > 0) expect(problems, damaged[i].label).not.toEqual([]);
    for (const problem of problems)
      expect(problem).toMatch(/index file \d+ in segment \w+|trikey\.\w+|store in .* is damaged/);
  }
  expect(results.filter(({ problems }) => problems.length > 0).length).toBeGreaterThan(0.8 * results.length);
});

test('a missing file is an error, and putting it back mends the index', async () => {
  const original = await buildIndex();
  for (const name of storedFiles(original)) {
    const folder = copyOf(original);
    rmSync(join(folder, name));
    await expect(openIndex(folder), name).rejects.toMatchObject({ kind: 'corrupt' });
    cpSync(join(original, name), join(folder, name));
    expect((await (await scratchIndex(folder)).verify()).problems, name).toEqual([]);
  }
});

test.each(['catalog', 'blocks'])(
  'a key too short for LevelDB in a table of the %s is named, not fatal',
  async (store) => {
    const folder = await buildIndex();
    const table = storedFiles(folder).find((name) => name.includes(store) && name.endsWith('.ldb'));
    const bytes = readFileSync(join(folder, table));
    // The length of the first key.
    bytes[1] = 3;
    writeFileSync(join(folder, table), bytes);
    expect(examine([folder])[0].problems).toEqual([expect.stringContaining(`${basename(table)} is malformed`)]);
  },
);

test('damage is not carried into a merge or a backup', async () => {
  const folder = await buildIndex();
  const table = join(
    folder,
    storedFiles(folder).find((name) => /blocks.*ldb$/.test(name)),
  );
  const bytes = readFileSync(table);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(table, bytes);
  const index = await scratchIndex(folder);
  await expect(index.compact()).rejects.toMatchObject({ kind: 'corrupt' });
  await expect(index.backup(scratchFolder())).rejects.toMatchObject({ kind: 'corrupt' });
});
