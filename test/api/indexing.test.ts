import { expect, test, vi } from 'vitest';
import { indexService } from '../../app/api/services.js';
import type { Engine } from '../../common/api/engine.js';
import { TrikeyError } from '../../common/api/errors.js';
import type { AddOptions, Document, Progress } from '../../common/api/types.js';
import type { IndexRequest } from '../../common/generated/trikey/v1/IndexRequest.js';
import { twoWayStream } from '../../common/grpc/handlers.js';
import { IndexService } from '../../common/grpc/protos.js';
import { collect, dial, plateau, serve, untilAborted } from './loopback.js';
import { addressOf, clientOf, REPORT, remote } from './remote-engine.js';

/** An engine that keeps what it is given, and how its input ended. */
function recorder() {
  const seen: { documents: Document[]; sample?: string[]; options?: AddOptions; end?: unknown } = { documents: [] };
  const add: Engine['add'] = async (documents, options) => {
    seen.options = options;
    seen.sample = options?.sample && (await collect(options.sample()));
    try {
      for await (const document of documents) seen.documents.push({ ...document, text: String(document.text) });
    } catch (error) {
      seen.end = error;
      throw error;
    }
    seen.end = 'clean';
    return REPORT;
  };
  return { seen, add };
}

test('documents and options arrive as they were given, and the report comes back', async () => {
  const { seen, add } = recorder();
  const documents = [
    { id: 'empty', text: '' },
    { id: 'labelled', text: 'кто ты', title: '', rank: 0, source: '/a.txt' },
    { id: 'pairs', text: `a${'😀'.repeat(400_000)}`, title: 'cut between surrogates' },
    { id: 'last', text: 'word '.repeat(200_000) },
  ];
  const options = { settings: { language: 'ru', stopCount: 0, postings: 'full' }, batchWords: 5000 } as const;
  expect(await (await remote({ add })).add(documents, options)).toStrictEqual(REPORT);
  expect(seen.documents).toStrictEqual(documents);
  expect(seen.options?.settings).toStrictEqual(options.settings);
  expect(seen.options?.batchWords).toBe(5000);
});

test('small documents share a message, and a large one is spread over several', async () => {
  const counts: number[] = [];
  const sizes: number[] = [];
  const counter = twoWayStream(IndexService.Index, 'write', async function* (requests) {
    for await (const request of requests) {
      counts.push(request.documents?.documents.length ?? 0);
      sizes.push(IndexService.Index.requestSerialize(request).length);
    }
    yield { report: {} };
  });
  const small = Array.from({ length: 5000 }, (_, n) => ({ id: `${n}`, text: 'who are you' }));
  await clientOf((await serve([[counter]])).address).add([...small, { id: 'large', text: '漢'.repeat(3e6) }]);
  expect(Math.max(...counts)).toBeGreaterThan(1000);
  expect(Math.max(...sizes)).toBeLessThan(2 ** 21);
});

test('a document of 256 MiB gets through', async () => {
  const { seen, add } = recorder();
  const text = 'who are you, sir'.repeat(2 ** 24);
  await (await remote({ add })).add([{ id: 'large', text }]);
  expect(seen.documents[0].text === text).toBe(true);
});

test('an endless document is refused at the limit', async () => {
  const piece = { id: 'endless', text: 'x'.repeat(2 ** 20), textContinues: true };
  const requests = Array<IndexRequest>(300).fill({ documents: { documents: [piece] } });
  const call = dial(await addressOf(recorder())).twoWayStream(IndexService.Index, requests);
  await expect(collect(call)).rejects.toMatchObject({ kind: 'limit', message: expect.stringContaining('256 MiB') });
});

test('documents are read only as fast as the engine takes them', async () => {
  let made = 0;
  let closed = false;
  function* endless() {
    try {
      for (; ; made++) yield { id: `${made}`, text: 'word '.repeat(20_000) };
    } finally {
      closed = true;
    }
  }
  const client = await remote({ add: (_, options) => untilAborted(options?.signal) });
  const controller = new AbortController();
  const adding = client.add(endless(), { signal: controller.signal });
  expect(await plateau(() => made)).toBeLessThan(100);
  controller.abort();
  await expect(adding).rejects.toMatchObject({ kind: 'cancelled' });
  await vi.waitUntil(() => closed, 10_000);
});

test.each<[string, (client: Engine, controller: AbortController) => unknown, string]>([
  ['throws', () => Promise.reject(new TrikeyError('io', 'the disk is gone')), 'io'],
  ['cancels', (_, controller) => controller.abort(), 'cancelled'],
  ['closes', (client) => client.close(), 'unavailable'],
])('a client that %s midway does not end the input cleanly', async (_, interrupt, kind) => {
  const { seen, add } = recorder();
  const client = await remote({ add });
  const controller = new AbortController();
  async function* documents() {
    yield { id: 'first', text: 'who are you' };
    await vi.waitUntil(() => seen.documents.length > 0, 10_000);
    await interrupt(client, controller);
  }
  await expect(client.add(documents(), { signal: controller.signal })).rejects.toMatchObject({ kind });
  expect(await vi.waitUntil(() => seen.end, 10_000)).toBeInstanceOf(TrikeyError);
});

