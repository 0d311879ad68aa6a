import pLimit, { type LimitFunction } from 'p-limit';
import type { Piscina } from 'piscina';
import { checkInteger, LIMITS } from '../../common/api/limits.js';
import { collectGarbage, HEAVY_WEIGHT } from '../../common/runtime/garbage.js';
import { startPool } from '../../common/runtime/pool.js';
import type { Threads } from '../../common/runtime/threads.js';
import { usableCpus } from './cpus.js';
import { callTask, type ThreadTasks } from './thread-tasks.js';

/** A task over fewer words than this takes less time than handing it to a thread. */
const LIGHT_WEIGHT = 10_000;

/** Threads start with the first heavy task, so a process that only searches never pays for them. */
export class ThreadPool implements Threads<ThreadTasks> {
  readonly count: number;
  /** The pool's own queue lets later tasks overtake, and a build waits for its results in order. */
  private readonly inOrder: LimitFunction;
  private pool: Promise<Piscina> | undefined;
  private isClosed = false;
  private readonly idleTimeout: number;

  /** Threads that have been idle for so many milliseconds end, since only that gives the kernels' memory back. */
  constructor(count = Math.min(usableCpus(), LIMITS.threads), idleTimeout = 60_000) {
    this.idleTimeout = idleTimeout;
    this.count = checkInteger('`threads`', count, 1, LIMITS.threads);
    this.inOrder = pLimit(this.count);
  }

  async run<Name extends keyof ThreadTasks>(
    name: Name,
    input: Parameters<ThreadTasks[Name]>[0],
    weight: number,
    move: ArrayBuffer[] = [],
  ): Promise<Awaited<ReturnType<ThreadTasks[Name]>>> {
    type Output = Awaited<ReturnType<ThreadTasks[Name]>>;
    if (weight < LIGHT_WEIGHT) return (await callTask({ name, input })) as Output;
    this.pool ??= startPool('#thread', this.count, { minThreads: 0, idleTimeout: this.idleTimeout });
    const isHeavy = weight >= HEAVY_WEIGHT && Number.isFinite(weight);
    const pool = await this.pool;
    const output = this.inOrder(() => {
      if (this.isClosed) throw new Error('the threads were ended before the task started');
      return pool.run({ name, input, isHeavy }, { transferList: move as never });
    });
    if (isHeavy) setImmediate(collectGarbage);
    return output;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await (await this.pool)?.destroy();
  }
}
