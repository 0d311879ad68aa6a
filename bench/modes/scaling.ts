/** The same build on clusters of several sizes, and a simulation that is checked against those runs and goes further. */
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../measure/statistics.js';
import { type Findings, figure, MB, type Table, type Target, target, times } from '../report/findings.js';
import { measureSteps } from '../scaling/costs.js';
import { type ClusterRun, QUERIED_WORKERS, runCluster, spentBy } from '../scaling/runs.js';
import { type Costs, type Outcome, simulate } from '../scaling/simulator.js';
import type { Setup } from '../setup/setup.js';

/** § 6 of the paper. */
const PAPER_MB = 71_500;
const SIMULATED_WORKERS = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const SIMULATED_ROUTERS = [1, 4, 16];

const busiestOf = ({ spending }: ClusterRun): number => Math.max(...spending.map(({ cpu }) => cpu));
const totalOf = ({ spending }: ClusterRun): number => sum(spending.map(({ cpu }) => cpu));

const coordinationOf = ({ spending }: ClusterRun): number => spentBy(spending, 'coordinator')[0].mainThread;

function buildTable(runs: ClusterRun[], mb: number, coreShare: number | undefined): Table {
  return {
    title: `Building ${figure(mb)} MB with one replica${coreShare ? `, each process held to ${coreShare} of a core` : ''}`,
    note: 'CPU is in seconds. The client is not counted, nor held back.',
    head: [
      'workers',
      'seconds',
      'busiest',
      'coordinator',
      'its main thread',
      'router',
      'all CPU',
      'sent ÷ text',
      'U',
      'M',
      'coordinator MB',
      'router MB',
      'worker MB',
    ],
    rows: runs.map((run) => {
      const [[coordinator], [router], workers] = ['coordinator', 'router', 'worker'].map((role) =>
        spentBy(run.spending, role),
      );
      const peaks = [coordinator.peakBytes, router.peakBytes, Math.max(...workers.map(({ peakBytes }) => peakBytes))];
      const cpu = [busiestOf(run), coordinator.cpu, coordinator.mainThread, router.cpu, totalOf(run)];
      const { utilization, maxLoad } = run.report;
      return [
        run.workers,
        run.seconds,
        ...cpu,
        run.sentBytes / MB / mb,
        utilization,
        maxLoad,
        ...peaks.map((bytes) => bytes / MB),
      ];
    }),
  };
}

function queryTable({ queries }: ClusterRun): Table {
  return {
    title: `One query on ${QUERIED_WORKERS} workers, on average`,
    head: ['query', 'ms', "router's CPU ms", "workers' CPU ms", 'ratio', 'kB into the router', 'kB of lists'],
    rows: queries.map(({ name, ms, routerMs, workersMs, routerBytes, listBytes }) => {
      return [name, ms, routerMs, workersMs, times(routerMs / workersMs), routerBytes / 1000, listBytes / 1000];
    }),
  };
}

function targetsOf(runs: ClusterRun[], mb: number, isThrottled: boolean): Target[] {
  const of = (workers: number, measure: (run: ClusterRun) => number): number =>
    runs.filter((run) => run.workers === workers).map(measure)[0] ?? Number.NaN;
  const gain = (workers: number, measure: (run: ClusterRun) => number): number => of(1, measure) / of(workers, measure);
  if (isThrottled)
    return [
      target(
        'by the clock, one worker ÷ eight',
        gain(8, ({ seconds }) => seconds),
        'at least',
        4,
      ),
    ];
  const sent = ({ sentBytes }: ClusterRun): number => sentBytes / MB / mb;
  const wide = runs.flatMap(({ queries }) => queries).filter(({ name }) => name.startsWith('wide'));
  return [
    target('CPU of the busiest process, one worker ÷ eight', gain(8, busiestOf), 'at least', 6.5),
    target('CPU of the busiest process, one worker ÷ sixteen', gain(16, busiestOf), 'at least', 11),
    target('all CPU, eight workers ÷ one', 1 / gain(8, totalOf), 'at most', 1.25),
    target(
      "the coordinator's main thread for a MB, the most",
      (1000 * Math.max(...runs.map(coordinationOf))) / mb,
      'at most',
      2,
      ' ms',
    ),
    target('bytes sent ÷ text, the most', Math.max(...runs.map(sent)), 'at most', 6),
    target('bytes sent, sixteen workers ÷ eight', of(16, sent) / of(8, sent), 'at most', 1),
    ...wide.map(({ name, routerMs, workersMs }) =>
      target(`${name}: router ÷ workers`, routerMs / workersMs, 'at most', 0.25),
    ),
  ];
}

