/** A cluster on this machine against embedded mode and Lucene, and its router under many clients. */
import { join } from 'node:path';
import { connect } from '../../app/library.js';
import { messageOf } from '../../common/api/errors.js';
import { type Built, type Searched, TOP } from '../engines/contract.js';
import { compileDriver, measureLucene } from '../engines/lucene.js';
import { residentBytes } from '../engines/processes.js';
import { withServer } from '../engines/server.js';
import { buildTrikey, searchTrikey } from '../engines/trikey.js';
import { percentile, timed } from '../measure/statistics.js';
import { countsTable, LATENCY_HEAD, latencyCells, meanMs } from '../report/answers.js';
import { type Findings, figure, MB, target } from '../report/findings.js';
import { announce, type Setup } from '../setup/setup.js';
import type { Query } from '../work/draw.js';

const MANY_CLIENTS = 64;
const MEMORY_SAMPLE_MS = 100;
const DEADLINE_MS = 10_000;

interface LoadResult {
  clients: number;
  perSecond: number;
  p50: number;
  p99: number;
  errors: number;
  firstError?: string;
  /** The router's resident memory, sampled throughout. */
  routerBytes: number[];
}

/** Each client sends its next query as soon as it has an answer. */
async function load(
  server: string,
  router: number,
  queries: Query[],
  clients: number,
  ms: number,
): Promise<LoadResult> {
  announce(`The router answers ${clients} at a time`);
  const indexes = await Promise.all(Array.from({ length: clients }, () => connect(server)));
  const routerBytes = [residentBytes(router, 'now')];
  const sampler = setInterval(() => routerBytes.push(residentBytes(router, 'now')), MEMORY_SAMPLE_MS);
  const latencies: number[] = [];
  const failures: Pick<LoadResult, 'errors' | 'firstError'> = { errors: 0 };
  let sent = 0;
  const startedAt = performance.now();
  await Promise.all(
    indexes.map(async (index) => {
      while (performance.now() < startedAt + ms) {
        const { query, within } = queries[sent++ % queries.length];
        const options = { within, limit: TOP, snippets: false, signal: AbortSignal.timeout(DEADLINE_MS) };
        try {
          latencies.push((await timed(() => index.search(query, options))).ms);
        } catch (error) {
          failures.errors++;
          failures.firstError ??= messageOf(error);
        }
      }
    }),
  );
  const perSecond = (1000 * latencies.length) / (performance.now() - startedAt);
  clearInterval(sampler);
  await Promise.all(indexes.map((index) => index.close()));
  const [p50, p99] = [50, 99].map((percent) => percentile(latencies, percent));
  return { clients, perSecond, p50, p99, ...failures, routerBytes };
}

export async function cluster(setup: Setup): Promise<Findings> {
  const { scratch, options, language } = setup;
  const workload = setup.workload(['stop-near']);
  const driver = await compileDriver(setup);

  const shape = ['--workers', '2', '--replicas', '1', '--language', language];
  const routed = await withServer(['cluster', '--data', join(scratch, 'cluster'), ...shape], async (ready) => {
    const { server, processes } = ready;
    const router = processes?.find(({ role }) => role === 'router')?.pid ?? Number.NaN;
    const built = await buildTrikey(setup, { server });
    const searched = await searchTrikey(setup, { server }, workload);
    const loadWith = (clients: number): Promise<LoadResult> =>
      load(server, router, workload.warming[0] ?? workload.timed, clients, options.warm * 1000);
    // The clients are in this process, whose own code is cold until it has run a load.
    await loadWith(2);
    return { built, searched, loads: [await loadWith(1), await loadWith(MANY_CLIENTS)] };
  });
  const place = { folder: join(scratch, 'embedded') };
  const embedded = { built: await buildTrikey(setup, place), searched: await searchTrikey(setup, place, workload) };
  const lucene = await measureLucene(setup, driver, workload);

  const runs: [string, { built: Built; searched: Searched }][] = [
    ['Trikey, embedded', embedded],
    ['Trikey, through the router', routed],
    ['Lucene, in-process', lucene],
  ];
  const [one, many] = routed.loads;
  const peak = ({ routerBytes }: LoadResult): number => Math.max(...routerBytes);
  const crowd = `${MANY_CLIENTS} clients`;
  return {
    data: { embedded, routed, lucene },
    tables: [
      {
        title: 'Two workers and one replica: build, and stop-near',
        note: 'NATS, the coordinator, the workers, the router and the client all share the cores of this machine.',
        head: ['engine', 'build seconds', ...LATENCY_HEAD],
        rows: runs.map(([name, { built, searched }]) => [name, built.ms / 1000, ...latencyCells(searched)]),
      },
      countsTable(
        'embedded mode',
        embedded.searched.answers,
        runs.slice(1).map(([name, { searched }]) => [name, searched.answers]),
      ),
      {
        title: `The router under stop-near queries, for ${figure(options.warm)} s`,
        note: one.firstError ?? many.firstError,
        head: ['clients', 'queries/s', 'p50 ms', 'p99 ms', 'errors', 'router MB at the start', 'halfway', 'at most'],
        rows: routed.loads.map((result) => {
          const { clients, perSecond, p50, p99, errors, routerBytes } = result;
          const memory = [routerBytes[0], routerBytes[routerBytes.length >> 1], peak(result)];
          return [clients, perSecond, p50, p99, errors, ...memory.map((bytes) => bytes / MB)];
        }),
      },
    ],
    targets: [
      target('cluster build time against embedded', routed.built.ms / embedded.built.ms, 'at most', 1.6),
      target(
        'stop-near through the router: speed against Lucene',
        meanMs(lucene.searched) / meanMs(routed.searched),
        'at least',
        5,
      ),
      target(`${crowd}: throughput against one`, many.perSecond / one.perSecond, 'at least', 1),
      target(`${crowd}: the router's memory against one`, peak(many) / peak(one), 'at most', 2),
      target(`${crowd}: errors`, many.errors, 'at most', 0, ''),
    ],
  };
}
