import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openIndex } from '../../app/index.js';
import { MANIFEST_FILE, readManifestFile, writeManifestFile } from '../../common/manifest/file.js';
import { idsFound, indexOf, scratchFolder, scratchIndex } from '../scratch.js';

const refusal = (kind: string, message: RegExp) => ({
  name: 'TrikeyError',
  kind,
  message: expect.stringMatching(message),
});

async function closedIndex(): Promise<string> {
  const folder = scratchFolder();
  await (await indexOf(['fox'], { language: 'none' }, folder)).close();
  return folder;
}

test('a folder that holds other files is left untouched', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'notes.txt'), 'mine');
  await expect(openIndex(folder)).rejects.toMatchObject(refusal('conflict', /not a Trikey index/));
  await expect(openIndex(join(folder, 'notes.txt'))).rejects.toMatchObject(refusal('invalid', /is a file/));
  await expect(openIndex(join(folder, 'none'), { create: false })).rejects.toMatchObject({ kind: 'not-found' });
  await expect((await scratchIndex()).backup(folder)).rejects.toMatchObject(refusal('conflict', /not empty/));
  expect(readdirSync(folder)).toEqual(['notes.txt']);
});

test('a newer format is refused by name', async () => {
  const path = join(await closedIndex(), MANIFEST_FILE);
  writeFileSync(path, readFileSync(path, 'utf8').replace(/\d+/, '99'));
  await expect(openIndex(join(path, '..'))).rejects.toMatchObject(refusal('incompatible', /format 99.*upgrade/));
});

test('an unknown analyser is refused by name', async () => {
  const folder = await closedIndex();
  const manifest = await readManifestFile(folder);
  await writeManifestFile(folder, { ...manifest, layout: { ...manifest.layout, analyser: 'words/99' } });
  await expect(openIndex(folder)).rejects.toMatchObject(refusal('incompatible', /words\/99/));
});

test('a conflicting setting points to reindex, and an equal one is accepted', async () => {
  const index = await indexOf(['fox'], { maxDistance: 7 });
  const add = (maxDistance: number) => index.add([{ id: 'b', text: 'fox' }], { settings: { maxDistance } });
  await expect(add(5)).rejects.toMatchObject(refusal('conflict', /`reindex` with `maxDistance` 5/));
  expect(await add(7)).toMatchObject({ added: 1 });
});

test('a second opener waits for the first to close', async () => {
  const folder = await closedIndex();
  const first = await scratchIndex(folder);
  const second = scratchIndex(folder);
  await first.add([{ id: 'b', text: 'fox' }]);
  await first.close();
  expect(await idsFound(await second, 'fox')).toEqual(['a', 'b']);
  await expect(first.search('fox')).rejects.toMatchObject(refusal('unavailable', /closed/));
});

test('a backup is not loaded over documents', async () => {
  const index = await indexOf(['dog']);
  await expect(index.restore(await closedIndex())).rejects.toMatchObject({ kind: 'conflict' });
  expect(await idsFound(index, 'dog')).toEqual(['a']);
});
