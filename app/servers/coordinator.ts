import type { NatsConnection } from 'nats';
import { TrikeyError } from '../../common/api/errors.js';
import { checkInteger } from '../../common/api/limits.js';
import { applySettings, DEFAULT_SETTINGS } from '../../common/api/settings.js';
import type { IndexSettings } from '../../common/api/types.js';
import { MAX_FILES } from '../../common/format/index-files.js';
import { BlobStore } from '../../common/grpc/blob-store.js';
import { commitHandler } from '../../common/grpc/commits.js';
import { twoWayStream } from '../../common/grpc/handlers.js';
import { TransferService } from '../../common/grpc/protos.js';
import { bytesIn, segmentsByShard, slotOf } from '../../common/manifest/shards.js';
import type { Metrics, Reading } from '../../common/metrics/metrics.js';
import type { Members } from '../../common/nats/members.js';
import { TASK_STREAM } from '../../common/nats/work-queue.js';
import { CoordinatorNode } from '../../coordinator/cluster/coordinator-node.js';
import type { Expectations } from '../../coordinator/cluster/recovery.js';
import { forwardWrites } from '../api/forward.js';
import { checkIdleSeconds } from '../api/idle.js';
import { indexService } from '../api/services.js';
import { ThreadPool } from '../threads/thread-pool.js';
import { type MemberFlags, runMember } from './member.js';

export interface CoordinatorFlags extends MemberFlags, Partial<IndexSettings> {
  workers?: number;
  replicas: number;
  natsReplicas: number;
  replaceAfterSeconds: number;
  uploadIdleSeconds: number;
  threads?: number;
}

/** A standby reports only that it is one, and what it was told to expect. */
function watchCluster(
  metrics: Metrics,
  nats: NatsConnection,
  members: Members,
  node: CoordinatorNode,
  { replicas, workers }: Expectations,
): void {
  metrics.gauge('workers_expected', 'How many workers should be up: the value of --workers.', [], () => workers);
  metrics.gauge('coordinator_active', 'Whether this coordinator holds the lease.', [], () =>
    Number(node.manifest !== undefined),
  );
  metrics.gauge(
    'replicas_desired',
    'How many workers should hold each index file.',
    [],
    () => node.manifest && replicas,
  );
  metrics.gauge(
    'replicas_in_sync',
    'Live workers that hold all of an index file, in the shard with fewest.',
    ['file'],
    () => {
      const { placement = [], shards = [] } = node.manifest ?? {};
      const inSync = (slot: number): number => placement[slot].filter((name) => members.holds(name, slot)).length;
      return placement
        .slice(0, MAX_FILES)
        .map((_, file) => [{ file }, Math.min(...shards.map((_, shard) => inSync(slotOf(shard, file))))]);
    },
  );
  metrics.gauge('shard_worker', 'Always 1: the worker is in the team of the shard.', ['shard', 'worker'], () =>
    node.manifest?.shards.flatMap(({ workers }, shard) => workers.map((worker): Reading => [{ shard, worker }, 1])),
  );
  metrics.gauge('shard_size_bytes', "The size of one copy of a shard's segments.", ['shard'], () => {
    const { manifest } = node;
    return manifest?.shards.length
      ? segmentsByShard(manifest).map((segments, shard) => [{ shard }, bytesIn(segments)])
      : undefined;
  });
  metrics.gauge('workers', 'Workers that are up or hold files, by state.', ['state'], () => {
    const statuses = node.manifest && members.workerStatuses(node.manifest);
    return (
      statuses &&
      ['live', 'draining', 'down'].map((state) => [{ state }, statuses.filter((each) => each.state === state).length])
    );
  });
  metrics.gauge('task_queue_depth', 'Tasks published and not yet acknowledged.', [], async () => {
    if (!node.manifest) return undefined;
    const { streams } = await nats.jetstreamManager({ checkAPI: false });
    return (await streams.info(TASK_STREAM)).state.messages;
  });
}

export function runCoordinator(flags: CoordinatorFlags): Promise<void> {
  const replicas = checkInteger('--replicas', flags.replicas, 1, MAX_FILES);
  const options = {
    defaults: applySettings(DEFAULT_SETTINGS, flags),
    replicas,
    workers: checkInteger('--workers', flags.workers ?? replicas, replicas, 4096),
    natsReplicas: checkInteger('--nats-replicas', flags.natsReplicas, 1, 5),
    replaceAfterMs: flags.replaceAfterSeconds * 1000,
  };
  const uploadIdleSeconds = checkIdleSeconds(flags.uploadIdleSeconds);
  return runMember('coordinator', flags, async ({ self, access, join }) => {
    const threads = new ThreadPool(flags.threads);
    const blobStore = new BlobStore();
    let node: CoordinatorNode | undefined;
    const observer = self.logged(self.metrics.coordinator(() => node?.manifest !== undefined));
    const joined = (): CoordinatorNode => {
      if (!node) throw new TrikeyError('unavailable', 'the coordinator is waiting for NATS');
      return node;
    };
    const intake = twoWayStream(TransferService.Intake, 'write', (requests, signal) =>
      joined().intake(requests, signal),
    );
    const services = [
      indexService(forwardWrites(joined), { uploadIdleSeconds }),
      [intake, blobStore.handler(), commitHandler((question) => joined().commitFor(question))],
    ];
    await join(await self.listen(services), async (nats, members) => {
      const own = new CoordinatorNode(nats, members, {
        ...options,
        access,
        threads,
        blobStore,
        observer,
        log: self.log,
      });
      node = own;
      watchCluster(self.metrics, nats, members, own, options);
      members.state = () => ({ ...own.memberState(), uploadIdleSeconds });
      members.start();
      self.notReady = () => (members.connected ? undefined : 'waiting for NATS');
      // Calls under way get their grace before the lease is given up.
      const drained = new AbortController();
      const draining = self.untilStopped().then(() => self.drain().finally(() => drained.abort()));
      await Promise.all([own.run(drained.signal), draining]);
    }).finally(() => threads.close());
  });
}
