import type { IndexSize } from '../../common/api/types.js';
import type { Job, TaskQueue, TaskReport } from '../../common/jobs/job.js';
import { addSizes } from '../../common/manifest/manifest.js';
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
  await tasks.run(job, ledger.current(), onTask, signal);
  const largestPart = Math.max(...reports.map(({ bytes }) => bytes));
  return { sizes: addSizes([...sizes.values()].flat()), largestPart, reports };
}