/** The steps were measured without a store or a network, so they are scaled to what the smallest cluster's workers spent. */
function calibrate(
  steps: Omit<Costs, 'intake' | 'coordination'>,
  runs: ClusterRun[],
  predict: (costs: Costs) => Outcome,
  mb: number,
): Costs {
  const [smallest] = runs;
  const intake = spentBy(smallest.spending, 'router')[0].mainThread / mb;
  const costs = { ...steps, intake, coordination: Math.max(...runs.map(coordinationOf)) / mb };
  const scale = Math.max(...spentBy(smallest.spending, 'worker').map(({ cpu }) => cpu)) / predict(costs).busiest;
  const { analysis, copy, tasks, merge, warming } = steps;
  const scaled = { analysis: analysis * scale, copy: copy * scale, merge: merge * scale, warming: warming * scale };
  return { ...costs, ...scaled, tasks: tasks.map((task) => task * scale) };
}

function project(costs: Costs, { batchWords, bandwidth }: Setup['options']): Findings {
  const projected = SIMULATED_ROUTERS.map((routers) =>
    SIMULATED_WORKERS.map((workers) =>
      simulate(costs, {
        mb: PAPER_MB,
        batchWords,
        workers,
        routers,
        cores: 2,
        linkMbPerSecond: bandwidth,
        hasMerges: true,
      }),
    ),
  );
  const leastGain = (outcomes: Outcome[]): number =>
    Math.min(...outcomes.slice(1).map(({ seconds }, i) => outcomes[i].seconds / seconds));
  return {
    data: projected,
    tables: [
      {
        title: `Simulated minutes for ${figure(PAPER_MB / 1000)} GB, with merges`,
        note: `Two cores each, one replica, and a link of ${figure(bandwidth)} MB/s to each router. In brackets, what sets the pace.`,
        head: ['workers', ...SIMULATED_ROUTERS.map((routers) => `routers: ${routers}`)],
        rows: SIMULATED_WORKERS.map((workers, i) => [
          workers,
          ...projected.map((outcomes) => `${figure(outcomes[i].seconds / 60)} (${outcomes[i].limit})`),
        ]),
      },
    ],
    targets: [
      target(
        'simulated, with the most routers: the least gain from doubling the workers, up to 256',
        leastGain(projected[projected.length - 1]),
        'at least',
        1.05,
      ),
    ],
  };
}

export async function scaling(setup: Setup): Promise<Findings> {
  const { options, scratch, corpus } = setup;
  const { coreShare, batchWords } = options;
  const input = join(scratch, 'input');
  for (let copy = 0; copy < options.repeat; copy++) cpSync(options.folder, join(input, `${copy}`), { recursive: true });
  const mb = (corpus.size.bytes * options.repeat) / MB;
  const runs: ClusterRun[] = [];
  for (const workers of options.workers) runs.push(await runCluster(setup, input, workers));

  const asRun = (costs: Costs, workers: number): Outcome =>
    simulate(costs, {
      mb,
      batchWords,
      workers,
      routers: 1,
      cores: coreShare ?? 1,
      linkMbPerSecond: Number.POSITIVE_INFINITY,
      hasMerges: false,
    });
  const costs = calibrate(await measureSteps(setup), runs, (own) => asRun(own, runs[0].workers), mb);
  const check = runs.map((run) => {
    const { seconds, busiest } = asRun(costs, run.workers);
    const [measured, simulated] = coreShare ? [run.seconds, seconds] : [busiestOf(run), busiest];
    return [run.workers, measured, simulated, times(simulated / measured)];
  });
  // A run that is held back spends most of its time idle, which would count as a cost of taking text in.
  const projection = coreShare ? undefined : project(costs, options);
  return {
    data: { runs, costs: { ...costs, files: undefined }, projected: projection?.data },
    tables: [
      buildTable(runs, mb, coreShare),
      ...runs.filter(({ queries }) => queries.length > 0).map(queryTable),
      {
        title: 'What a megabyte of text costs, in CPU ms',
        note: `A new worker also spends ${figure(costs.warming)} s on loading and compiling.`,
        head: ['router', 'coordinator', 'analysis', 'each copy of the batch', 'all tasks', 'one merge'],
        rows: [
          [costs.intake, costs.coordination, costs.analysis, costs.copy, sum(costs.tasks), costs.merge].map(
            (seconds) => 1000 * seconds,
          ),
        ],
      },
      {
        title: `The simulation against those runs: ${coreShare ? 'seconds by the clock' : 'CPU seconds of the busiest process'}`,
        note: 'It is scaled to the CPU time of the first.',
        head: ['workers', 'measured', 'simulated', 'ratio'],
        rows: check,
      },
      ...(projection?.tables ?? []),
    ],
    targets: [...targetsOf(runs, mb, coreShare !== undefined), ...(projection?.targets ?? [])],
  };
}
