import { randomBytes } from 'node:crypto';
import type { ObjectStore } from 'nats';
import pTimeout from 'p-timeout';
import { messageOf, TrikeyError, throwIfAborted, toTrikeyError } from '../../common/api/errors.js';
import type { VerifyReport } from '../../common/api/types.js';
import { ShardService } from '../../common/grpc/protos.js';
import type { Replicas } from '../../common/grpc/replicas.js';
import { encodeJob } from '../../common/jobs/encoding.js';
import { bundlesOf, type Job, type TaskQueue, type TaskReport } from '../../common/jobs/job.js';
import { type Layout, type Manifest, partsOf } from '../../common/manifest/manifest.js';
import { natsError } from '../../common/nats/connect.js';
import {
  laneOf,
  outcomeSubject,
  putJob,
  removeJob,
  TASK_STREAM,
  type TaskMessage,
  type TaskOutcome,
  taskSubject,
} from '../../common/nats/work-queue.js';
import { pause, repeat } from '../../common/runtime/concurrency.js';
import type { Logger } from '../../common/telemetry/log.js';
import { currentRequestId } from '../../common/telemetry/request-id.js';
import { JobProgress } from './job-progress.js';
import { placeFiles } from './placement.js';
import type { Expectations } from './recovery.js';
import { lackOfReplicas, type Tenure } from './tenure.js';

/** Gives each task to every live replica of its file, through JetStream. */
export class ClusterTasks implements TaskQueue {
  private readonly tenure: Tenure;
  private readonly jobs: ObjectStore;
  private readonly replicas: Replicas;
  private readonly expected: Expectations;
  private readonly log: Logger;

  constructor(tenure: Tenure, jobs: ObjectStore, replicas: Replicas, expected: Expectations, log: Logger) {
    this.tenure = tenure;
    this.jobs = jobs;
    this.replicas = replicas;
    this.expected = expected;
    this.log = log;
  }

  async place({ files }: Layout, { draining }: Manifest): Promise<string[][]> {
    const { members, ended } = this.tenure;
    const { replicas } = this.expected;
    const takers = (): string[] =>
      members
        .live('worker')
        .map(({ name }) => name)
        .filter((name) => !draining.includes(name));
    const lack = (): string | undefined =>
      takers().length < replicas
        ? `${replicas} replicas need as many workers, and ${takers().length} are up`
        : undefined;
    await members.waitFor(lack, ended.signal);
    return placeFiles(files, takers(), replicas);
  }

  async run(job: Job, manifest: Manifest, onTask: (report: TaskReport) => void, signal?: AbortSignal): Promise<void> {
    const { nats, members, ended } = this.tenure;
    const stopped = AbortSignal.any([ended.signal, signal ?? ended.signal]);
    const files = bundlesOf(job).flat();
    await members.waitFor(() => lackOfReplicas(members, manifest.placement, files), stopped);

    const name = `${job.segment}-${randomBytes(4).toString('hex')}`;
    const progress = new JobProgress(members, manifest.placement, files);
    const finished = new AbortController();
    const outcomes = nats.subscribe(outcomeSubject(name), {
      callback: (error, message) => {
        if (error) return;
        const outcome = message.json<TaskOutcome>();
        for (const report of progress.hear(outcome)) onTask(report);
        if (outcome.failure || progress.isComplete) finished.abort();
      },
    });
    try {
      await this.put(name, encodeJob(job), stopped);
      this.log.info({ batch: job.segment, kind: job.work.kind }, 'publishing tasks');
      while (!progress.isComplete) {
        throwIfAborted(stopped);
        for (const [worker, due] of progress.due()) this.publish(worker, due, name, job, manifest.version);
        await pause(members.beatMs / 2, finished.signal.aborted ? undefined : finished.signal);
      }
    } finally {
      outcomes.unsubscribe();
      await this.cleanUp(name);
    }
  }

  /** Each worker checks its own copies, and repairs what it finds damaged. */
  async verify(manifest: Manifest, signal?: AbortSignal): Promise<VerifyReport> {
    const { members } = this.tenure;
    const total: VerifyReport = { blocks: 0, bytes: 0, problems: [] };
    const check = async (worker: string): Promise<void> => {
      const parts = partsOf(manifest).filter(({ file }) => manifest.placement[file].includes(worker));
      // A check takes as long as it takes, and a paused worker would never answer.
      const over = new AbortController();
      const watch = async (): Promise<void> => {
        if (!members.isLive(worker)) over.abort(new TrikeyError('unavailable', 'it is down'));
      };
      void repeat(members.beatMs, over.signal, watch, () => undefined);
      try {
        const options = { signal: AbortSignal.any([over.signal, signal ?? over.signal]) };
        const report = await this.replicas.connection(worker).unary(ShardService.VerifyParts, { parts }, options);
        total.blocks += report.blocks;
        total.bytes += report.bytes;
        total.problems.push(...report.problems.map((problem) => `${worker}: ${problem}`));
      } catch (error) {
        throwIfAborted(signal);
        total.problems.push(`${worker}: could not be checked: ${toTrikeyError(error).message}`);
      } finally {
        over.abort();
      }
    };
    await Promise.all([...new Set(manifest.placement.flat())].map(check));
    return total;
  }

  /** Tries again after a restart of NATS. */
  private async put(name: string, bytes: Uint8Array, signal: AbortSignal): Promise<void> {
    const { members } = this.tenure;
    for (const deadline = performance.now() + members.patienceMs; ; await pause(members.beatMs, signal)) {
      throwIfAborted(signal);
      try {
        return await putJob(this.jobs, name, bytes);
      } catch (error) {
        if (performance.now() > deadline) throw natsError('storing a batch', error);
      }
    }
  }

  /** A task that NATS does not take is sent again once its worker is seen to be idle. */
  private publish(worker: string, due: number[], name: string, job: Job, version: number): void {
    const { segment, work } = job;
    const bundles = bundlesOf(job).map((bundle) => bundle.filter((file) => due.includes(file)));
    const stream = this.tenure.nats.jetstream();
    const published = bundles
      .filter((files) => files.length > 0)
      .map((files) => {
        const task: TaskMessage = { job: name, segment, files, version, requestId: currentRequestId() };
        return stream.publish(taskSubject(worker, laneOf(work.kind), name), JSON.stringify(task));
      });
    Promise.all(published).catch((error) =>
      this.log.warn({ batch: segment, worker }, `publishing failed: ${messageOf(error)}`),
    );
  }

  /** What this leaves in NATS expires, or goes when the next tenure starts. */
  private async cleanUp(name: string): Promise<void> {
    const { nats, members } = this.tenure;
    const remove = async (): Promise<void> => {
      const { streams } = await nats.jetstreamManager({ checkAPI: false });
      await streams.purge(TASK_STREAM, { filter: taskSubject('*', '*', name) });
      await removeJob(nats, this.jobs, name);
    };
    await pTimeout(remove(), { milliseconds: members.timeoutMs, message: 'NATS did not answer' }).catch((error) =>
      this.log.warn(`job ${name} stays in NATS for now: ${messageOf(error)}`),
    );
  }
}
