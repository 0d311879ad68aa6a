/** One build on a local cluster, and the queries after it, with what each process spent. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '../../app/library.js';
import type { BuildReport } from '../../common/api/types.js';
import { TOP } from '../engines/contract.js';
import { residentBytes, run, TRIKEY_COMMAND } from '../engines/processes.js';
import { type Ready, withServer } from '../engines/server.js';
import { sum, timed } from '../measure/statistics.js';
import { announce, type Setup } from '../setup/setup.js';
import type { Query } from '../work/draw.js';
import { bytesReadBy, cpuOf, loopbackBytes, mainThreadCpuOf, throttle } from './meters.js';

/** The size of cluster whose queries are measured. */
export const QUERIED_WORKERS = 4;

type Processes = NonNullable<Ready['processes']>;
type Spending = { role: string; cpu: number; mainThread: number; bytesRead: number; peakBytes: number }[];

export interface QueryRun {
  name: string;
  /** All for one query. */
  ms: number;
  routerMs: number;
  workersMs: number;
  routerBytes: number;
  listBytes: number;
}

export interface ClusterRun {
  workers: number;
  seconds: number;
  sentBytes: number;
  spending: Spending;
  report: BuildReport;
  queries: QueryRun[];
}

export const spentBy = (spending: Spending, role: string): Spending => spending.filter((each) => each.role === role);

async function metered<T>(
  processes: Processes,
  work: () => Promise<T>,
): Promise<{ value: T; ms: number; spending: Spending }> {
  const read = (): number[][] => processes.map(({ pid }) => [cpuOf(pid), mainThreadCpuOf(pid), bytesReadBy(pid)]);
  const before = read();
  const { value, ms } = await timed(work);
  const spending = read().map((after, i) => {
    const [cpu, mainThread, bytesRead] = after.map((reading, at) => reading - before[i][at]);
    return { role: processes[i].role, cpu, mainThread, bytesRead, peakBytes: residentBytes(processes[i].pid, 'peak') };
  });
  return { value, ms, spending };
}

async function measureQueries(setup: Setup, server: string, processes: Processes): Promise<QueryRun[]> {
  const index = await connect(server);
  const runs: QueryRun[] = [];
  const kinds = [
    ['wide-near', 'wide-near, top 10', TOP],
    ['wide-near', 'wide-near, count', 0],
    ['stop-near', 'stop-near, top 10', TOP],
  ] as const;
  for (const [queryClass, name, limit] of kinds) {
    announce(`Querying ${name}`);
    const { warming, timed: asked } = setup.workload([queryClass], 300);
    const ask = async ({ query, within }: Query): Promise<number> =>
      (await index.search(query, { within, limit, snippets: false })).stats.bytesRead;
    const [warmers] = warming;
    for (let i = 0, end = performance.now() + setup.options.warm * 1000; performance.now() < end; i++) {
      await ask(warmers[i % warmers.length]);
    }
    let listBytes = 0;
    const { ms, spending } = await metered(processes, async () => {
      for (const query of asked) listBytes += await ask(query);
    });
    const [router] = spentBy(spending, 'router');
    runs.push({
      name,
      ms: ms / asked.length,
      routerMs: (1000 * router.cpu) / asked.length,
      workersMs: (1000 * sum(spentBy(spending, 'worker').map(({ cpu }) => cpu))) / asked.length,
      routerBytes: router.bytesRead / asked.length,
      listBytes: listBytes / asked.length,
    });
  }
  await index.close();
  return runs;
}

export async function runCluster(setup: Setup, input: string, workers: number): Promise<ClusterRun> {
  const { coreShare, batchWords } = setup.options;
  const data = join(setup.scratch, 'cluster');
  announce(`Building on ${workers} worker${workers > 1 ? 's' : ''}`);
  // Held to a share of a core, a second thread would only cost a worker time.
  const shape = ['--workers', `${workers}`, '--replicas', '1', ...(coreShare ? ['--threads', '1'] : [])];
  const measured = await withServer(['cluster', '--data', data, ...shape], async ({ server, processes = [] }) => {
    const args = [TRIKEY_COMMAND, 'index', input, '--server', server, '--batch-words', `${batchWords}`, '--json'];
    const pids = processes.map(({ pid }) => pid);
    const release = coreShare ? throttle(pids, coreShare) : undefined;
    const before = loopbackBytes();
    const { value, ms, spending } = await metered(processes, () => run(process.execPath, args)).finally(release);
    const sentBytes = loopbackBytes() - before;
    const queries = workers === QUERIED_WORKERS && !coreShare ? await measureQueries(setup, server, processes) : [];
    return { workers, seconds: ms / 1000, sentBytes, spending, report: JSON.parse(value), queries };
  });
  rmSync(data, { recursive: true });
  return measured;
}
