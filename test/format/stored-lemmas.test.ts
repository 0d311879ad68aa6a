import { expect, onTestFinished, test } from 'vitest';
import { readManifestFile } from '../../common/manifest/file.js';
import { ListReader } from '../../common/read/list-reader.js';
import { Snapshot } from '../../common/read/snapshot.js';
import { storedLemmas } from '../../router/query/stored-lemmas.js';
import { PartStore } from '../../worker/store/part-store.js';
import { indexOf, scratchFolder } from '../scratch.js';

test('the index keeps the lemmas of its forms through a merge, and drops those of deleted documents', async () => {
  const folder = scratchFolder();
  const index = await indexOf(['see see saw', 'gone'], { stopCount: 1, frequentCount: 0 }, folder);
  await index.add([{ id: 'c', text: 'стали leaves' }]);
  await index.delete(['b']);
  await index.compact();
  await index.close();

  const store = await PartStore.open(folder, 'a test');
  onTestFinished(() => store.close());
  const snapshot = await Snapshot.open(await readManifestFile(folder), new ListReader(store, 2 ** 20));
  expect(await storedLemmas(['saw', 'стали', 'leaves', 'gone', 'unseen'], snapshot)).toEqual([
    ['saw', 'see'],
    ['сталь', 'стать'],
    ['leaf', 'leave'],
    undefined,
    undefined,
  ]);
});
