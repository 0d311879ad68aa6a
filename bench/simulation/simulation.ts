/** Measures the costs of one batch on this machine, and simulates the paper's collection on many. */
import type { ThreadPool } from '../../app/thread-pool.js';
import type { TripleFile } from '../../common/format/index-files.js';
import { readRecords } from '../../worker/indexing/records.js';
import { type BuildJob, firstBatch, runTasks, taskMs, withThreads } from '../paper/batch.js';
import { type Findings, figure, MB, type Table } from '../report/findings.js';
import { announce, type Setup } from '../setup.js';
import { median, sum, timed } from '../statistics.js';
import { type Costs, LIMITS, type Limit, saturation, simulate } from './simulator.js';

/** § 6. Its texts take one byte a character. */
const PAPER_CHARACTERS = 71.5e9;
const WORKERS = [4, 8, 16, 32, 64, 128, 256];
const ROUNDS = 3;

/** The costliest pair by the planner's estimate, as a file of its own. */
function hottestFile({ costs: model }: BuildJob): TripleFile {
  const pairs = Array.from(model.byFirst, (_, f) => {
    const costs = model.bySecond([f, f]);
    const cost = Math.max(...costs);
    return { f, s: costs.indexOf(cost), cost };
  });
  const { f, s } = pairs.reduce((a, b) => (b.cost > a.cost ? b : a));
  return { holds: 'triples', phase: 0, share: 0.01, first: [f, f], groups: [[s, s]] };
}

async function medianOf(measure: () => Promise<number>): Promise<number> {
  const ms: number[] = [];
  while (ms.length < ROUNDS) ms.push(await measure());
  return median(ms);
}

async function measureBatch(
  setup: Setup,
  threads: ThreadPool,
): Promise<{ costs: Costs; words: number; bytes: number }> {
  announce('Measuring the costs of one batch');
  // A long build runs compiled code on started threads, so nothing is measured on its first run.
  const job = await firstBatch(setup, threads);
  await runTasks(job, job.files, threads);
  const { batch } = job;
  const encoded = Buffer.concat(job.work.stretches.map(({ chunk }) => chunk.words as Uint8Array));
  const hottest = hottestFile(job);
  const costs: Costs = {
    analysis: await medianOf(async () => (await timed(() => firstBatch(setup, threads))).ms),
    copy: (1000 * encoded.length) / (setup.options.bandwidth * MB),
    unpack: await medianOf(async () => (await timed(() => readRecords(batch))).ms),
    tasks: (await runTasks(job, job.files, threads)).map(taskMs),
    hottestPair: await medianOf(async () => taskMs((await runTasks(job, [hottest], threads))[0])),
    threads: threads.count,
  };
  return { costs, words: sum([...batch.formCounts]), bytes: encoded.length };
}

function costTable(costs: Costs, words: number, bytes: number, bandwidth: number): Table {
  const workers = saturation(costs);
  const [first] = LIMITS.toSorted((a, b) => workers[a] - workers[b]);
  return {
    title: `Measured costs of a batch of ${figure(words / 1e6)} M words`,
    note:
      'The last column is simulated: with more workers, the step takes longer than an even share of the tasks. ' +
      `The first to saturate is ${first}. The bandwidth is assumed.`,
    head: ['step', 'ms', 'saturates at workers'],
    rows: [
      [`analysis and encoding on the coordinator's ${costs.threads} threads`, costs.analysis, workers.analysis],
      [`copying ${figure(bytes / MB)} MB to one worker at ${figure(bandwidth)} MB/s`, costs.copy, workers.copying],
      ['unpacking on a worker', costs.unpack, Number.NaN],
      [`all ${costs.tasks.length} tasks`, sum(costs.tasks), Number.NaN],
      ['the largest file', Math.max(...costs.tasks), workers['largest file']],
      ['the hottest pair (f, s)', costs.hottestPair, workers['hottest key']],
    ],
  };
}

export async function simulation(setup: Setup): Promise<Findings> {
  const { costs, words, bytes } = await withThreads(setup, (threads) => measureBatch(setup, threads));
  const { size } = setup.corpus;
  const batches = Math.ceil(PAPER_CHARACTERS / ((words * size.characters) / size.words));
  const minutes = (workers: number, lifted: Limit[]): number => simulate(costs, batches, workers, lifted).ms / 60_000;
  const cell = (workers: number, lifted: Limit[]): string =>
    `${figure(minutes(workers, lifted))} (${simulate(costs, batches, workers, lifted).limit})`;

  const inTurn = LIMITS.map((limit, i) => ({ name: `+ ${limit}`, lifted: LIMITS.slice(0, i + 1) }));
  const alone = LIMITS.map((limit) => ({
    name: limit,
    lifted: (limit === 'hottest key' ? ['largest file', limit] : [limit]) as Limit[],
  }));
  const asBuilt = { name: 'as built', lifted: [] };
  const collection = `${figure(PAPER_CHARACTERS / 1e9)} GB`;
  const table = (how: string, columns: { name: string; lifted: Limit[] }[]): Table => ({
    title: `Simulated minutes for ${collection}, with ${how}`,
    note: `${figure(batches)} batches, ${costs.threads} threads a worker, one replica. In brackets, what takes longest.`,
    head: ['workers', ...columns.map(({ name }) => name)],
    rows: WORKERS.map((workers) => [workers, ...columns.map(({ lifted }) => cell(workers, lifted))]),
  });
  const series = [asBuilt, ...inTurn].map(({ name, lifted }) => {
    return { name, values: WORKERS.map((workers) => minutes(workers, lifted)) };
  });
  return {
    data: { measured: { costs, words, bytes }, simulated: { batches, workers: WORKERS, minutes: series } },
    tables: [
      costTable(costs, words, bytes, setup.options.bandwidth),
      table('one limit lifted', [asBuilt, ...alone]),
      table('the limits lifted one after another', inTurn),
    ],
    charts: [
      {
        name: 'workers',
        title: `Simulated build of ${collection}, with the limits lifted one after another`,
        unit: 'simulated minutes',
        scale: 'log',
        groups: WORKERS.map((workers) => `${workers} workers`),
        series,
      },
    ],
  };
}
