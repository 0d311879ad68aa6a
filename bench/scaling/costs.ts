/** The CPU time of each step of one batch, in this process and apart from any store. */
import pLimit from 'p-limit';
import type { ThreadPool } from '../../app/threads/thread-pool.js';
import { ALL_SECTIONS } from '../../common/format/sections.js';
import type { MergedSegment } from '../../common/jobs/job.js';
import type { TaskOutput } from '../../worker/tasks.js';
import { cpuSeconds, sum } from '../measure/statistics.js';
import { type BuildJob, firstBatch, runTasks, taskMs, withThreads } from '../paper/batch.js';
import { MB } from '../report/findings.js';
import { announce, type Setup } from '../setup/setup.js';
import type { Costs } from './simulator.js';

async function withCpu<T>(work: () => Promise<T>): Promise<{ value: T; seconds: number }> {
  const before = cpuSeconds();
  const value = await work();
  return { value, seconds: cpuSeconds() - before };
}

/** Merges the batch's segment with itself. */
async function mergeTwice(job: BuildJob, outputs: TaskOutput[], threads: ThreadPool): Promise<void> {
  const { segment, settings, files, batch, work } = job;
  const extent = { positions: batch.tokens.length, documents: work.documents, chunks: 'packed' as const };
  const source: MergedSegment = { id: segment, sections: ALL_SECTIONS, ...extent, positionCuts: [], ordinalCuts: [] };
  const result = { ...extent, positions: 2 * extent.positions - settings.maxDistance, documents: 2 * extent.documents };
  await pLimit(threads.count).map(outputs, ({ part }, file) => {
    const input = {
      segment,
      file,
      holds: files[file].holds,
      settings,
      segments: [source, source],
      dropped: [],
      result,
    };
    return threads.run('merge', { ...input, parts: [part, part] }, result.positions);
  });
}

export function measureSteps(setup: Setup): Promise<Omit<Costs, 'intake' | 'coordination'>> {
  announce('Measuring the steps of one batch');
  return withThreads(setup, async (threads) => {
    const buildOnce = async (): Promise<{ job: BuildJob; outputs: TaskOutput[]; seconds: number }> => {
      const job = await firstBatch(setup, threads, {});
      const { value: outputs, seconds } = await withCpu(() => runTasks(job, job.files, threads));
      return { job, outputs, seconds };
    };
    const first = await withCpu(buildOnce);
    const second = await withCpu(buildOnce);
    const { job, outputs, seconds } = second.value;
    const merge = await withCpu(() => mergeTwice(job, outputs, threads));
    const wordsPerMb = (setup.corpus.size.words / setup.corpus.size.bytes) * MB;
    const mb = job.work.words / wordsPerMb;
    // The tasks' CPU time is divided as their time by the clock was.
    const preparing = sum(
      outputs.flatMap(({ report }) => report.preparations ?? []).map((each) => each.endedAt - each.startedAt),
    );
    const perMs = seconds / (sum(outputs.map(taskMs)) + preparing) / mb;
    return {
      analysis: job.seconds.analysis / mb,
      copy: job.seconds.sealing / mb + preparing * perMs,
      tasks: outputs.map((output) => taskMs(output) * perMs),
      merge: merge.seconds / 2 / mb,
      warming: Math.max(0, first.seconds - second.seconds) / threads.count,
      files: job.files,
      wordsPerMb,
    };
  });
}
