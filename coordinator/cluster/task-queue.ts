import { randomBytes } from 'node:crypto';
import pTimeout from 'p-timeout';
import { messageOf, throwIfAborted, toTrikeyError } from '../../common/api/errors.js';
import type { VerifyReport } from '../../common/api/types.js';
import { BlobFetcher } from '../../common/grpc/blob-store.js';
import type { Peers } from '../../common/grpc/peers.js';
import { ShardService } from '../../common/grpc/protos.js';
import { encodeData } from '../../common/jobs/encoding.js';
import { bundlesOf, type Job, type TaskQueue, type TaskReport } from '../../common/jobs/job.js';
import { FORMAT_VERSION, type Layout, type Manifest } from '../../common/manifest/manifest.js';
import { placedParts, shardsById } from '../../common/manifest/shards.js';
import { persist } from '../../common/nats/errors.js';
import {
  outcomeSubject,
  queueOf,
  TASK_STREAM,
  type TaskMessage,
  type TaskOutcome,
  taskSubject,
} from '../../common/nats/work-queue.js';
import { linkedController, pause } from '../../common/runtime/concurrency.js';
import { currentRequestId } from '../../common/telemetry/request-id.js';
import { type AnalystOptions, Analysts } from './analysts.js';
import type { Epoch } from './epoch.js';
import { JobProgress } from './job-progress.js';
import { placeFiles, takersOf } from './placement.js';
import { evenTeams, shardsFor } from './teams.js';

/** Gives each task to every live replica of its file, through JetStream. */
export class ClusterTasks implements TaskQueue {
  readonly analyse: TaskQueue['analyse'];
  readonly readBlobs: TaskQueue['readBlobs'];
  private readonly epoch: Epoch;
  private readonly peers: Peers;
  private readonly options: AnalystOptions;
  private readonly pool: Analysts;

  constructor(epoch: Epoch, peers: Peers, options: AnalystOptions) {
    const fetcher = new BlobFetcher(peers, options.blobStore, epoch.members.self);
    this.epoch = epoch;
    this.peers = peers;
    this.options = options;
    this.pool = new Analysts(peers, options);
    this.analyse = (texts, signal) => this.pool.analyse(texts, signal);
    this.readBlobs = (blobs, signal) => fetcher.readBlobs(blobs, signal);
  }

  get analysts(): number {
    return this.pool.count;
  }

  shardCount(manifest: Manifest): number {
    if (manifest.layout) return manifest.shards.length;
    return shardsFor(takersOf(this.epoch.members, manifest).length, this.options.replicas);
  }

  async place({ files }: Layout, manifest: Manifest): Promise<Pick<Manifest, 'shards' | 'placement'>> {
    const { members, ended } = this.epoch;
    const { replicas } = this.options;
    const lack = (): string | undefined => {
      const { length } = takersOf(members, manifest);
      return length < replicas ? `${replicas} replicas need as many workers, and ${length} are up` : undefined;
    };
    await members.waitFor(lack, ended.signal);
    const empty = Array.from({ length: this.shardCount(manifest) }, () => []);
    const teams = evenTeams(empty, takersOf(members, manifest));
    const shards = teams.map((workers) => ({ workers, ids: [] }));
    return { shards, placement: teams.flatMap((team) => placeFiles(files, team, replicas)) };
  }

  async run(job: Job, manifest: Manifest, onTask: (report: TaskReport) => void, signal?: AbortSignal): Promise<void> {
    const { nats, members, ended } = this.epoch;
    const shard = shardsById(manifest).get(job.segment) as number;
    const name = `${job.segment}-${randomBytes(4).toString('hex')}`;
    const progress = new JobProgress(members, manifest.placement, shard, bundlesOf(job).flat());
    const stopped = linkedController(ended.signal, signal);
    const finished = linkedController(stopped.signal);
    const payload = encodeData(job);
    const release = this.options.blobStore.hold(name, () => payload);
    const outcomes = nats.subscribe(outcomeSubject(name), {
      callback: (error, message) => {
        if (error) return;
        const outcome = message.json<TaskOutcome>();
        for (const report of progress.hear(outcome)) onTask(report);
        if (outcome.failure || progress.isComplete) finished.abort();
      },
    });
    try {
      await members.waitFor(() => progress.lack(), stopped.signal);
      this.options.log.info({ batch: job.segment, kind: job.work.kind, shard }, 'publishing tasks');
      while (!progress.isComplete) {
        throwIfAborted(stopped.signal);
        for (const [worker, due] of progress.due()) {
          this.publish(worker, due, name, job, manifest.version, stopped.signal).catch((error) => stopped.abort(error));
        }
        await pause(members.beatMs / 2, finished.signal.aborted ? undefined : finished.signal);
      }
    } finally {
      stopped.abort();
      release();
      outcomes.unsubscribe();
      void this.cleanUp(name);
    }
  }

  /** Each worker checks its own copies, and repairs what it finds damaged. */
  async verify(manifest: Manifest, signal?: AbortSignal): Promise<VerifyReport> {
    const total: VerifyReport = { blocks: 0, bytes: 0, problems: [] };
    const all = placedParts(manifest);
    const check = async (worker: string): Promise<void> => {
      const parts = all.filter(({ slot }) => manifest.placement[slot].includes(worker));
      try {
        const report = await this.peers.whileUp(this.peers.worker(worker), signal, (connection, whileUp) =>
          connection.unary(ShardService.VerifyParts, { parts }, { signal: whileUp }),
        );
        total.blocks += report.blocks;
        total.bytes += report.bytes;
        total.problems.push(...report.problems.map((problem) => `${worker}: ${problem}`));
      } catch (error) {
        throwIfAborted(signal);
        total.problems.push(`${worker}: could not be checked: ${toTrikeyError(error).message}`);
      }
    };
    await Promise.all([...new Set(manifest.placement.flat())].map(check));
    return total;
  }

  /** A task that NATS takes and then loses is sent again once its worker is seen to be idle. */
  private async publish(
    worker: string,
    due: number[],
    name: string,
    job: Job,
    version: number,
    signal: AbortSignal,
  ): Promise<void> {
    const { segment, work } = job;
    const bundles = bundlesOf(job).map((bundle) => bundle.filter((file) => due.includes(file)));
    const { nats, members } = this.epoch;
    const coordinator = members.self;
    const stream = nats.jetstream({ timeout: members.timeoutMs / 2 });
    const subject = taskSubject(worker, queueOf(work.kind), name);
    const published = bundles
      .filter((files) => files.length > 0)
      .map((files) => {
        const task: TaskMessage = {
          format: FORMAT_VERSION,
          job: name,
          coordinator,
          segment,
          files,
          version,
          requestId: currentRequestId(),
        };
        return persist('publishing tasks', members, signal, () => stream.publish(subject, JSON.stringify(task)));
      });
    await Promise.all(published);
  }

  /** What this leaves in NATS expires, or goes when the next epoch starts. */
  private async cleanUp(name: string): Promise<void> {
    const { nats, members } = this.epoch;
    const remove = async (): Promise<void> => {
      const { streams } = await nats.jetstreamManager({ checkAPI: false });
      await streams.purge(TASK_STREAM, { filter: taskSubject('*', '*', name) });
    };
    await pTimeout(remove(), { milliseconds: members.timeoutMs, message: 'NATS did not answer' }).catch(
      (error) =>
        nats.isClosed() || this.options.log.warn(`tasks of job ${name} stay in NATS for now: ${messageOf(error)}`),
    );
  }
}
