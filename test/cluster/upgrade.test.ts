import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFailed, onTestFinished, test } from 'vitest';
import { Connection } from '../../common/grpc/connection.js';
import { piecesOf, readPayload } from '../../common/grpc/payloads.js';
import { ShardService, TransferService } from '../../common/grpc/protos.js';
import { encodeData } from '../../common/jobs/encoding.js';
import { MANIFEST_FILE } from '../../common/manifest/file.js';
import { FORMAT_VERSION } from '../../common/manifest/manifest.js';
import { ClusterState, packManifest } from '../../common/nats/state.js';
import { Model } from '../model/index.js';
import { collect } from '../scratch.js';
import { FORMATS, fixture } from '../upkeep/fixtures.js';
import { PATIENT, TestCluster } from './harness.js';

const WORKERS = ['worker-0', 'worker-1', 'worker-2'];
const ADDED = { id: 'ship', text: 'And the keeper saw the leaves of the old oak again.' };

async function startOn(format: string, isInNats: boolean) {
  const cluster = new TestCluster();
  onTestFinished(() => cluster.stop());
  onTestFailed(() => cluster.printLogs());
  fixture(format).copy('cluster', cluster.folder);
  await cluster.startNats();
  if (isInNats) {
    await cluster.withNats(async (nats) => {
      const state = new ClusterState(nats);
      await state.create(1);
      await state.writeManifest('old', gzipSync(readFileSync(join(cluster.folder, WORKERS[0], MANIFEST_FILE))), 0);
    });
  }
  return cluster.startRoles(WORKERS, 2);
}

test.each(FORMATS)('a cluster starts on the folders of %s, answers as it did, and takes changes', async (format) => {
  const { documents, expectAsReleased, expectModel } = fixture(format);
  const cluster = await startOn(format, true);
  const { engine } = cluster;
  await expectAsReleased(engine);

  const model = await new Model().add([...documents, ADDED]);
  model.delete(['two']);
  expect(await engine.add([...documents, ADDED])).toMatchObject({ added: 0, replaced: 1 });
  await engine.delete(['two']);
  await expectModel(engine, model);
  // The old parts, and the new deletions of their segments, are copied like any others.
  await cluster.get('worker-1').kill();
  cluster.wipe('worker-1');
  await cluster.worker('worker-1').ready;
  await cluster.inSync(WORKERS, 128);
  await expectModel(engine, model);
  await engine.compact();
  await expectModel(engine, model);
  await engine.reindex();
  await expectModel(engine, model);
});

test('the folders of format 1 are enough, and writes wait for the last process of that release to go', async () => {
  const cluster = await startOn('format-1', false);
  await fixture('format-1').expectAsReleased(cluster.engine);
  const add = () => cluster.engine.add([ADDED]).catch((error) => error);
  await cluster.withNats(async (nats) => {
    const heartbeat = JSON.stringify({ role: 'router', name: 'old', id: 'old', address: '', version: 1 });
    const beating = setInterval(() => nats.publish('trikey.members', heartbeat), 50);
    onTestFinished(() => clearInterval(beating));
    const refusal = { kind: 'unavailable', message: expect.stringContaining('router old runs an older Trikey') };
    await expect.poll(() => cluster.engine.delete([]).catch((error) => error), PATIENT).toMatchObject(refusal);
    expect(await add()).toMatchObject(refusal);
    clearInterval(beating);
  });
  await expect.poll(add, PATIENT).toMatchObject({ replaced: 1 });
});

test('a worker refuses the tasks, analysis and scans of another release, and names its format', async () => {
  const cluster = await startOn('format-1', true);
  await cluster.get('coordinator').kill('SIGTERM');
  await cluster.withNats(async (nats) => {
    const state = new ClusterState(nats);
    const { manifest, revision } = await state.readManifest();
    const version = manifest.version + 1;
    await state.writeManifest('old', packManifest({ ...manifest, version, pending: ['a'] }), revision);
    const outcomes = nats.subscribe('trikey.outcome.a-1', { max: 1 });
    const task = { job: 'a-1', segment: 'a', files: [0], version };
    await nats.jetstream().publish('trikey.task.worker-0.build.a-1', JSON.stringify(task));
    const [outcome] = await collect(outcomes);
    expect(outcome.json().failure.message).toMatch(/the coordinator has index format 1 or 2.*finish the upgrade/);
  });

  const connection = new Connection((await cluster.get('worker-0').ready).server);
  onTestFinished(() => connection.close());
  for (const format of [undefined, FORMAT_VERSION + 1]) {
    const refusalOf = (sender: string) => ({
      kind: 'incompatible',
      message: expect.stringContaining(`the ${sender} has index format ${format ?? '1 or 2'}`),
    });
    const scan = connection.unary(ShardService.Scan, { task: JSON.stringify({ format }) });
    await expect(scan).rejects.toMatchObject(refusalOf('router'));
    async function* requests() {
      yield* piecesOf(encodeData({ format, name: 'chunk' }));
    }
    const analysis = readPayload(connection.twoWayStream(TransferService.Analyse, requests()));
    await expect(analysis).rejects.toMatchObject(refusalOf('coordinator'));
  }
});
