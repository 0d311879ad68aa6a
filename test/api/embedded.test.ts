import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { connectEngine } from '../../app/api/client.js';
import { apiServices } from '../../app/api/services.js';
import { openEngine } from '../../app/embedded/engine.js';
import type { Engine } from '../../common/api/engine.js';
import { TrikeyError } from '../../common/api/errors.js';
import type { BuildReport, Document, SearchOptions } from '../../common/api/types.js';
import { type Listener, listen } from '../../common/grpc/listen.js';
import { IndexService } from '../../common/grpc/protos.js';
import { createLogger } from '../../common/telemetry/log.js';
import { collect, dial } from './loopback.js';
import { addressOf, remote } from './remote-engine.js';

const DOCUMENTS: Document[] = [
  { id: 'a', text: 'And who are you, sir? You are who you are. 😀 The whale was white.', title: 'First', rank: 0.3 },
  { id: 'б', text: 'Кто ты? Они стали у моря, who knows why you would.', source: '/books/b.txt' },
  { id: 'c', text: 'You saw the sea and the ship and the road, and then at last the whale who was there.', title: '' },
  { id: 'empty', text: '' },
];
const settings = { stopCount: 6, frequentCount: 6 };

const folder = mkdtempSync(join(tmpdir(), 'trikey-api-'));
const engines: Engine[] = [];
async function open(name: string): Promise<Engine> {
  engines.push(await openEngine(join(folder, name), { create: true }));
  return engines[engines.length - 1];
}

/** `direct` gets by plain calls what `served` gets through `client`. */
let direct: Engine;
let served: Engine;
let client: Engine;
let listener: Listener;
let reports: BuildReport[];

beforeAll(async () => {
  [direct, served] = [await open('direct'), await open('served')];
  const log = createLogger('test', 'test', 'silent');
  listener = await listen({ host: '127.0.0.1', port: 0, services: apiServices(served), log });
  client = connectEngine(listener.address);
  reports = await Promise.all([client, direct].map((engine) => engine.add(DOCUMENTS, { settings })));
});

afterAll(async () => {
  await client.close();
  await listener.close(0);
  for (const engine of engines) await engine.close();
  rmSync(folder, { recursive: true });
});

function untimed({ written, ...report }: BuildReport) {
  return { ...report, tookMs: 0, utilization: 0, maxLoad: 0, written: written.map((size) => ({ ...size, taskMs: 0 })) };
}

test('indexing gives the same report and the same documents', async () => {
  expect(reports[0].added).toBe(4);
  expect(untimed(reports[0])).toStrictEqual(untimed(reports[1]));
  expect(await collect(client.documents())).toStrictEqual(await collect(direct.documents()));
});

test.each<[string, SearchOptions, number]>([
  ['who are you', {}, 1],
  ['who you', { explain: true, anywhere: true }, 2],
  ['who you', { ordered: true, snippets: false, limit: 1, offset: 1 }, 2],
  ['the whale', { baseline: true, weights: { rank: 1, proximity: 0 } }, 2],
  ['стать море', { explain: true }, 1],
  ['see', { exact: true }, 0],
])('searching for %s with %j gives the same result', async (query, options, total) => {
  const [received, expected] = [await client.search(query, options), await direct.search(query, options)];
  expect(received.total).toBe(total);
  expect({ ...received, tookMs: 0 }).toStrictEqual({ ...expected, tookMs: 0 });
});

test('concordance, stats, plan and verify give the same results', async () => {
  const lines = await collect(client.concordance('you are', { context: 2 }));
  expect(lines[0].match).toBe('are you');
  expect(lines).toStrictEqual(await collect(direct.concordance('you are', { context: 2 })));
  expect(await client.stats()).toStrictEqual(await served.stats());
  expect(await client.plan()).toStrictEqual(await served.plan());
  expect(await client.verify()).toStrictEqual(await served.verify());
});

