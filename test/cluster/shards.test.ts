import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { connect, openIndex } from '../../app/index.js';
import { collect } from '../scratch.js';
import { PATIENT, TestCluster } from './harness.js';
import { answer, documents, padded, Twin } from './twin.js';

const named = (from, to) => Array.from({ length: to - from }, (_, i) => `w${from + i}`);
/** Its candidates lie on enough pages for the router to send it to the workers. */
const WIDE = ['a* t* o* water', { within: 60 }];

// The tests run in order on one cluster, and each leaves it whole.
describe('a cluster that grows from one shard to two', () => {
  const cluster = new TestCluster(4000);
  const twin = new Twin();
  beforeAll(async () => {
    await Promise.all([cluster.start(4, 2, ['--language', 'none']), twin.open({ language: 'none' })]);
    await twin.add(cluster.engine, documents(1200));
  });
  beforeEach(({ onTestFailed }) => onTestFailed(() => cluster.printLogs()));
  afterAll(() => Promise.all([cluster.stop(), twin.close()]));

  const metrics = (workers, name) => Promise.all(workers.map((worker) => cluster.get(worker).metric(name)));
  const teams = async () =>
    (await cluster.engine.stats()).workers.filter(({ files }) => files > 0).map(({ shard }) => shard);

  async function expectSameOrder(index) {
    expect(await collect(index.documents())).toEqual(await collect(twin.index.documents()));
    for (const [query, options] of [['"the act of"'], WIDE]) {
      expect(await collect(index.concordance(query, options))).toEqual(
        await collect(twin.index.concordance(query, options)),
      );
    }
    expect(await answer(index, WIDE)).toEqual(await answer(twin.index, WIDE));
    await twin.expectSame(index);
  }

  /** One call that lasts until `work` has ended, so that a batch is being written at every moment. */
  async function whileWriting(work) {
    const written = [];
    let isOver = false;
    function* endless() {
      while (!isOver) yield written[written.push(...padded(1)) - 1];
    }
    const [report] = await Promise.all([
      cluster.engine.add(endless(), { batchWords: 2000 }),
      work().finally(() => (isOver = true)),
    ]);
    expect(report.batches).toBeGreaterThan(1);
    await twin.index.add(written);
  }

  test('the workers analyse the text, and scan for wide windows but not for short queries', async () => {
    const sum = async (name) => (await metrics(named(0, 4), name)).reduce((a, b) => a + b);
    expect(await sum('trikey_chunks_analysed_total')).toBeGreaterThan(0);
    await cluster.engine.search('"the act of"');
    expect(await sum('trikey_scanned_postings_total')).toBe(0);
    const { stats } = await cluster.engine.search(...WIDE);
    expect(stats.postingsRead).toBeGreaterThan(0);
    expect(await sum('trikey_scanned_postings_total')).toBe(stats.postingsRead);
    await expectSameOrder(cluster.engine);
  });

  test('four workers that are added while writes go on become a second shard', async () => {
    await whileWriting(async () => {
      await Promise.all(named(4, 8).map((name) => cluster.worker(name).ready));
      await expect.poll(teams, PATIENT).toEqual([0, 0, 0, 0, 1, 1, 1, 1]);
      await cluster.inSync(named(0, 8), 256);
    });
    await expectSameOrder(cluster.engine);
  });

  test('both shards build, each merges its own, and documents keep the order of adding', async () => {
    const built = () => metrics(named(0, 8), 'trikey_tasks_total{worker="w');
    const before = await built();
    const added = documents(400);
    const replacing = documents(2).map((document, i) => ({ ...document, id: added[300 * i].id }));
    const report = await cluster.engine.add([...added, ...replacing], { batchWords: 20_000 });
    await twin.index.add([...added, ...replacing]);
    expect(report).toMatchObject({ added: 400, replaced: 2, utilization: expect.toSatisfy((u) => u > 0 && u <= 1) });
    expect((await built()).every((tasks, i) => tasks > before[i])).toBe(true);
    await Promise.all([cluster.engine, twin.index].map((index) => index.delete(['d3', added[120].id, added[399].id])));
    await expectSameOrder(cluster.engine);
    expect(await cluster.engine.compact()).toMatchObject({ segmentsAfter: 2 });
    await expectSameOrder(cluster.engine);
  });

  test('its backup opens as an embedded index, and keeps that order when it is merged into one segment', async () => {
    const [index, folder] = [await connect((await cluster.get('router').ready).server), join(cluster.folder, 'backup')];
    await index.backup(folder).finally(index.close);
    const copy = await openIndex(folder, { threads: 1 });
    expect(await copy.compact()).toMatchObject({ segmentsBefore: 2, segmentsAfter: 1 });
    await expectSameOrder(copy).finally(copy.close);
  });

  test('a batch is committed although a worker dies with its analysed text', async () => {
    const analysed = () => metrics(named(0, 8), 'trikey_chunks_analysed_total');
    const before = await analysed();
    const added = documents(30).map((document) => ({ ...document, text: document.text + ' '.repeat(200_000) }));
    let analyst;
    async function* killingTheAnalyst() {
      yield* added.slice(0, -1);
      await expect.poll(analysed, PATIENT).not.toEqual(before);
      analyst = `w${(await analysed()).findIndex((chunks, i) => chunks > before[i])}`;
      await cluster.get(analyst).kill();
      yield added.at(-1);
    }
    await cluster.engine.add(killingTheAnalyst());
    await twin.index.add(added);
    await expectSameOrder(cluster.engine);
    await cluster.worker(analyst).ready;
    await cluster.inSync(named(0, 8), 256);
  });

  test('a wide search is answered whichever worker is paused', async () => {
    const expected = await answer(twin.index, WIDE);
    const before = await metrics(named(0, 8), 'trikey_scanned_postings_total');
    await answer(cluster.engine, WIDE);
    const scanner = (await metrics(named(0, 8), 'trikey_scanned_postings_total')).findIndex(
      (now, i) => now > before[i],
    );
    cluster.get(`w${scanner}`).child.kill('SIGSTOP');
    expect(await answer(cluster.engine, WIDE)).toEqual(expected);
    cluster.get(`w${scanner}`).child.kill('SIGCONT');
    await cluster.inSync(named(0, 8), 256);
  });

  test('a worker is drained while writes go on', async () => {
    await whileWriting(() => cluster.engine.drainWorker('w5'));
    await cluster.get('w5').kill();
    await cluster.inSync([...named(0, 5), 'w6', 'w7'], 256);
    await expectSameOrder(cluster.engine);
    expect(await cluster.engine.verify()).toMatchObject({ problems: [] });
  });

  test('a search that needs a lost file names its shard', async () => {
    await Promise.all(['w4', 'w6', 'w7'].map((name) => cluster.get(name).kill()));
    await expect(cluster.engine.search('quality of life')).rejects.toMatchObject({
      kind: 'unavailable',
      message: expect.stringMatching(/no live replica has index files? [\d, ]+ of shard 1/),
    });
  });
});
