import { MessageChannel } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import type { PartReader } from '../../common/read/parts.js';
import { Budget } from '../../common/runtime/budget.js';
import { startPool } from '../../common/runtime/pool.js';
import type { Scanners, ScanOutcome, ScanTask } from '../../engine/collect/task.js';
import type { ScanCost } from '../../engine/plan/access.js';
import { serveReads } from '../../worker/scan/thread-link.js';
import type { ScanCall } from './scan-thread.js';

/** A scan of less work than this ends before threads would have handed their results back. */
const LEAST_WORK = 4_000_000;
/** Starting the threads and compiling their code takes about as long as this much. */
const WORK_PER_START = 100_000_000;
/** Scans take turns on a thread as they do on the main one, so none waits for another to end. */
const SCANS_PER_THREAD = 1024;

/** Scans on threads of their own, so that none waits for a build. Each thread has a share of `cacheBytes`. */
export class ScanThreads implements Scanners {
  readonly leastShare = LEAST_WORK / 2;
  private readonly names: string[];
  private readonly reader: PartReader;
  private readonly cacheBytes: number;
  private pool: Promise<Piscina> | undefined;
  private work = 0;

  constructor(count: number, reader: PartReader, cacheBytes: number) {
    this.names = Array.from({ length: count }, (_, thread) => `thread ${thread}`);
    this.reader = reader;
    this.cacheBytes = Math.ceil(cacheBytes / count);
  }

  /** The threads start once a process has had enough expensive scans to pay for that. */
  accepts({ work }: Pick<ScanCost, 'work'>): boolean {
    if (this.names.length === 1 || work < LEAST_WORK) return false;
    this.work += work;
    return this.work >= WORK_PER_START;
  }

  near(): string[] {
    return this.names;
  }

  async run(_: string, task: ScanTask, signal: AbortSignal): Promise<ScanOutcome> {
    this.pool ??= startPool('#scan-thread', this.names.length, { concurrentTasksPerWorker: SCANS_PER_THREAD });
    const { port1: own, port2: port } = new MessageChannel();
    serveReads(own, this.reader, signal);
    const call: ScanCall = { task, port, cacheBytes: this.cacheBytes };
    const outcome = this.pool.then((pool) => pool.run(call, { transferList: [port] as never }));
    return new Budget(signal).waitFor(outcome).finally(() => own.close());
  }

  async close(): Promise<void> {
    await (await this.pool)?.destroy();
  }
}
