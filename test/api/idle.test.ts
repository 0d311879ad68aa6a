import { expect, onTestFinished, test } from 'vitest';
import { connectEngine } from '../../app/api/client.js';
import { apiServices } from '../../app/api/services.js';
import { openEngine } from '../../app/embedded/engine.js';
import { idsFound, scratchFolder, scratchIndex } from '../scratch.js';
import { serve } from './loopback.js';

const numbered = (from, count) => Array.from({ length: count }, (_, i) => ({ id: `d${from + i}`, text: 'a red fox' }));

/** Gives 300 documents, and 10 more once it is resumed. */
function stalling() {
  const source = { resume: undefined, stalled: undefined, documents: undefined };
  source.stalled = new Promise((stall) => {
    source.documents = (async function* () {
      yield* numbered(0, 300);
      await new Promise((resume) => {
        source.resume = resume;
        stall(undefined);
      });
      yield* numbered(300, 10);
    })();
  });
  return source;
}

async function served(limits) {
  const engine = await openEngine(scratchFolder(), { create: true, threads: 1 });
  onTestFinished(() => engine.close());
  const client = connectEngine((await serve(apiServices(engine, limits))).address);
  onTestFinished(() => client.close());
  return client;
}

test('an add whose source stalls gives way to other writes, and then goes on', async () => {
  const index = await scratchIndex();
  const source = stalling();
  const progress = [];
  const onProgress = ({ documentsRead }) => progress.push(documentsRead);
  const sample = () => ['the hound of the hound'];
  const stalled = index.add(source.documents, { onProgress, sample, settings: { language: 'none' } });
  await source.stalled;
  expect(await index.add([{ id: 'other', text: 'a hen' }])).toMatchObject({ added: 1 });
  expect(await idsFound(index, 'hen')).toEqual(['other']);
  expect((await index.plan()).stopLemmas).toEqual(['hound', 'the', 'of']);
  // Closing waits for an upload that is between its turns.
  const closed = index.close();
  source.resume();
  expect(await stalled).toMatchObject({ added: 310, words: 930, batches: 2 });
  expect(progress).toEqual(progress.toSorted((a, b) => a - b));
  expect(progress.at(-1)).toBe(310);
  await closed;
});

test('an add can be cancelled while its source stalls', async () => {
  const index = await scratchIndex();
  const source = stalling();
  const cancel = new AbortController();
  const stalled = index.add(source.documents, { signal: cancel.signal });
  await source.stalled;
  cancel.abort();
  await expect(stalled).rejects.toMatchObject({ kind: 'cancelled' });
});

test('a server ends an upload that stays idle', async () => {
  const client = await served({ uploadIdleSeconds: 1 });
  const message = expect.stringMatching(/sent nothing for 1 s.*--upload-idle-seconds/);
  await expect(client.add(stalling().documents)).rejects.toMatchObject({ kind: 'timeout', message });
});

test('idle uploads that fill the gate, and an idle restore, are ended for the writes behind them', async () => {
  const [crowded, restoring] = await Promise.all([served({ maxConcurrentWrites: 2 }), served({})]);
  const sources = [stalling(), stalling()];
  const chunks = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => undefined) }) };
  const calls = [...sources.map(({ documents }) => crowded.add(documents)), restoring.importArchive(chunks)];
  const [first, second, restore] = calls.map((call) => call.catch((error) => error));
  await Promise.all([...sources.map(({ stalled }) => stalled), restoring.stats()]);
  const added = await Promise.all([crowded, restoring].map((client) => client.add([{ id: 'x', text: 'a hen' }])));
  expect(added).toMatchObject([{ added: 1 }, { added: 1 }]);
  const ended = { kind: 'timeout', message: expect.stringContaining('while other writes waited') };
  expect([await Promise.race([first, second]), await restore]).toMatchObject([ended, ended]);
});
