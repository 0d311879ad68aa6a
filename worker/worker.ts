import pLimit from 'p-limit';
import type { PartId } from '../common/format/directory.js';
import type { BlobReader } from '../common/jobs/blobs.js';
import { type Job, positionsOf, type TaskReport } from '../common/jobs/job.js';
import { readPart } from '../common/read/parts.js';
import { now } from '../common/runtime/concurrency.js';
import type { Threads } from '../common/runtime/threads.js';
import type { Observer } from '../common/telemetry/observer.js';
import { OpenJob } from './open-job.js';
import type { PartStore } from './store/part-store.js';
import type { TaskOutput, WorkerTasks } from './tasks.js';

/** A merge holds its parts and its output in memory, so those over this size run one at a time. */
const LARGE_MERGE_BYTES = 40 * 2 ** 20;

/** Runs tasks on its threads and keeps their output in its store. */
export class Worker {
  readonly name: string;
  readonly store: PartStore;
  /** How many tasks to give it at once: more than its threads, so that they work on while output is being synced. */
  readonly capacity: number;
  readonly threads: Threads<WorkerTasks>;
  private readonly observer: Observer;
  private readonly largeMerges = pLimit(1);

  constructor(name: string, store: PartStore, threads: Threads<WorkerTasks>, observer: Observer) {
    this.name = name;
    this.store = store;
    this.threads = threads;
    this.observer = observer;
    this.capacity = threads.count + 2;
  }

  open(job: Job, blobs: BlobReader): OpenJob {
    return new OpenJob(job, this.threads, blobs);
  }

  /** Runs a bundle of tasks, and resolves once their parts are synced. `read` gives a merge its parts. */
  async run(
    open: OpenJob,
    files: number[],
    read = (id: PartId): Promise<Uint8Array> => readPart(this.store, id),
  ): Promise<TaskReport[]> {
    const { segment, work } = open.job;
    const makeAndStore = async (): Promise<TaskOutput['report'][]> => {
      const outputs = await Promise.all(files.map((file) => this.make(open, file, read)));
      await Promise.all(outputs.map(({ part }, i) => this.store.write({ segment, file: files[i] }, part)));
      return outputs.map(({ report }) => report);
    };
    let reports: TaskReport[] = [];
    for (const _ of files) this.observer.taskStarted?.(work.kind);
    try {
      const isLarge = files.length === 1 && (await this.isLargeMerge(open.job, files[0]));
      const made = await (isLarge ? this.largeMerges(makeAndStore) : makeAndStore());
      reports = made.map((report) => ({ ...report, worker: this.name, preparations: open.preparations.splice(0) }));
      return reports;
    } finally {
      for (const i of files.keys()) this.observer.taskEnded?.(work.kind, reports[i]);
    }
  }

  private async isLargeMerge({ work }: Job, file: number): Promise<boolean> {
    if (work.kind !== 'merge') return false;
    const ids = work.segments.map(({ id }) => ({ segment: id, file }));
    // A part that is not here whole is read from a replica, and its size is not known.
    const directories = await this.store.readDirectories(ids).catch(() => undefined);
    return !directories || directories.reduce((sum, { partBytes }) => sum + partBytes, 0) > LARGE_MERGE_BYTES;
  }

  private async make(open: OpenJob, file: number, read: (id: PartId) => Promise<Uint8Array>): Promise<TaskOutput> {
    const { segment, settings, files, work } = open.job;
    const planned = files[file];
    if (work.kind === 'build') return open.build(work, file);
    if (work.kind === 'merge') {
      const parts: Uint8Array[] = [];
      for (const { id } of work.segments) parts.push(await read({ segment: id, file }));
      // A file has under a byte for each word, but several at a wide MaxDistance.
      const weight = Math.max(
        positionsOf(work),
        parts.reduce((sum, { length }) => sum + length, 0),
      );
      const move = parts.map((part) => part.buffer as ArrayBuffer);
      return this.threads.run('merge', { ...work, segment, file, holds: planned.holds, settings, parts }, weight, move);
    }
    return {
      part: work.part,
      report: { file, bytes: work.part.length, startedAt: now(), endedAt: now(), sizes: [], timeByKind: {} },
    };
  }
}