async function expectSameRefusal(call: (engine: Engine) => Promise<unknown>): Promise<void> {
  const [received, expected] = await Promise.all(
    [client, direct].map((engine) => call(engine).catch((error) => error)),
  );
  expect(expected).toBeInstanceOf(TrikeyError);
  expect(received).toMatchObject({ name: 'TrikeyError', kind: expected.kind, message: expected.message });
}

test.each([-1, 1.5, NaN, Infinity, 2 ** 32 + 3])('%d is refused alike in every whole-number option', async (bad) => {
  for (const name of ['within', 'limit', 'offset'])
    await expectSameRefusal((engine) => engine.search('who', { [name]: bad }));
  await expectSameRefusal((engine) => collect(engine.concordance('who', { context: bad })));
  await expectSameRefusal((engine) => engine.add(DOCUMENTS, { batchWords: bad }));
  for (const name of ['maxDistance', 'stopCount', 'frequentCount']) {
    await expectSameRefusal((engine) => engine.reindex({ settings: { [name]: bad } }));
  }
});

test.each<[string, (engine: Engine) => Promise<unknown>]>([
  ['an unclosed quote', (engine) => engine.search('"who are')],
  ['a long query', (engine) => engine.search('who '.repeat(2000))],
  ['a window of 0', (engine) => engine.search('who you', { within: 0 })],
  ['a weight of NaN', (engine) => engine.search('who', { weights: { bm25: NaN } })],
  ['a rank of 2', (engine) => engine.add([{ id: 'x', text: 'who', rank: 2 }])],
  ['another setting', (engine) => engine.add(DOCUMENTS, { settings: { maxDistance: 7 } })],
  ['an unknown language', (engine) => engine.reindex({ settings: { language: 'xx' as 'en' } })],
  ['unknown postings', (engine) => engine.reindex({ settings: { postings: 'some' as 'full' } })],
  ['draining without a cluster', (engine) => engine.drainWorker('w1')],
])('%s is refused alike', (_, call) => expectSameRefusal(call));

test('a backup restores into an index with the same answers', async () => {
  const restored = await remote(await open('restored'));
  await restored.importArchive(client.exportArchive());
  expect((await restored.search('who you')).hits).toStrictEqual((await direct.search('who you')).hits);
});

test('delete, compact and reindex give the same reports', async () => {
  const ids = ['c', '\ud800', 'absent'];
  const deleted = await client.delete(ids);
  expect(deleted).toStrictEqual({ deleted: 1, missing: ['\ud800', 'absent'] });
  expect(deleted).toStrictEqual(await direct.delete(ids));
  expect(await client.compact()).toStrictEqual(await direct.compact());
  const change = { settings: { maxDistance: 3 } };
  expect(untimed(await client.reindex(change))).toStrictEqual(untimed(await direct.reindex(change)));
  expect((await client.stats()).settings.maxDistance).toBe(3);
});

test('a long text has the same digest and words whether it came as a string or over the network', async () => {
  const engine = await open('long');
  const overNetwork = await remote(engine);
  const long = [{ id: 'long', text: `\uFEFF${'кто 😀 ты, sir? '.repeat(40_000)}the end` }];
  expect(await overNetwork.add(long, { settings })).toMatchObject({ added: 1, words: 120_002 });
  expect(await engine.add(long)).toMatchObject({ unchanged: 1 });
  expect((await engine.search('"the end"')).hits[0].positions).toEqual([120_000, 120_001]);
});

test('bytes that are not UTF-8 in a long text become U+FFFD', async () => {
  const engine = await open('damaged');
  const text = `${'who are you '.repeat(4000)}one#two`;
  const documents = IndexService.Index.requestSerialize({ documents: { documents: [{ id: 'a', text }] } });
  documents[documents.lastIndexOf('#')] = 0xff;
  const requests = [documents, IndexService.Index.requestSerialize({ finish: {} })];
  const asBytes = { ...IndexService.Index, requestSerialize: (request) => request };
  await collect(dial(await addressOf(engine)).twoWayStream(asBytes, requests));
  expect(await engine.add([{ id: 'a', text: text.replace('#', '\uFFFD') }])).toMatchObject({ unchanged: 1 });
});
