import { MessageChannel } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import type { PartReader } from '../common/read/parts.js';
import { Budget } from '../common/runtime/budget.js';
import { startPool } from '../common/runtime/pool.js';
import type { ScanCost } from '../router/plan/plan.js';
import type { Scanners, ScanOutcome, ScanTask } from '../router/scatter/scanners.js';
import { serveReads } from '../router/scatter/thread-link.js';
import type { ScanCall } from './scan-thread.js';

/** A scan of fewer postings than this ends before threads would have handed their results back. */
const LEAST_DECODED = 1_000_000;
/** Starting the threads and compiling their code takes about as long as decoding this many. */
const DECODED_PER_START = 25_000_000;
/** Scans take turns on a thread as they do on the main one, so none waits for another to end. */
const SCANS_PER_THREAD = 1024;

/** Scans on threads of their own, so that none waits for a build. Each thread has a share of `cacheBytes`. */
export class ScanThreads implements Scanners {
  readonly leastShare = LEAST_DECODED / 2;
  private readonly names: string[];
  private readonly reader: PartReader;
  private readonly cacheBytes: number;
  private pool: Promise<Piscina> | undefined;
  private decoded = 0;

  constructor(count: number, reader: PartReader, cacheBytes: number) {
    this.names = Array.from({ length: count }, (_, thread) => `thread ${thread}`);
    this.reader = reader;
    this.cacheBytes = Math.ceil(cacheBytes / count);
  }

  /** The threads start once a process has had enough expensive scans to pay for that. */
  accepts({ decoded }: Pick<ScanCost, 'decoded'>): boolean {
    if (this.names.length === 1 || decoded < LEAST_DECODED) return false;
    this.decoded += decoded;
    return this.decoded >= DECODED_PER_START;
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
