import type { IndexSize } from '../../common/api/types.js';
import { bundlesOf, type Job, type TaskQueue, type TaskReport } from '../../common/jobs/job.js';
import { addSizes } from '../../common/manifest/manifest.js';
import { shardsById, slotOf } from '../../common/manifest/shards.js';
import type { Ledger } from './ledger.js';

export interface JobContext {
  ledger: Ledger;
  tasks: TaskQueue;
}

/** Runs a job, and adds up what it wrote once for each file, however many replicas built it. */
export async function runJob(
  { tasks, ledger }: JobContext,
  job: Job,
  signal?: AbortSignal,
  onFile?: (report: TaskReport) => void,
): Promise<{ sizes: IndexSize[]; largestPart: number; reports: TaskReport[] }> {
  const reports: TaskReport[] = [];
  const sizes = new Map<number, IndexSize[]>();
  const onTask = (report: TaskReport): void => {
    reports.push(report);
    if (!sizes.has(report.file)) onFile?.(report);
    sizes.set(report.file, report.sizes);
  };
  const manifest = ledger.current();
  const shard = shardsById(manifest).get(job.segment);
  const noteHolders = (holdersOf: (file: number, slot: number) => string[]): void => {
    if (shard === undefined) return;
    for (const file of bundlesOf(job).flat()) {
      ledger.noteHolders(job.segment, slotOf(shard, file), holdersOf(file, slotOf(shard, file)));
    }
  };
  noteHolders((_, slot) => manifest.placement[slot]);
  await tasks.run(job, manifest, onTask, signal);
  noteHolders((file) => reports.filter((report) => report.file === file).map(({ worker }) => worker));
  const largestPart = Math.max(...reports.map(({ bytes }) => bytes));
  return { sizes: addSizes([...sizes.values()].flat()), largestPart, reports };
}
