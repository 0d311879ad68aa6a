/** A woken coordinator usually sees that its lease is gone before it tries to commit. Here it is made to try. */
import { expect, onTestFinished, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../../common/api/settings.js';
import { emptyManifest } from '../../common/manifest/manifest.js';
import { Members } from '../../common/nats/members.js';
import { ClusterState } from '../../common/nats/state.js';
import { EpochManifests } from '../../coordinator/cluster/epoch.js';
import { TestCluster } from './harness.js';

async function withEpochs(work) {
  const cluster = new TestCluster();
  onTestFinished(() => cluster.stop());
  await cluster.startNats();
  await cluster.withNats(async (nats) => {
    const state = new ClusterState(nats);
    const begin = async (id) => {
      await state.create(1);
      const members = new Members(nats, { role: 'coordinator', name: id, id, address: '' }, 1000);
      const { manifest = emptyManifest('index', DEFAULT_SETTINGS), revision } = await state.readManifest();
      return EpochManifests.begin({ id, nats, state, members, ended: new AbortController() }, manifest, revision);
    };
    await work(begin, state, nats, cluster);
  });
}

const commit = (epoch, nextDocument) =>
  epoch.commit({ ...epoch.current(), version: epoch.current().version + 1, nextDocument });

test('an epoch cannot commit once another has begun', () =>
  withEpochs(async (begin, state) => {
    const old = await begin('old');
    await commit(old, 1);
    const next = await begin('next');
    await expect(commit(old, 2)).rejects.toThrow('lost its lease');
    expect((await state.readManifest()).manifest.nextDocument).toBe(1);
    await commit(next, 3);
    expect((await state.readManifest()).manifest.nextDocument).toBe(3);
  }));

test('nor when NATS has lost its storage, and the revision and the version happen to be the same again', () =>
  withEpochs(async (begin, state, nats) => {
    const old = await begin('old');
    await (await nats.jetstreamManager()).streams.delete('KV_trikey_state');
    await begin('next');
    expect(await state.readManifest()).toMatchObject({ revision: 1, manifest: { version: old.current().version } });
    await expect(commit(old, 2)).rejects.toThrow('lost its lease');
  }));

test('reading the state while a coordinator makes its bucket does not bring NATS down', () =>
  withEpochs(async (_, state, nats, cluster) => {
    let isOver = false;
    const read = async (own) => {
      while (!isOver) expect(await new ClusterState(own).readManifest()).toEqual({ revision: 0 });
    };
    const makeAndRemove = async () => {
      for (let round = 0; round < 100; round++) {
        await state.create(1);
        await (await nats.jetstreamManager()).streams.delete('KV_trikey_state');
      }
    };
    await Promise.all([cluster.withNats(read), cluster.withNats(read), makeAndRemove().finally(() => (isOver = true))]);
  }));
