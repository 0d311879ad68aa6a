import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connect, openIndex } from '../../app/index.js';
import { collect } from '../api/loopback.js';
import { CLI, PATIENT, RoleProcess } from './harness.js';
import { documents, Twin } from './twin.js';

const folder = mkdtempSync(join(tmpdir(), 'trikey-local-'));
const launch = (data, ...flags) =>
  new RoleProcess(['cluster', '--data', join(folder, data), '--port', '0', '--json', ...flags]);
const trikey = (args, env = {}) =>
  spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8', env: { ...process.env, ...env } });

/** An orphan that has ended stays listed, as Z, where the first process of a container does not reap it. */
function isRunning(pid) {
  try {
    process.kill(pid, 0);
    return !(existsSync('/proc') && readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z '));
  } catch {
    return false;
  }
}

// The tests run in order on one cluster.
describe('trikey cluster', () => {
  const twin = new Twin();
  let launcher;
  let ready;
  let index;
  beforeAll(async () => {
    launcher = launch('data', '--max-distance', '4');
    [ready] = await Promise.all([launcher.ready, twin.open({ maxDistance: 4 })]);
    index = await connect(ready.server);
  });
  afterAll(async () => {
    await Promise.all([launcher.kill('SIGINT'), index.close(), twin.close()]);
    rmSync(folder, { recursive: true });
  });

  test('starts NATS and every role, and says where they are', async () => {
    expect(ready.processes.map(({ role }) => role)).toEqual([
      'nats',
      'coordinator',
      'router',
      'worker',
      'worker',
      'worker',
    ]);
    for (const { metrics } of ready.processes.slice(1)) expect((await fetch(metrics)).status).toBe(200);
    expect(await index.search('nothing yet')).toMatchObject({ total: 0 });
  });

  test('gives the hits, scores, snippets and concordance of embedded mode, over several batches', async () => {
    const added = documents(150);
    const [report] = await Promise.all([index.add(added, { batchWords: 15_000 }), twin.index.add(added)]);
    expect(report.batches).toBeGreaterThan(1);
    await twin.expectSame(index);
    expect(await collect(index.concordance('be of the'))).toEqual(await collect(twin.index.concordance('be of the')));
  });

  test('and after replacing, deleting, compacting and reindexing', async () => {
    await twin.add(
      index,
      documents(3).map((document, i) => ({ ...document, id: `d${i}` })),
    );
    await Promise.all([index, twin.index].map((each) => each.delete(['d7', 'd90'])));
    await twin.expectSame(index);
    await twin.expectSameDuring(index, () => index.compact());
    expect(await index.stats()).toMatchObject({ segments: 1, deletedDocuments: 0, documents: 148 });
    await twin.expectSameDuring(index, () => index.reindex({ settings: { stopCount: 20 } }));
    expect((await index.plan()).stopLemmas).toHaveLength(20);
  });

  test('every command works with --server', () => {
    const run = (...args) => trikey([...args, '--server', ready.server]);
    expect(run('search', '"the act of"').stdout).toMatch(/\d+ matching documents/);
    expect(run('stats').stdout).toMatch(/worker-2 +live/);
    expect(run('plan').stdout).toMatch(/0: documents, forms and sentences;.* on worker-\d worker-\d/);
    expect(run('verify').stdout).toContain('the index is whole');
    expect(run('index', 'LICENSE', '--language', 'none')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('trikey reindex'),
    });
  });

  test('a second launch on the same folder is told who holds it', async () => {
    await expect(launch('data').ready).rejects.toThrow(`held by process ${launcher.child.pid} (trikey cluster)`);
  });

  test('a backup opens as an embedded index', async () => {
    await index.backup(join(folder, 'backup'));
    const copy = await openIndex(join(folder, 'backup'), { create: false });
    await twin.expectSame(copy).finally(copy.close);
  });

  test('Ctrl-C stops every process', async () => {
    expect(await launcher.kill('SIGINT')).toBe(0);
    for (const { pid } of ready.processes) expect(() => process.kill(pid, 0)).toThrow('ESRCH');
    expect(launcher.errors).toBe('');
  });

  test('settings that differ from the stored ones are refused', async () => {
    await expect(launch('data', '--max-distance', '7').ready).rejects.toThrow('trikey reindex --max-distance 7');
  });

  test('a new cluster is loaded from the backup', async () => {
    launcher = launch('restored', '--workers', '2');
    await index.close();
    index = await connect((await launcher.ready).server);
    await index.restore(join(folder, 'backup'));
    await twin.add(index, documents(2));
    await twin.expectSame(index);
    await expect(index.restore(join(folder, 'backup'))).rejects.toMatchObject({ kind: 'conflict' });
  });

  test('killing the launcher outright leaves no process running', async () => {
    const { processes } = await launcher.ready;
    await launcher.kill('SIGKILL');
    await expect.poll(() => processes.filter(({ pid }) => isRunning(pid)), PATIENT).toEqual([]);
  });

  test('it starts although every copy of some files is gone, and verify names them', async () => {
    for (const name of ['worker-0', 'worker-1']) rmSync(join(folder, 'data', name), { recursive: true });
    launcher = launch('data');
    await index.close();
    index = await connect((await launcher.ready).server);
    expect((await index.verify()).problems).toContainEqual(expect.stringMatching(/^worker-0: .* is missing/));
  });

  test('without nats-server it says how to get one', () => {
    const { status, stderr } = trikey(['cluster', '--data', join(folder, 'none')], {
      TRIKEY_NATS_SERVER: join(folder, 'absent'),
    });
    expect([status, stderr]).toEqual([1, expect.stringContaining('set it to the path of nats-server')]);
  });
});
