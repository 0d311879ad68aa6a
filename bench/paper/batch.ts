/** The corpus's first batch, taken from a real coordinator, so that its tasks can be run and timed apart from a store. */

import { join } from 'node:path';
import pLimit from 'p-limit';
import { LocalManifests } from '../../app/embedded/local-manifests.js';
import { LocalTasks } from '../../app/embedded/local-tasks.js';
import { ThreadPool } from '../../app/threads/thread-pool.js';
import { gather } from '../../common/analysis/gather.js';
import type { IndexSettings } from '../../common/api/types.js';
import { type IndexFile, taskOrder } from '../../common/format/index-files.js';
import { type BlobReader, LOCAL_BLOBS, readContents } from '../../common/jobs/blobs.js';
import type { Job, Work } from '../../common/jobs/job.js';
import { Coordinator } from '../../coordinator/coordinator.js';
import type { CostModel } from '../../coordinator/plan/cost.js';
import { costModelOf } from '../../coordinator/plan/layout.js';
import type { Batch } from '../../worker/build/batch.js';
import { OpenJob } from '../../worker/open-job.js';
import { PartStore } from '../../worker/store/part-store.js';
import type { TaskOutput } from '../../worker/tasks.js';
import { Worker } from '../../worker/worker.js';
import { cpuSeconds } from '../measure/statistics.js';
import type { Setup } from '../setup/setup.js';
import { readDocuments } from '../work/document-file.js';

type TakenJob = Job<Extract<Work, { kind: 'build' }>>;
/** `seconds` are the CPU time of the steps before its tasks. */
export type BuildJob = TakenJob & { batch: Batch; costs: CostModel; seconds: { analysis: number; sealing: number } };

/** Given, so that no key is left out. */
export const PAPER_COUNTS = { stopCount: 700, frequentCount: 2100 };

export async function withThreads<T>({ options }: Setup, work: (threads: ThreadPool) => Promise<T>): Promise<T> {
  const threads = new ThreadPool(options.threads);
  return work(threads).finally(() => threads.close());
}

class JobTaker extends LocalTasks {
  job: TakenJob | undefined;
  /** The CPU time when the coordinator began to plan. */
  analysedAt = 0;
  override readonly readBlobs: BlobReader['readBlobs'] = (blobs) => {
    this.analysedAt = cpuSeconds();
    return LOCAL_BLOBS.readBlobs(blobs);
  };

  override async run(job: Job): Promise<void> {
    this.job = job as TakenJob;
    throw new Error('the benchmark only takes the job');
  }
}

export async function firstBatch(setup: Setup, threads: ThreadPool, given: Partial<IndexSettings>): Promise<BuildJob> {
  const store = await PartStore.open(join(setup.scratch, 'empty'), 'the benchmark');
  const manifests = await LocalManifests.open(store, {});
  const tasks = new JobTaker(new Worker('benchmark', store, threads, {}));
  const coordinator = new Coordinator(manifests, store, { tasks, threads, observer: {}, isEmbedded: false });
  const documents = readDocuments(setup.corpus.file);
  const startedAt = cpuSeconds();
  const failure = await coordinator.add(documents, { settings: given }).catch((error) => error);
  await coordinator.idle();
  await manifests.idle();
  await store.close();
  const { job } = tasks;
  if (!job) throw failure;
  const { settings, work } = job;
  const gathered = gather({ contents: await readContents(work, LOCAL_BLOBS), maxDistance: settings.maxDistance });
  const costs = costModelOf(gathered, { settings, flList: work.flList });
  const sealingAt = cpuSeconds();
  const batch = await new OpenJob(job, threads, LOCAL_BLOBS).batch(work);
  return {
    ...job,
    costs,
    batch,
    seconds: { analysis: tasks.analysedAt - startedAt, sealing: cpuSeconds() - sealingAt },
  };
}

/** Builds `files` from the job's batch as a worker would, in its order. The outputs are by file. */
export async function runTasks(job: BuildJob, files: IndexFile[], threads: ThreadPool): Promise<TaskOutput[]> {
  const open = new OpenJob({ ...job, files }, threads, LOCAL_BLOBS, job.batch);
  const outputs: TaskOutput[] = [];
  await pLimit(threads.count + 1).map(taskOrder(files), async (file) => {
    outputs[file] = await open.build(job.work, file);
  });
  outputs[0].report.preparations = open.preparations;
  return outputs;
}

export const taskMs = ({ report }: TaskOutput): number => report.endedAt - report.startedAt;
