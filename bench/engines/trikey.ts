/** Trikey as the benchmark runs it: a fresh process for each build and each series of searches. */
import { fileURLToPath } from 'node:url';
import type { IndexSize } from '../../common/api/types.js';
import { median, timed } from '../measure/statistics.js';
import { announce, type Setup } from '../setup/setup.js';
import type { Query } from '../work/draw.js';
import type { Workload } from '../work/workload.js';
import type { Built, Searched } from './contract.js';
import { run, TRIKEY_COMMAND } from './processes.js';
import type { BuildJob, Place, SearchJob } from './trikey-process.js';

const ENTRY = fileURLToPath(new URL('./trikey-process.js', import.meta.url));
const COLD_RUNS = 15;

async function runJob<Result>(job: BuildJob | SearchJob): Promise<Result> {
  return JSON.parse(await run(process.execPath, [ENTRY], JSON.stringify(job)));
}

export function buildTrikey(
  setup: Setup,
  place: Place,
  changes: Partial<Pick<BuildJob, 'settings' | 'calls'>> = {},
): Promise<Built> {
  const { repeat: copies, threads } = setup.options;
  const settings = { language: setup.language, ...changes.settings };
  announce(`Trikey builds with ${JSON.stringify(settings)}`);
  return runJob({ kind: 'build', place, file: setup.corpus.file, copies, threads, settings, calls: changes.calls });
}

export function searchTrikey(
  { options }: Setup,
  place: Place,
  workload: Workload,
  baseline = false,
): Promise<Searched> {
  announce(`Trikey searches${baseline ? ' with --baseline' : ''}`);
  const warmingMs = options.warm * 1000;
  return runJob({ kind: 'search', place, workload, warmingMs, baseline });
}

/** Returns how long it took. */
export async function compactTrikey({ options }: Setup, folder: string): Promise<number> {
  announce('Trikey compacts');
  const args = [TRIKEY_COMMAND, 'compact', '--index', folder, '--threads', `${options.threads}`];
  return (await timed(() => run(process.execPath, args))).ms;
}

/** The three-component index of a build. `ms` is the time of its tasks, shared among the threads. */
export function triplesOf({ report }: Built, threads: number): Pick<IndexSize, 'postings' | 'bytes'> & { ms: number } {
  const written = report?.written.find(({ kind }) => kind === 'three-component');
  return { postings: written?.postings ?? 0, bytes: written?.bytes ?? 0, ms: (written?.taskMs ?? 0) / threads };
}

export interface ColdStart {
  nodeMs: number;
  searchMs: number;
}

/** The medians of whole processes, run in turn: one that does nothing, and `trikey search` as a user types it. */
export async function timeColdStart(folder: string, queries: Query[]): Promise<ColdStart> {
  announce('Trikey searches from cold processes');
  const idle: number[] = [];
  const searching: number[] = [];
  for (let i = 0; i < COLD_RUNS; i++) {
    const { query, within, ordered } = queries[i % queries.length];
    const flags = [...(within === undefined ? [] : ['--within', `${within}`]), ...(ordered ? ['--ordered'] : [])];
    const args = [TRIKEY_COMMAND, 'search', query, '--index', folder, ...flags];
    idle.push((await timed(() => run(process.execPath, ['-e', '0']))).ms);
    searching.push((await timed(() => run(process.execPath, args))).ms);
  }
  return { nodeMs: median(idle), searchMs: median(searching) };
}
