import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { PATIENT } from '../cluster/harness.js';
import { documents, padded } from '../cluster/twin.js';
import { collect } from '../scratch.js';
import { RelayedCluster } from './relayed-cluster.js';

const outcomeOf = (call) => call.then(() => 'ok').catch(({ kind }) => kind);
const total = async (engine, query) => (await engine.search(query)).total;

test('calls over a silent link fail as unavailable, and work within 15 s of its healing', async () => {
  const cluster = await RelayedCluster.start('n0 c0 w0 w1 r0 r1', { timeoutMs: 8000 });
  // The first is cut off from its router, and the second's router from the workers. The third stays idle meanwhile.
  const [near, far, idle] = ['r0', 'r1', 'r0'].map((name) => cluster.connect(name));
  await near.add(documents(50));
  await Promise.all([near, far, idle].map((engine) => engine.search('water')));
  await near.add(documents(50));
  const heals = [cluster.network.cut(['client'], ['r0']), cluster.network.cut(['r1'], ['w0', 'w1'])];

  const healAt = performance.now() + 45_000;
  let healedAt = Number.POSITIVE_INFINITY;
  const tryUntilOk = async (call) => {
    const outcomes = new Set();
    for (; !outcomes.has('ok'); await sleep(100)) outcomes.add(await outcomeOf(call()));
    return [[...outcomes], performance.now() - healedAt < 15_000];
  };
  const calls = [() => near.search('of the'), () => near.delete(['none']), () => far.search('of the')].map(tryUntilOk);
  await sleep(healAt - performance.now());
  for (const heal of heals) heal(true);
  healedAt = performance.now();
  expect(await outcomeOf(idle.search('of the'))).toBe('ok');
  expect(await Promise.all(calls)).toEqual(calls.map(() => [['unavailable', 'ok'], true]));
});

test('a router cut off from NATS answers with the last commit, or not at all', async () => {
  const cluster = await RelayedCluster.start('n0 c0 w0 w1 r0 r1');
  const [other, cutOff] = ['r0', 'r1'].map((name) => cluster.connect(name));
  const add = (id) => other.add([{ id, text: 'the unicorn' }]);
  await other.add(documents(2000));
  await add('a');
  expect(await total(cutOff, 'unicorn')).toBe(1);
  // A long call, which the other end cannot finish until it is read.
  const lines = cutOff.concordance('the', { context: 50 })[Symbol.asyncIterator]();
  await lines.next();

  const heals = [cluster.network.cut(['r1'], ['n0'])];
  await add('b');
  expect(await total(cutOff, 'unicorn')).toBe(2);
  await other.compact();
  // Workers sweep what no router has asked them to keep for a failure timeout.
  await sleep(3 * cluster.options.timeoutMs);
  expect(await total(cutOff, 'of the')).toBe(await total(other, 'of the'));
  await expect(collect({ [Symbol.asyncIterator]: () => lines }).then(({ length }) => length)).rejects.toMatchObject({
    kind: 'unavailable',
    message: expect.stringContaining('cut off from NATS'),
  });

  heals.push(cluster.network.cut(['r1'], ['c0']));
  await add('c');
  expect(await total(cutOff, 'unicorn')).toBe(3);
  expect(await cluster.readiness('r1')).toMatch(/^200/);

  heals.push(cluster.network.cut(['r1'], ['w0', 'w1']));
  await add('d');
  await expect(cutOff.search('unicorn')).rejects.toMatchObject({
    kind: 'unavailable',
    message: expect.stringMatching(/cannot tell whether it has the last commit: NATS is out of reach/),
  });
  expect(await cluster.readiness('r1')).toMatch(/^503 this router cannot tell/);
  for (const heal of heals) heal();
  await expect.poll(() => cluster.readiness('r1'), PATIENT).toMatch(/^200/);
  expect(await total(cutOff, 'unicorn')).toBe(4);
});

test('a batch goes through links that are slow for its size', async () => {
  const cluster = await RelayedCluster.start('n0 c0 w0 w1 r0', { timeoutMs: 4000, replicas: 2 });
  cluster.network.bytesPerSecond = 600_000;
  const engine = cluster.connect('r0');
  const batch = documents(2500);
  expect(batch.reduce((sum, { text }) => sum + text.length, 0) / cluster.network.bytesPerSecond).toBeGreaterThan(5);
  expect(await engine.add(batch)).toMatchObject({ added: 2500, batches: 1 });
  expect((await engine.verify()).problems).toEqual([]);
});