const list = (textContinues: boolean) => ({ documents: { documents: [{ id: 'a', text: 'who', textContinues }] } });

test.each<[string, IndexRequest[]]>([
  ['without its `finish`', []],
  ['without its `finish`', [list(false)]],
  ['in the order', [list(false), { options: {} }, { finish: {} }]],
  ['has no last piece', [list(true), { finish: {} }]],
])('a malformed stream is refused: %s', async (message, requests) => {
  const call = dial(await addressOf(recorder())).twoWayStream(IndexService.Index, requests);
  await expect(collect(call)).rejects.toMatchObject({ kind: 'invalid', message: expect.stringContaining(message) });
});

test("the engine's refusal reaches a client that is still sending", async () => {
  const client = await remote({ add: () => Promise.reject(new TrikeyError('conflict', 'the language differs')) });
  const documents = Array<Document>(1000).fill({ id: 'a', text: 'word '.repeat(20_000) });
  await expect(client.add(documents)).rejects.toMatchObject({ kind: 'conflict', message: 'the language differs' });
});

test('progress arrives during a build, and its last state before the report', async () => {
  const heard: Progress[] = [];
  const at = (wordsIndexed: number) => ({ documentsRead: 1, wordsRead: 1000, wordsIndexed });
  const client = await remote({
    reindex: async (options) => {
      options?.onProgress?.(at(0));
      await vi.waitUntil(() => heard.length > 0, 10_000);
      for (let words = 1; words <= 1000; words++) options?.onProgress?.(at(words));
      return REPORT;
    },
  });
  expect(await client.reindex({ onProgress: (progress) => heard.push(progress) })).toStrictEqual(REPORT);
  expect(heard).toStrictEqual([at(0), at(1000)]);
});

test.each([
  [false, ['who', 'are you']],
  [true, undefined],
])('with planned %s the sample is %j', async (planned, expected) => {
  const { seen, add } = recorder();
  const client = await remote({ add, plan: async () => ({ stopLemmas: [], files: planned ? [{ workers: [] }] : [] }) });
  await client.add([], { sample: () => ['who', 'are you'] });
  expect(seen.sample).toEqual(expected);
});

test('a sample and documents pass through a router to a server that has no Plan', async () => {
  const { seen, add } = recorder();
  const coordinator = clientOf((await serve([indexService({ add } as Engine)])).address);
  const router = await remote({ ...coordinator, plan: async () => ({ stopLemmas: [], files: [] }) });
  expect(await router.add([{ id: 'a', text: 'who' }], { sample: () => ['you'] })).toStrictEqual(REPORT);
  expect(seen).toMatchObject({ sample: ['you'], documents: [{ id: 'a', text: 'who' }], end: 'clean' });
});

test('the server keeps at most 64 Mi characters of a sample', async () => {
  const { seen, add } = recorder();
  const samples = Array<IndexRequest>(70).fill({ sample: { texts: ['x'.repeat(2 ** 20 - 1)] } });
  await collect(dial(await addressOf({ add })).twoWayStream(IndexService.Index, [...samples, { finish: {} }]));
  expect(seen.sample?.length).toBe(64);
});

test('100,000 ids go in one Delete, and one past 64 MiB names the limit', async () => {
  const client = await remote({ delete: async (ids) => ({ deleted: 1, missing: ids.slice(1) }) });
  const ids = Array.from({ length: 100_000 }, (_, n) => `/${'folder/'.repeat(10)}${n}.txt`);
  const { deleted, missing } = await client.delete(ids);
  expect([deleted, missing.length, missing.at(-1)]).toEqual([1, 99_999, ids.at(-1)]);
  await expect(client.delete(Array(17_000).fill('x'.repeat(4096)))).rejects.toMatchObject({
    kind: 'limit',
    message: 'the request is over the limit of 64 MiB',
  });
});

test('an archive whose source fails does not end cleanly', async () => {
  let end: unknown;
  const client = await remote({
    importArchive: async (chunks) => {
      end = await collect(chunks).catch((error) => error);
    },
  });
  async function* chunks() {
    yield new Uint8Array(3 * 2 ** 20);
    throw new TrikeyError('io', 'the disk is gone');
  }
  await expect(client.importArchive(chunks())).rejects.toMatchObject({ kind: 'io' });
  expect(await vi.waitUntil(() => end, 10_000)).toBeInstanceOf(TrikeyError);
});
