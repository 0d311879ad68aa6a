import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { readManifestFile } from '../../common/manifest/file.js';
import { partsOf } from '../../common/manifest/manifest.js';
import { PartStore } from '../../worker/store/part-store.js';
import { expectSameSearch } from '../model/agreement.js';
import { Model } from '../model/index.js';
import { collect, indexOf, lettered, scratchFolder, scratchIndex } from '../scratch.js';
import { fixture } from './fixtures.js';

const PROGRAM = fileURLToPath(new URL('./crashing-process.mjs', import.meta.url));
const SETTINGS = { language: 'none', stopCount: 3, frequentCount: 2 } as const;
const FIRST = lettered([`to be or not to be ${'so it is '.repeat(40)}`, 'not to be', 'to be or', 'be it so', 'or not']);
const OLD = fixture('format-1');
const SECOND = [
  { id: 'b', text: 'to be sure or not' },
  { id: 'f', text: 'not to be had' },
];

function run(folder: string, script, point?) {
  const given = [script, point].filter(Boolean).map((value) => JSON.stringify(value));
  const { stdout, stderr, signal } = spawnSync(process.execPath, [PROGRAM, folder, ...given], { encoding: 'utf8' });
  expect(stderr).toBe('');
  return { lines: stdout.split('\n'), signal };
}

/** Of the many writes in a build or a merge, the second stands for all: some of the segment is stored by then. */
function pointsOf(passed) {
  const counts = new Map<string, number>();
  for (const step of passed.map((each) => JSON.stringify(each))) counts.set(step, (counts.get(step) ?? 0) + 1);
  return [...counts].map(([step, count]) => ({ ...JSON.parse(step), nth: Math.min(2, count) }));
}

async function modelAfter(documents, script): Promise<Model> {
  const model = await new Model(documents === OLD.documents ? {} : SETTINGS).add(documents);
  for (const [method, given] of script) await model[method]?.(given);
  return model;
}

async function expectAnswersOf(index, models: Model[]) {
  const listed = (await collect(index.documents())).map(({ id }) => id);
  const model = models.find((each) => isDeepStrictEqual([...each.entries.keys()], listed));
  expect(model, `documents ${listed}`).toBeDefined();
  for (const query of ['to be or', 'not', '"be sure"', 'of the bells']) await expectSameSearch(index, model, query);
  expect((await index.verify()).problems).toEqual([]);
}

async function expectNoLeftovers(folder: string) {
  const store = await PartStore.open(folder, 'a test');
  const parts = await store.list().finally(() => store.close());
  expect(parts).toHaveLength(partsOf(await readManifestFile(folder)).length);
}

const COMMIT = ['manifest rename', 'end of a commit'];
const BUILD = [...COMMIT, 'block write', 'catalog write'];
const REWRITE = [...BUILD, 'block sweep', 'catalog sweep'];

test.each([
  ['the first add', [], [['add', FIRST, { settings: SETTINGS }]], BUILD],
  ['a replacement and a merge', FIRST, [['add', SECOND], ['compact']], REWRITE],
  ['a delete', FIRST, [['delete', ['c']]], BUILD],
  ['a reindex', FIRST, [['reindex', { settings: { stopCount: 2 } }]], REWRITE],
  ['the first change to format 1, and its reindex', OLD.documents, [['delete', ['one']], ['reindex']], REWRITE],
])('killed at any step of %s, an index opens at its last commit and resumes', async (_, documents, script, steps) => {
  const original = scratchFolder();
  if (documents === OLD.documents) OLD.copy('index', original);
  else if (documents.length > 0) await (await indexOf(documents, SETTINGS, original)).close();
  const copy = () => {
    const folder = scratchFolder();
    cpSync(original, folder, { recursive: true });
    return folder;
  };
  const points = pointsOf(JSON.parse(run(copy(), script).lines.at(-1)));
  expect(new Set(points.map(({ step }) => step))).toEqual(new Set(steps));

  for (const point of points) {
    const folder = copy();
    const { lines, signal } = run(folder, script, point);
    expect(signal, JSON.stringify(point)).toBe('SIGKILL');
    // A call that returned is committed; the one under way may be.
    const returned = lines.length - 1;
    const index = await scratchIndex(folder);
    await expectAnswersOf(
      index,
      await Promise.all([0, 1].map((more) => modelAfter(documents, script.slice(0, returned + more)))),
    );

    const resumed = [...script, ['delete', ['e', 'five']]];
    for (const [method, ...given] of resumed) await index[method](...given);
    await expectAnswersOf(index, [await modelAfter(documents, resumed)]);
    await index.close();
    await expectNoLeftovers(folder);
  }
});