test('rolling the routers under load fails no call, and clients spread over the new ones', async () => {
  // A connection is retired between two writes, and with a writer that never rests such a moment can be seconds away.
  const routerFlags = ['--connection-seconds', '1', '--grace-seconds', '20'];
  const cluster = await RelayedCluster.start('n0 c0 w0 r0 r1', { routerFlags });
  const behind = ['r0', 'r1'];
  const balancer = await cluster.addBalancer(behind);
  const clients = Array.from({ length: 6 }, () => cluster.connect(balancer));
  await clients[0].add(documents(30));
  const outcomes = new Set();
  let isOver = false;
  const load = clients.map(async (client, i) => {
    const call = () => (i === 0 ? client.add([{ id: 'a', text: `${performance.now()}` }]) : client.search('of the'));
    while (!isOver) outcomes.add(await call().then(() => 'ok', String));
  });
  const addRouter = async (name) => {
    await cluster.addRelays(name);
    await cluster.launch(name).ready;
    behind.push(name);
  };
  for (const name of ['r2', 'r3', 'r4']) {
    await addRouter(name);
    expect(await cluster.stop(behind.shift(), 'SIGTERM')).toBe(0);
  }
  await addRouter('r5');
  const searches = () => cluster.get('r5').metric('trikey_grpc_requests_total{method="Search"');
  await expect.poll(searches, PATIENT).toBeGreaterThan(0);
  isOver = true;
  await Promise.all(load);
  expect([...outcomes]).toEqual(['ok']);
});

test('an idle upload lets the writes of other routers pass, and is ended', async () => {
  const cluster = await RelayedCluster.start('n0 c0 w0 r0 r1');
  const [idle, other] = ['r0', 'r1'].map((name) => cluster.connect(name));
  async function* stalling() {
    yield* documents(500);
    await new Promise(() => undefined);
  }
  const ended = idle.add(stalling()).catch((error) => error);
  await sleep(1000);
  expect(await Promise.race([other.add(documents(1)), ended])).toMatchObject({ added: 1 });
  expect(await ended).toMatchObject({ kind: 'timeout', message: expect.stringContaining('--upload-idle-seconds') });
  expect((await other.stats()).documents).toBe(501);
});

test('an upload goes on when its router is cut off from the workers, and gives way when cut off from everything', async () => {
  const cluster = await RelayedCluster.start('n0 c0 w0 w1 r0 r1');
  const [cutOff, other] = ['r0', 'r1'].map((name) => cluster.connect(name));
  async function* cutting(added, others) {
    yield* added.slice(0, 8);
    await sleep(500);
    heals.push(cluster.network.cut(['r0'], others));
    yield* added.slice(8);
  }
  const heals = [];
  expect(await cutOff.add(cutting(padded(16), ['w0', 'w1']))).toMatchObject({ added: 16 });

  const added = padded(16);
  const outcome = outcomeOf(cutOff.add(cutting(added, ['n0', 'c0'])));
  await expect.poll(() => heals.length, PATIENT).toBe(2);
  expect(await other.add(documents(1))).toMatchObject({ added: 1 });
  expect(await outcome).toBe('unavailable');
  for (const heal of heals) heal();
  await expect.poll(() => outcomeOf(cutOff.add(added)), PATIENT).toBe('ok');
  expect([(await other.stats()).documents, (await other.verify()).problems]).toEqual([33, []]);
});

test('a worker that restarts during a cut is not taken for a twin of its last process', async () => {
  const cluster = await RelayedCluster.start('n0 c0 w0 r0', { timeoutMs: 8000 });
  const [held] = [...cluster.network.links].filter(({ ends }) => ends.join() === 'w0,n0');
  held.isDead = true;
  await sleep(1500);
  await cluster.stop('w0');
  await cluster.launch('w0').ready;
  held.isDead = false;
  held.release();
  expect(await cluster.connect('r0').add(documents(1))).toMatchObject({ added: 1 });
  expect(cluster.exits).toEqual([]);
});

test('a drain between workers that cannot reach each other fails with the cause, and finishes after healing', async () => {
  const cluster = await RelayedCluster.start('n0 c0 w0 w1 r0');
  const engine = cluster.connect('r0');
  await engine.add(documents(5));
  const heal = cluster.network.cut(['w0'], ['w1']);
  await expect(engine.drainWorker('w0')).rejects.toThrow(/w0 stays draining.*w1 cannot copy.*cannot reach/);
  heal();
  await expect.poll(() => outcomeOf(engine.drainWorker('w0')), PATIENT).toBe('ok');
  await cluster.stop('w0');
  expect((await engine.verify()).problems).toEqual([]);
});
