/** What each of the paper's techniques (§ 3 to § 5) gains, by building the same batch with and without it. */

import type { ThreadPool } from '../../app/threads/thread-pool.js';
import type { Range } from '../../common/api/types.js';
import { keyCodes } from '../../common/format/distances.js';
import { leastLemmaOfPhase, type TripleFile } from '../../common/format/index-files.js';
import { withArena } from '../../common/simd/heap.js';
import { Load } from '../../coordinator/indexing/utilization.js';
import type { Records } from '../../worker/build/batch.js';
import { Kernel } from '../../worker/build/kernel.js';
import { readRecords, reconstructRecords } from '../../worker/build/records.js';
import { POSTINGS_PER_RUN } from '../../worker/build/runs.js';
import { makespan, median, sum, timed } from '../measure/statistics.js';
import { type Findings, figure, type Table, times } from '../report/findings.js';
import { announce, type Setup } from '../setup/setup.js';
import { type BuildJob, firstBatch, PAPER_COUNTS, runTasks, taskMs, withThreads } from './batch.js';
import { equalWidthFiles } from './equal-width.js';
import { Simplified } from './simplified.js';
import { deflateTable, storeTable } from './storage.js';

const ROUNDS = 3;
/** Both algorithms are linear in D, so its start gives their ratio. */
const KERNEL_RECORDS = 2_000_000;
/** The cores of the paper's machine. */
const PAPER_THREADS = 12;

function algorithmTable({ batch, settings }: BuildJob, files: TripleFile[]): Table {
  const all = readRecords(batch);
  const records = {
    positions: all.positions.subarray(0, KERNEL_RECORDS),
    lemmas: all.lemmas.subarray(0, KERNEL_RECORDS),
  };
  const phases = Array.from({ length: Math.max(...files.map(({ phase }) => phase)) + 1 }, (_, phase) =>
    reconstructRecords({ records, least: leastLemmaOfPhase(files, phase) }),
  );
  const { maxDistance } = settings;
  const codes = keyCodes(maxDistance, settings.postings).triple;
  const simplified = new Simplified();
  // Each gives the number of postings.
  const algorithms: Record<string, (own: Records, first: Range, second: Range) => number> = {
    'three queues': (own, first, second) =>
      withArena((arena) => {
        const kernel = new Kernel(own, maxDistance, POSTINGS_PER_RUN, arena);
        let postings = 0;
        kernel.startTriples(first, second, codes);
        for (let isLast = false; !isLast; postings += kernel.values.length) isLast = kernel.run();
        return postings;
      }),
    simplified(own, first, second) {
      simplified.run(own, first, second, maxDistance, codes.codes);
      return simplified.postings;
    },
  };
  const variants = Object.keys(algorithms).flatMap((algorithm) =>
    [true, false].map((reconstructed) => ({ algorithm, reconstructed, ms: [] as number[], postings: 0 })),
  );
  for (let round = 0; round < ROUNDS; round++) {
    for (const variant of variants) {
      const { algorithm, reconstructed } = variant;
      const startedAt = performance.now();
      variant.postings = 0;
      for (const { first, groups, phase } of files) {
        for (const second of groups)
          variant.postings += algorithms[algorithm](phases[reconstructed ? phase : 0], first, second);
      }
      variant.ms.push(performance.now() - startedAt);
    }
  }
  return {
    title: 'Three queues against the simplified algorithm',
    note:
      `Making postings only, on one thread, for every group over ${figure(records.lemmas.length)} records of D; ` +
      `the median of ${ROUNDS}. The simplified algorithm writes the postings of keys (f, s, s) twice. ` +
      'It is plain JavaScript, while the three queues are WebAssembly and skip what no F can reach.',
    head: ['algorithm', 'D', 'postings', 'ms', 'against the first'],
    rows: variants.map(({ algorithm, reconstructed, postings, ms }) => [
      algorithm,
      reconstructed ? 'reconstructed' : 'whole',
      postings,
      median(ms),
      times(median(ms) / median(variants[0].ms)),
    ]),
  };
}

interface PlanRun {
  ms: number;
  tasks: number[];
  postings: number;
  utilization: number;
  maxLoad: number;
}

async function runPlan(job: BuildJob, files: TripleFile[], threads: ThreadPool): Promise<PlanRun> {
  const { value: outputs, ms } = await timed(() => runTasks(job, files, threads));
  const reports = outputs.map(({ report }) => report);
  const { utilization, maxLoad } = new Load().add(
    reports.flatMap((report) => [report, ...(report.preparations ?? [])]),
  );
  const postings = sum(reports.flatMap(({ sizes }) => sizes.map((size) => size.postings)));
  return { ms, tasks: outputs.map(taskMs), postings, utilization, maxLoad };
}

/** The plans take turns, and each keeps its run of median length. */
async function comparePlans(job: BuildJob, balanced: TripleFile[], threads: ThreadPool): Promise<[string, PlanRun][]> {
  const plans = Object.entries({
    'balanced by cost': balanced,
    'balanced, D not reconstructed': balanced.map((file) => ({ ...file, phase: 0 })),
    'equal widths': equalWidthFiles(job.costs, balanced),
  });
  const runs = plans.map((): PlanRun[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, [, files]] of plans.entries()) runs[i].push(await runPlan(job, files, threads));
  }
  return plans.map(([name], i) => [name, runs[i].sort((a, b) => a.ms - b.ms)[ROUNDS >> 1]]);
}

function planTable(plans: [string, PlanRun][], threads: number): Table {
  return {
    title: `Plans for the three-component files, on ${threads} threads`,
    note:
      `Whole tasks, without the store; the median of ${ROUNDS}. The last column is simulated: the measured tasks ` +
      `dealt to as many threads as the paper's machine has cores.`,
    head: [
      'plan',
      'postings',
      'makespan s',
      'against the first',
      'thread s',
      'longest task s',
      'U',
      'M',
      `s on ${PAPER_THREADS} threads`,
    ],
    rows: plans.map(([name, { ms, tasks, postings, utilization, maxLoad }]) => [
      name,
      postings,
      ms / 1000,
      times(ms / plans[0][1].ms),
      sum(tasks) / 1000,
      Math.max(...tasks) / 1000,
      utilization,
      maxLoad,
      makespan(tasks, PAPER_THREADS) / 1000,
    ]),
  };
}

export function techniques(setup: Setup): Promise<Findings> {
  return withThreads(setup, async (threads) => {
    announce('Building one batch');
    const job = await firstBatch(setup, threads, { language: setup.language, ...PAPER_COUNTS });
    const outputs = await runTasks(job, job.files, threads);
    const parts = outputs.map(({ part }, file) => ({
      id: { segment: job.segment, file },
      holds: job.files[file].holds,
      part,
    }));
    const triples = job.files.filter((file) => file.holds === 'triples');
    announce('Comparing plans');
    const plans = await comparePlans(job, triples, threads);
    announce('Comparing algorithms');
    const algorithms = algorithmTable(job, triples);
    announce('Deflating and storing blocks');
    const [deflate, store] = [deflateTable(parts), await storeTable(parts, setup.scratch)];
    return {
      data: { algorithms, plans: Object.fromEntries(plans), deflate, store },
      tables: [algorithms, planTable(plans, threads.count), deflate, store],
    };
  });
}
