import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { connectNats, natsOptions } from '../../common/nats/connect.js';
import { createLogger } from '../../common/telemetry/log.js';
import { PATIENT } from '../cluster/harness.js';
import { documents } from '../cluster/twin.js';
import { SUITES } from './nats-versions.js';
import { RelayedCluster, TOKEN } from './relayed-cluster.js';

const count = async (engine) => (await engine.stats()).documents;

test.each(SUITES)('on the NATS of Debian %s, a full store is a clear error, and room mends it', async (suite) => {
  const cluster = await RelayedCluster.start('n0 c0 w0 w1 r0', { suite, storeBytes: 2 ** 22 });
  const engine = cluster.connect('r0');
  await engine.add(documents(20));
  expect((await engine.search('of the')).total).toBe(20);
  await cluster.withNats(async (nats) => {
    const { streams } = await nats.jetstreamManager();
    await streams.add({ name: 'filler', subjects: ['filler'] });
    const fill = async () => {
      for (const size of [2 ** 18, 2 ** 10, 1]) {
        while (
          await nats
            .jetstream()
            .publish('filler', Buffer.alloc(size))
            .catch(() => false)
        );
      }
    };
    // The store fills between two batches of one call.
    async function* upload() {
      yield* documents(1500);
      await fill();
      yield* documents(10);
    }
    const full = { message: expect.stringMatching(/NATS's store is full.*max_file_store/) };
    await expect(engine.add(upload(), { batchWords: 100_000 })).rejects.toMatchObject(full);
    const before = await count(engine);
    expect((await engine.search('of the')).total).toBeGreaterThanOrEqual(20);
    await streams.delete('filler');
    await expect
      .poll(() => engine.add([{ id: 'last', text: 'more' }]).catch(String), PATIENT)
      .toMatchObject({ added: 1 });
    expect(await count(engine)).toBe(before + 1);
  });
  expect(cluster.exits).toEqual([]);
});

test('a batch finishes although the leaders of both streams are killed, and a silent server is noticed in time', async () => {
  const timeoutMs = 6000;
  const cluster = await RelayedCluster.start('n0 n1 n2 c0 w0 w1 r0', { timeoutMs });
  const engine = cluster.connect('r0');
  const groupOf = (stream) =>
    cluster.withNats(async (nats) => (await (await nats.jetstreamManager()).streams.info(stream)).cluster);
  const isCaughtUp = async () => {
    const groups = await Promise.all(['trikey_tasks', 'KV_trikey_state'].map(groupOf));
    return groups.every(({ replicas }) => replicas.length === 2 && replicas.every(({ current }) => current));
  };
  for (const stream of ['trikey_tasks', 'KV_trikey_state']) {
    const { leader } = await groupOf(stream);
    const killed = cluster
      .get('w0')
      .nextLog('job fetched')
      .then(() => cluster.stop(leader));
    expect(await engine.add(documents(1100))).toMatchObject({ added: 1100 });
    await killed;
    await cluster.launch(leader).ready;
    await expect.poll(isCaughtUp, PATIENT).toBe(true);
  }

  const server = [...cluster.network.links].findLast(({ ends }) => ends[0] === 'c0' && ends[1][0] === 'n').ends[1];
  const noticed = cluster.get('c0').nextLog('lost the connection to NATS; searches go on, and indexing waits');
  const cutAt = Date.now();
  cluster.network.cut([server]);
  expect(Date.parse((await noticed).time) - cutAt).toBeLessThan(timeoutMs);
  expect(await engine.add(documents(5))).toMatchObject({ added: 5 });
  expect(await count(engine)).toBe(2205);
  expect(cluster.exits).toEqual([]);
});

test('dials that a server answers too late leave a client with one connection', async () => {
  const cluster = await RelayedCluster.start('n0');
  const options = natsOptions({ natsUrl: cluster.front('n0') }, 1000, { TRIKEY_NATS_TOKEN: TOKEN });
  const nats = await connectNats(options, createLogger('test', 'test', 'silent'), new AbortController().signal);
  onTestFinished(() => nats.close());
  let reconnections = 0;
  void (async () => {
    for await (const { type } of nats.status()) reconnections += Number(type === 'reconnect');
  })();
  cluster.network.answersLate = true;
  const heal = cluster.network.cut(['client']);
  await sleep(3500);
  heal();
  await expect.poll(() => reconnections, PATIENT).toBeGreaterThan(0);
  // NATS hangs up on a connection that has not logged in after two seconds.
  await sleep(3000);
  expect([reconnections, cluster.network.links.size]).toEqual([1, 1]);
});
