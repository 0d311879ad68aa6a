import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MANIFEST_FILE } from '../../common/manifest/file.js';
import { FORMAT_VERSION } from '../../common/manifest/manifest.js';
import { Snapshots } from '../../common/read/snapshot.js';
import { openClosedIndex } from '../closed-index.js';
import { expectSameTexts } from '../model/agreement.js';
import { Model } from '../model/index.js';
import { scratchFolder, scratchIndex } from '../scratch.js';
import { FORMATS, fixture } from './fixtures.js';

const ADDED = { id: 'new', text: 'And the keeper saw the leaves of the old oak again.' };

describe.each(FORMATS)('an index of %s', (format) => {
  const { analyser, documents, copy, expectAsReleased, expectModel } = fixture(format);

  test('opens whole and answers as it did, and reading leaves it in its format', async () => {
    const folder = copy('index');
    const manifest = readFileSync(join(folder, MANIFEST_FILE));
    const index = await scratchIndex(folder, { create: false });
    await expectAsReleased(index);
    await expectModel(index, await new Model({ analyser }).add(documents));
    expect(`format-${(await index.stats()).formatVersion}`).toBe(format);
    await index.close();
    expect(readFileSync(join(folder, MANIFEST_FILE))).toEqual(manifest);
  });

  test('takes additions, replacements, deletions and merges, with a reopening after each', async () => {
    const folder = copy('index');
    const model = await new Model({ analyser }).add(documents);
    const replacement = { id: 'ship', text: 'The sea, the open sea.' };
    const changes = [
      async (index) => {
        expect(await index.add([...documents, ADDED])).toMatchObject({
          added: 1,
          replaced: 0,
          unchanged: documents.length,
        });
        await model.add([ADDED]);
      },
      (index) => Promise.all([index.add([replacement]), model.add([replacement])]),
      (index) => Promise.all([index.delete(['two', 'later']), model.delete(['two', 'later'])]),
      (index) => index.compact(),
      (index) => Promise.all([index.delete(['keeper']), model.delete(['keeper'])]),
    ];
    for (const change of changes) {
      const changed = await scratchIndex(folder);
      await change(changed);
      await expectModel(changed, model);
      await changed.close();
      const reopened = await scratchIndex(folder);
      await expectModel(reopened, model);
      expect(await reopened.stats()).toMatchObject({ formatVersion: FORMAT_VERSION });
      await reopened.close();
    }
  });

  test('answers as it did after a compaction, a backup and a restore', async () => {
    const index = await scratchIndex(copy('index'));
    const backup = scratchFolder();
    await index.backup(backup);
    await index.compact();
    const restored = await scratchIndex();
    await restored.restore(copy('index'));
    for (const each of [index, await scratchIndex(backup), restored]) await expectAsReleased(each);
  });
});

test.each([
  ['format-1', 'apart from', 2],
  ['format-2', 'with', 1],
])('the segments of %s are merged %s new ones, and both keep their text', async (format, _, segments) => {
  const { analyser, copy, documents, expectModel } = fixture(format);
  const index = await scratchIndex(copy('index'));
  const model = await new Model({ analyser }).add(documents);
  // The first is as large as the old segments, so that a merge falls due by itself.
  for (const repeats of [200, 1]) {
    const added = {
      id: `new ${model.entries.size}`,
      text: `  “${'The keeper’s (old) li\u00ADght — gone out…\r\n'.repeat(repeats)}”`,
    };
    await Promise.all([index.add([added]), model.add([added])]);
  }
  await expectSameTexts(index, model.documents());
  await index.compact();
  expect(await index.stats()).toMatchObject({ segments, deletedDocuments: 0 });
  await expectModel(index, model);
  await index.reindex();
  await expectSameTexts(index, model.documents());
});

test('a router follows the deletions of a format 1 coordinator', async () => {
  const { store, manifest } = await openClosedIndex(fixture('format-1').copy('index'));
  const earlier = {
    ...manifest,
    segments: manifest.segments.map((each) => ({ ...each, deleted: 0, deletedNumbers: [] })),
  };
  const snapshots = new Snapshots(undefined, store, 2 ** 20);
  expect((await snapshots.open(earlier)).documents).toBe(12);
  expect((await snapshots.open(manifest)).documents).toBe(11);
});

test('format 1 is told that a reindex brings the new sections, and the new analyser', async () => {
  const { copy, documents, expectModel } = fixture('format-1');
  const index = await scratchIndex(copy('index'));
  const kinds = async () => (await index.stats()).indexes.map(({ kind }) => kind);
  await index.compact();
  expect((await index.stats()).warnings).toEqual([
    expect.stringMatching(/boundaries, dictionary, forms.*trikey reindex/),
    expect.stringMatching(/keeps its analyser/),
  ]);
  expect(await kinds()).not.toContain('forms');
  await index.reindex();
  expect((await index.stats()).warnings).toEqual([]);
  expect(await kinds()).toEqual(expect.arrayContaining(['boundaries', 'dictionary', 'forms']));
  await expectModel(index, await new Model().add(documents));
});
