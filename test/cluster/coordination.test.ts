import { cpSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { connectEngine } from '../../app/api/client.js';
import { PATIENT, TestCluster } from './harness.js';
import { documents, Twin } from './twin.js';

// The tests run in order on one cluster, and each leaves it whole.
describe('faults of the coordinator and of NATS', () => {
  const cluster = new TestCluster();
  const twin = new Twin();
  beforeAll(async () => {
    await Promise.all([cluster.start(2, 1, ['--language', 'none']), twin.open({ language: 'none' })]);
    await twin.add(cluster.engine, documents(600));
  });
  beforeEach(({ onTestFailed }) => onTestFailed(() => cluster.printLogs()));
  afterAll(() => Promise.all([cluster.stop(), twin.close()]));

  /** Pauses a coordinator once its tasks are out, and resolves when the workers have done them all. */
  async function pauseBeforeCommit(name) {
    await Promise.all(['w0', 'w1'].map((worker) => cluster.get(worker).nextLog('job fetched')));
    cluster.get(name).child.kill('SIGSTOP');
    await expect.poll(() => cluster.messagesIn('trikey_tasks'), PATIENT).toBe(0);
  }

  test('a batch whose coordinator is killed before the commit stays invisible, and can be sent again', async () => {
    const batch = documents(40);
    const outcome = cluster.engine.add(batch).catch((error) => error);
    await pauseBeforeCommit('coordinator');
    await cluster.get('coordinator').kill();
    expect(await outcome).toMatchObject({ kind: 'unavailable' });
    await twin.expectSame(cluster.engine);
    await cluster.coordinator('coordinator').nextLog('active');
    await twin.expectSame(cluster.engine);
    expect(await twin.add(cluster.engine, batch)).toMatchObject({ added: 40 });
    await twin.expectSame(cluster.engine);
  });

  test('a paused coordinator that wakes after losing its lease commits nothing', async () => {
    const standby = cluster.coordinator('standby');
    await standby.ready;
    // Straight to the coordinator: a router would cancel the call once it saw the new one.
    const direct = connectEngine((await cluster.get('coordinator').ready).server);
    const tookOver = standby.nextLog('active');
    const outcome = direct.add(documents(40)).catch((error) => error);
    await pauseBeforeCommit('coordinator');
    await tookOver;
    await twin.add(cluster.engine, documents(3));
    cluster.get('coordinator').child.kill('SIGCONT');
    expect(await outcome).toMatchObject({ kind: 'unavailable', message: expect.stringContaining('lost its lease') });
    await expect(direct.delete(['d0'])).rejects.toThrow('is not active');
    await direct.close();
    await twin.expectSame(cluster.engine);
  });

  test('a coordinator that is stopped hands over to the standby', async () => {
    const tookOver = cluster.get('coordinator').nextLog('active');
    expect(await cluster.get('standby').kill('SIGTERM')).toBe(0);
    await tookOver;
    await Promise.all([cluster.engine.delete(['d1']), twin.index.delete(['d1'])]);
    await twin.expectSame(cluster.engine);
  });

  test('tasks delivered twice double nothing', async () => {
    const tasksRun = () => cluster.get('w0').metric('trikey_tasks_total{worker="w0",kind="build",outcome="ok"}');
    const [before, { files }] = [await tasksRun(), await cluster.engine.plan()];
    const own = files.filter(({ workers }) => workers.includes('w0')).length;
    await cluster.withNats(async (nats) => {
      const seen = new Set();
      nats.subscribe('trikey.task.>', {
        callback: (_, message) => {
          const task = message.subject + message.string();
          if (!seen.has(task)) nats.publish(message.subject, message.data);
          seen.add(task);
        },
      });
      await nats.flush();
      // The other worker is held back, so that the job lasts until w0 has been given its tasks again.
      const held = cluster
        .get('w1')
        .nextLog('job fetched')
        .then(async () => {
          cluster.get('w1').child.kill('SIGSTOP');
          await expect.poll(tasksRun, PATIENT).toBe(before + 2 * own);
          cluster.get('w1').child.kill('SIGCONT');
        });
      await Promise.all([twin.add(cluster.engine, documents(10)), held]);
    });
    await twin.expectSame(cluster.engine);
    expect(await cluster.engine.verify()).toMatchObject({ problems: [] });
  });

  test('the only replica, killed mid-task and started again, finishes the batch', async () => {
    const restarted = cluster
      .get('w1')
      .nextLog('job fetched')
      .then(async () => {
        await cluster.get('w1').kill();
        await cluster.worker('w1').ready;
      });
    await Promise.all([twin.add(cluster.engine, documents(40)), restarted]);
    await twin.expectSame(cluster.engine);
  });

  test('searches go on while NATS is down, and a batch rides out its restart', async () => {
    const batch = documents(40);
    const fetched = cluster.get('w0').nextLog('job fetched');
    const added = cluster.engine.add(batch);
    await fetched;
    await cluster.killNats();
    await twin.expectSame(cluster.engine);
    await cluster.startNats();
    expect(await added).toMatchObject({ added: 40 });
    await twin.index.add(batch);
    await twin.expectSame(cluster.engine);
  });

  test("the manifest is recovered from the workers when NATS's storage is wiped under a running cluster", async () => {
    const recovered = cluster.get('coordinator').nextLog('active');
    await twin.expectSameDuring(cluster.engine, async () => {
      await cluster.killNats();
      cluster.wipe('nats');
      await cluster.startNats();
      await recovered;
    });
    await twin.add(cluster.engine, documents(3));
    await twin.expectSame(cluster.engine);
  });

  test('and when every process is killed as well', async () => {
    await Promise.all([...cluster.processes.values()].map((each) => each.kill()));
    await Promise.all([cluster.killNats(), cluster.engine.close()]);
    cluster.wipe('nats');
    await cluster.start(2, 1);
    await twin.expectSame(cluster.engine);
    await twin.add(cluster.engine, documents(3));
    await twin.expectSame(cluster.engine);
  });

  test('and when NATS comes back without its last writes, and the coordinator is up before the workers', async () => {
    const [store, earlier] = ['nats', 'nats-earlier'].map((name) => join(cluster.folder, name));
    cluster.nats.kill('SIGSTOP');
    cpSync(store, earlier, { recursive: true });
    cluster.nats.kill('SIGCONT');
    await twin.add(cluster.engine, documents(3));
    await Promise.all([...cluster.processes.values()].map((each) => each.kill()));
    await Promise.all([cluster.killNats(), cluster.engine.close()]);
    cluster.wipe('nats');
    renameSync(earlier, store);
    await cluster.startNats();
    const coordinator = cluster.coordinator('coordinator');
    const decision = () => coordinator.logs.find(({ msg }) => /^active|start more/.test(msg))?.msg;
    await expect.poll(decision, PATIENT).toBeDefined();
    await Promise.all([cluster.worker('w0').ready, cluster.worker('w1').ready]);
    cluster.engine = connectEngine((await cluster.router('router').ready).server);
    await twin.add(cluster.engine, documents(3));
    await twin.expectSame(cluster.engine);
  });

  test('a task that always fails ends the request with its cause', async () => {
    await cluster.get('w1').kill('SIGTERM');
    await cluster.worker('w1', 'ulimit -f 200').ready;
    await expect(cluster.engine.add(documents(600))).rejects.toThrow(
      /index file \d+ failed on w1: the disk .* is full/,
    );
    await twin.expectSame(cluster.engine);
  });

  test('nothing of finished or failed batches stays in NATS', async () => {
    await expect.poll(() => cluster.messagesIn('trikey_tasks'), PATIENT).toBe(0);
  });
});
