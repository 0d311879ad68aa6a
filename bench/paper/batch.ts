/** The corpus's first batch, taken from a real coordinator, so that its tasks can be run and timed apart from a store. */
import { join } from 'node:path';
import pLimit from 'p-limit';
import { LocalManifests } from '../../app/embedded/local-manifests.js';
import { ThreadPool } from '../../app/thread-pool.js';
import { type IndexFile, taskOrder } from '../../common/format/index-files.js';
import type { Job, TaskQueue, Work } from '../../common/jobs/job.js';
import { Coordinator } from '../../coordinator/coordinator.js';
import { PartStore } from '../../worker/store/part-store.js';
import type { TaskOutput } from '../../worker/tasks.js';
import { OpenJob } from '../../worker/worker.js';
import type { Setup } from '../setup.js';
import { readDocuments } from '../work/document-file.js';

export type BuildJob = Job<Extract<Work, { kind: 'build' }>>;

export async function withThreads<T>({ options }: Setup, work: (threads: ThreadPool) => Promise<T>): Promise<T> {
  const threads = new ThreadPool(options.threads);
  return work(threads).finally(() => threads.close());
}

/** `analysisMs` runs from the first document to the planned job. */
export async function analyseBatch(setup: Setup, threads: ThreadPool): Promise<{ job: BuildJob; analysisMs: number }> {
  const store = await PartStore.open(join(setup.scratch, 'empty'), 'the benchmark');
  const manifests = await LocalManifests.open(store, {});
  let taken: { job: BuildJob; analysisMs: number } | undefined;
  const startedAt = performance.now();
  const refuse = (): Promise<never> => Promise.reject(new Error('the benchmark only takes the job'));
  const tasks: TaskQueue = {
    place: async () => [],
    verify: refuse,
    run(job) {
      taken = { job: job as BuildJob, analysisMs: performance.now() - startedAt };
      return refuse();
    },
  };
  const coordinator = new Coordinator(manifests, store, { tasks, threads, observer: {}, overlap: false });
  const documents = readDocuments(setup.corpus.file, setup.options.repeat);
  const failure = await coordinator.add(documents, { settings: { language: setup.language } }).catch((error) => error);
  await coordinator.idle();
  await manifests.idle();
  await store.close();
  if (!taken) throw failure;
  return taken;
}

/** Builds `files` from the job's batch as a worker would, in its order. The outputs are by file. */
export async function runTasks(job: BuildJob, files: IndexFile[], threads: ThreadPool): Promise<TaskOutput[]> {
  const { segment, settings } = job;
  const { batch } = job.work;
  const open = new OpenJob({ ...job, files }, threads);
  const outputs: TaskOutput[] = [];
  await pLimit(threads.count + 1).map(taskOrder(files), async (file) => {
    const planned = files[file];
    const records = planned.holds === 'triples' ? await open.records(batch, planned.phase) : undefined;
    outputs[file] = await threads.run(
      'build',
      { segment, file, planned, settings, batch, records },
      batch.tokens.length,
    );
  });
  return outputs;
}

export const taskMs = ({ report }: TaskOutput): number => report.endedAt - report.startedAt;
