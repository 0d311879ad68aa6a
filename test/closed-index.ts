/** An index's folder opened below the library, for tests of what the roles do with its parts. */

import { onTestFinished } from 'vitest';
import { readManifestFile } from '../common/manifest/file.js';
import { Snapshots } from '../common/read/snapshot.js';
import { LEMMA_TASKS } from '../common/text/analyser.js';
import { Lexicon } from '../engine/plan/lexicon.js';
import { Router } from '../router/router.js';
import { PartStore } from '../worker/store/part-store.js';

const THIS_THREAD = { count: 1, run: async (name, input) => LEMMA_TASKS[name](input) };

export async function openClosedIndex(folder: string) {
  const store = await PartStore.open(folder, 'a test');
  onTestFinished(() => store.close());
  const manifest = await readManifestFile(folder);
  const manifests = { current: () => manifest, pin: () => () => undefined };
  return {
    store,
    manifest,
    router: (partReader = store, cacheBytes?, scanners?) =>
      new Router(manifests, partReader, { threads: THIS_THREAD, observer: {}, cacheBytes, scanners }),
    /** A call that shares nothing with any other, as on another machine. */
    call: () =>
      new Snapshots(manifests, store, 2 ** 20).read(undefined, async (snapshot, fetcher) => ({
        snapshot,
        fetcher,
        lexicon: new Lexicon(manifest.layout, THIS_THREAD),
      })),
  };
}
