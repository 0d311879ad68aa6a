import type { BlobReader } from '../common/jobs/blobs.js';
import { type Job, positionsOf, type TaskReport } from '../common/jobs/job.js';
import { type PartReader, readPart } from '../common/read/parts.js';
import { Allowance, now } from '../common/runtime/concurrency.js';
import type { Threads } from '../common/runtime/threads.js';
import type { Observer } from '../common/telemetry/observer.js';
import { OpenJob } from './open-job.js';
import { SpareBuffers } from './spare-buffers.js';
import type { PartStore } from './store/part-store.js';
import type { TaskOutput, WorkerTasks } from './tasks.js';

/** A merge holds its parts and its output in memory. Those that run at once have parts of this size in all, unless one is larger. */
const MERGED_AT_ONCE = 280 * 2 ** 20;

/** Runs tasks on its threads and keeps their output in its store. */
export class Worker {
  readonly name: string;
  readonly store: PartStore;
  /** How many tasks to give it at once: more than its threads, so that they work on while output is being synced. */
  readonly capacity: number;
  readonly threads: Threads<WorkerTasks>;
  private readonly observer: Observer;
  private readonly merging = new Allowance(MERGED_AT_ONCE);
  private readonly buffers = new SpareBuffers();

  constructor(name: string, store: PartStore, threads: Threads<WorkerTasks>, observer: Observer) {
    this.name = name;
    this.store = store;
    this.threads = threads;
    this.observer = observer;
    this.capacity = threads.count + 3;
  }

  open(job: Job, blobs: BlobReader): OpenJob {
    return new OpenJob(job, this.threads, blobs);
  }

  /** Runs a bundle of tasks, and resolves once their parts are synced. `reader` gives a merge its parts. */
  async run(open: OpenJob, files: number[], reader: PartReader = this.store): Promise<TaskReport[]> {
    const { segment, work } = open.job;
    const makeAndStore = (): Promise<TaskOutput['report'][]> =>
      this.buffers.lend(async (take) => {
        const outputs = await Promise.all(files.map((file) => this.make(open, file, reader, take)));
        await Promise.all(outputs.map(({ part }, i) => this.store.write({ segment, file: files[i] }, part)));
        return outputs.map(({ report }) => report);
      });
    let reports: TaskReport[] = [];
    for (const _ of files) this.observer.taskStarted?.(work.kind);
    try {
      const bytes = files.length === 1 ? await this.mergedBytes(open.job, files[0]) : 0;
      const made = await (bytes > 0 ? this.merging.use(bytes, makeAndStore) : makeAndStore());
      await this.store.noteReadOnce(bytes);
      reports = made.map((report) => ({ ...report, worker: this.name, preparations: open.preparations.splice(0) }));
      return reports;
    } finally {
      for (const i of files.keys()) this.observer.taskEnded?.(work.kind, reports[i]);
    }
  }

  private async mergedBytes({ work }: Job, file: number): Promise<number> {
    if (work.kind !== 'merge') return 0;
    const ids = work.segments.map(({ id }) => ({ segment: id, file }));
    // A part that is not here whole is read from a replica, and its size is not known.
    const directories = await this.store.readDirectories(ids).catch(() => undefined);
    return directories?.reduce((sum, { partBytes }) => sum + partBytes, 0) ?? MERGED_AT_ONCE;
  }

  private async make(
    open: OpenJob,
    file: number,
    reader: PartReader,
    take: (bytes: number) => Uint8Array,
  ): Promise<TaskOutput> {
    const { segment, settings, files, work } = open.job;
    const planned = files[file];
    if (work.kind === 'build') return open.build(work, file, take);
    if (work.kind === 'merge') {
      return this.buffers.lend(async (takeForInput) => {
        const parts: Uint8Array[] = [];
        for (const { id } of work.segments)
          parts.push(await readPart(reader, { segment: id, file }, undefined, takeForInput));
        const bytes = parts.reduce((sum, { length }) => sum + length, 0);
        const input = { ...work, segment, file, room: take(1.1 * bytes), holds: planned.holds, settings, parts };
        // A file has under a byte for each word, but several at a wide MaxDistance.
        return this.threads.run('merge', input, Math.max(positionsOf(work), bytes));
      });
    }
    return {
      part: work.part,
      report: { file, bytes: work.part.length, startedAt: now(), endedAt: now(), sizes: [], timeByKind: {} },
    };
  }
}
