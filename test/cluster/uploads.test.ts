import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { connectEngine } from '../../app/api/client.js';
import { bytesReadBy } from '../../bench/scaling/meters.js';
import { collect } from '../scratch.js';
import { PATIENT, TestCluster } from './harness.js';
import { padded, Twin } from './twin.js';

const WORKERS = ['w0', 'w1', 'w2'];

// The tests run in order on one cluster, and each leaves it whole.
describe('large uploads through two routers', () => {
  const cluster = new TestCluster(3000);
  const twin = new Twin();
  let other;
  const startOther = async () => {
    await other?.close();
    other = connectEngine((await cluster.router('other').ready).server);
  };
  beforeAll(async () => {
    await Promise.all([cluster.start(3, 2, ['--language', 'none']), twin.open({ language: 'none' })]);
    await startOther();
  });
  beforeEach(({ onTestFailed }) => onTestFailed(() => cluster.printLogs()));
  afterAll(() => Promise.all([other.close(), cluster.stop(), twin.close()]));

  const analysed = async () =>
    (await Promise.all(WORKERS.map((name) => cluster.get(name).metric('trikey_chunks_analysed_total')))).join();

  /** An upload that goes on until `end` is called. `sent` has its documents. */
  function endless(engine, make = () => padded(1)[0]) {
    const upload = { sent: [], indexed: 0, isOver: false };
    function* source() {
      while (!upload.isOver) yield upload.sent[upload.sent.push(make(upload.sent.length)) - 1];
    }
    const onProgress = ({ wordsIndexed }) => Object.assign(upload, { indexed: wordsIndexed });
    const outcome = engine.add(source(), { batchWords: 2000, onProgress }).catch((error) => error);
    return Object.assign(upload, { outcome, end: () => Object.assign(upload, { isOver: true }).outcome });
  }

  test('are built at the same time, even into a new index, and an id that both have is there once', async () => {
    const shared = [];
    const make = (i) => (i % 2 === 0 ? padded(1)[0] : (shared[i >> 1] ?? shared[shared.push(...padded(1)) - 1]));
    const uploads = [cluster.engine, other].map((engine) => endless(engine, make));
    await expect.poll(() => uploads.every(({ indexed }) => indexed > 4000), PATIENT).toBe(true);
    const reports = await Promise.all(uploads.map(({ end }) => end()));
    const distinct = [...new Set(uploads.flatMap(({ sent }) => sent))];
    await twin.index.add(distinct);
    await twin.expectSame(cluster.engine);
    expect(reports.map(({ added, replaced, unchanged }) => added + replaced + unchanged)).toEqual(
      uploads.map(({ sent }) => sent.length),
    );
    expect((await other.show(shared[0].id)).text).toBe(shared[0].text);
  });

  test('send the coordinator next to none of their text, and skip what is unchanged', async () => {
    const added = padded(100);
    const { pid } = cluster.get('coordinator').child;
    const before = bytesReadBy(pid);
    expect(await twin.add(cluster.engine, added)).toMatchObject({ added: 100 });
    expect(bytesReadBy(pid) - before).toBeLessThan(0.05 * 100 * 300_000);
    const changed = added.with(50, { ...added[50], title: 'new', fields: { $bytes: 0 } });
    expect(await twin.add(other, changed)).toMatchObject({ added: 0, replaced: 1, unchanged: 99 });
    expect(await other.show(added[50].id)).toMatchObject({ title: 'new', fields: { $bytes: 0 } });
    await twin.expectSame(other);
  });

  test.each(['SIGKILL', 'SIGSTOP'])('go on when another router gets %s with text in flight', async (signal) => {
    const [lost, kept] = [other, cluster.engine].map((engine) => endless(engine));
    await expect.poll(() => lost.indexed > 0 && kept.indexed > 0, PATIENT).toBe(true);
    cluster.get('other').child.kill(signal);
    const { indexed } = kept;
    await expect.poll(() => kept.indexed, PATIENT).toBeGreaterThan(indexed + 4000);
    expect(await kept.end()).toMatchObject({ added: kept.sent.length });
    // It waits for every upload before it.
    await cluster.engine.delete(['none']);
    await cluster.get('other').kill();
    expect(await lost.end()).toMatchObject({ kind: 'unavailable' });

    const ids = new Set((await collect(cluster.engine.documents())).map(({ id }) => id));
    const committed = lost.sent.filter(({ id }) => ids.has(id));
    expect(committed).toEqual(lost.sent.slice(0, committed.length));
    await startOther();
    expect(await other.add(lost.sent)).toMatchObject({ unchanged: committed.length, replaced: 0 });
    await twin.index.add([...lost.sent, ...kept.sent]);
    await twin.expectSame(other);
  });

  test('are committed although every worker is killed in turn while their chunks wait for a batch', async () => {
    const added = padded(12);
    const before = await analysed();
    async function* restartingAll() {
      yield* added.slice(0, -1);
      await expect.poll(analysed, PATIENT).not.toBe(before);
      for (const name of WORKERS) {
        await cluster.get(name).kill();
        await cluster.worker(name).ready;
        await cluster.inSync(WORKERS, 128);
      }
      yield added.at(-1);
    }
    expect(await cluster.engine.add(restartingAll())).toMatchObject({ added: 12, batches: 1 });
    await twin.index.add(added);
    await twin.expectSame(cluster.engine);
  });
});
