/** A worker as a member of a cluster. */
import type { NatsConnection } from 'nats';
import { messageOf, TrikeyError } from '../../common/api/errors.js';
import type { ClientAccess } from '../../common/grpc/access.js';
import { BlobFetcher, BlobStore } from '../../common/grpc/blob-store.js';
import { commitHandler } from '../../common/grpc/commits.js';
import type { Handler } from '../../common/grpc/handlers.js';
import { Peers } from '../../common/grpc/peers.js';
import { Replicas } from '../../common/grpc/replicas.js';
import { writeManifestFile } from '../../common/manifest/file.js';
import type { Manifest } from '../../common/manifest/manifest.js';
import { askManifest, ManifestFollower } from '../../common/nats/follower.js';
import type { Members } from '../../common/nats/members.js';
import { repeat } from '../../common/runtime/concurrency.js';
import type { Threads } from '../../common/runtime/threads.js';
import type { Logger } from '../../common/telemetry/log.js';
import type { Observer } from '../../common/telemetry/observer.js';
import type { WorkerTasks } from '../tasks.js';
import { Worker } from '../worker.js';
import { analysisHandler, keepHandler } from './analysis-service.js';
import { scrubIfCrashed } from './crashes.js';
import { openDataFolder } from './data-folder.js';
import { NearestReader } from './nearest-reader.js';
import { Replicator } from './replicator.js';
import { shardService } from './shard-service.js';
import { type ConsumerContext, TaskConsumer } from './task-consumer.js';

export interface WorkerOptions {
  name: string;
  folder: string;
  threads: Threads<WorkerTasks>;
  access: ClientAccess;
  observer: Observer;
  log: Logger;
}

export class WorkerNode {
  readonly reader: NearestReader;
  private readonly options: WorkerOptions;
  private readonly worker: Worker;
  private readonly replicator: Replicator;
  private readonly follower: ManifestFollower;
  private readonly blobStore = new BlobStore();
  private peers: Peers | undefined;
  /** Until NATS has been asked, the manifest on disk may be old, or gone with the disk. */
  private hasLooked = false;

  private constructor(options: WorkerOptions, worker: Worker, replicator: Replicator, manifest: Manifest | undefined) {
    this.options = options;
    this.worker = worker;
    this.replicator = replicator;
    this.reader = new NearestReader(worker.store, replicator);
    this.follower = new ManifestFollower(manifest);
  }

  /** It can serve its store from here on, with or without NATS. */
  static async open(options: WorkerOptions): Promise<WorkerNode> {
    const { name, folder, threads, observer, log } = options;
    const { store, manifest } = await openDataFolder(folder, name, log);
    const replicator = await Replicator.open(name, store, observer, log);
    return new WorkerNode(options, new Worker(name, store, threads, observer), replicator, manifest);
  }

  services(stopped: AbortSignal): Handler[][] {
    const { threads, observer, log } = this.options;
    const commits = commitHandler(() => ({ manifest: this.follower.current(), leaseMs: 0 }));
    const peers = (): Peers => {
      if (!this.peers) throw new TrikeyError('unavailable', 'the worker is waiting for NATS');
      return this.peers;
    };
    const keeping = keepHandler(this.blobStore, peers, stopped);
    return [
      shardService(this.worker.store, this.replicator, log, stopped),
      [analysisHandler(threads, this.blobStore, observer, stopped), keeping, this.blobStore.handler(), commits],
    ];
  }

  /** Whether it has every file that is placed on it, but for those that no replica has either. */
  get isInSync(): boolean {
    const { manifest } = this.follower;
    return this.hasLooked && (manifest === undefined || this.replicator.hasCaughtUp(manifest));
  }

  /** Works until `stopped` aborts. `fail` hears of what the process cannot go on after. */
  async run(
    nats: NatsConnection,
    members: Members,
    stopped: AbortSignal,
    fail: (error: TrikeyError) => void,
  ): Promise<void> {
    const { follower, replicator, worker } = this;
    const { access, observer, log, threads, folder } = this.options;
    const peers = new Peers(members, access);
    this.peers = peers;
    const replicas = new Replicas(peers, () => follower.manifest, {});
    this.reader.others = replicas;
    const context: ConsumerContext = {
      ...{ nats, members, follower, worker, observer, log },
      reader: this.reader,
      blobsOf: (coordinator) => new BlobFetcher(peers, this.blobStore, coordinator),
      onWritten: (id) => replicator.noteWritten(id),
    };
    const queues = [new TaskConsumer(context, 'build'), new TaskConsumer(context, 'merge')];

    follower.beforeAdopting = async (next) => {
      const own = follower.manifest;
      if (own?.layout && own.indexId !== next.indexId && !replicator.isEmpty) {
        const error = new TrikeyError(
          'conflict',
          `${folder} holds another index than this cluster's, and is left as it is`,
        );
        fail(error);
        throw error;
      }
      await writeManifestFile(folder, next);
    };
    follower.afterAdopting = ({ pending }) => {
      for (const queue of queues) queue.keepOnly(pending);
    };
    members.onTwin = (twin, isNewer) => {
      if (isNewer) return;
      // The heartbeat may be a late one of the process that this one replaces.
      askManifest(nats, twin, members.timeoutMs).then(
        () => fail(new TrikeyError('conflict', `a worker named ${worker.name} is already running at ${twin.address}`)),
        () => undefined,
      );
    };
    members.state = () => ({
      version: follower.manifest?.version ?? -1,
      synced: follower.manifest && replicator.syncedSlots(follower.manifest),
      tasks: queues[0].tasks + queues[1].tasks,
      threads: threads.count,
      obstacle: replicator.obstacle,
    });
    follower.follow(nats, members, log, stopped);
    members.start();
    await follower.refresh().catch((error) => log.warn(`cannot read the manifest: ${messageOf(error)}`));
    this.hasLooked = true;

    const every = (activity: string, step: (manifest: Manifest) => Promise<void>): Promise<void> =>
      repeat(
        members.beatMs,
        stopped,
        async () => follower.manifest && step(follower.manifest),
        (error) => log.error(`${activity} failed: ${messageOf(error)}`),
      );
    await Promise.all([
      queues[0].run(worker.capacity, stopped),
      queues[1].run(threads.count, stopped),
      scrubIfCrashed(folder, stopped).catch((error) => log.error(`checking the store failed: ${messageOf(error)}`)),
      every('copying', (manifest) => replicator.catchUp(manifest, replicas, stopped)),
      every('sweeping', (manifest) => replicator.sweep(manifest, members)),
    ]);
    peers.close();
  }

  close(): Promise<void> {
    return this.worker.store.close();
  }
}
