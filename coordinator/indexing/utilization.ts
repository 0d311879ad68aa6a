/** The utilization coefficient U and the maximum load coefficient M (paper § 5). */

import type { TaskReport } from '../../common/jobs/job.js';
import type { Interval } from '../../common/runtime/concurrency.js';

/** The sums of the paper's formulas, which can be added up over periods. */
export class Load {
  private busy = 0;
  private capacity = 0;
  private atMaximum = 0;
  private total = 0;

  /** Adds the tasks of one period. */
  add(tasks: Interval[]): this {
    const changes = tasks
      .flatMap(({ startedAt, endedAt }) => [
        { at: startedAt, by: 1 },
        { at: endedAt, by: -1 },
      ])
      .sort((a, b) => a.at - b.at || a.by - b.by);
    // By RefCount: the sum of its Deltas.
    const deltas: number[] = [];
    let refCount = 0;
    for (let i = 0; i + 1 < changes.length; i++) {
      refCount += changes[i].by;
      const delta = changes[i + 1].at - changes[i].at;
      if (delta > 0) deltas[refCount] = (deltas[refCount] ?? 0) + delta;
    }
    const maxRefCount = deltas.length - 1;
    deltas.forEach((delta, count) => {
      this.busy += count * delta;
      this.capacity += maxRefCount * delta;
      this.total += delta;
      if (count === maxRefCount) this.atMaximum += delta;
    });
    return this;
  }

  get utilization(): number {
    return this.capacity > 0 ? this.busy / this.capacity : 0;
  }

  get maxLoad(): number {
    return this.total > 0 ? this.atMaximum / this.total : 0;
  }
}

type Task = Interval & Pick<TaskReport, 'preparations'>;

function intervalsOf(tasks: Task[]): Interval[] {
  return tasks.flatMap(({ startedAt, endedAt, preparations = [] }) => [{ startedAt, endedAt }, ...preparations]);
}

function spanOf(intervals: Interval[]): Interval {
  const startedAt = Math.min(...intervals.map((each) => each.startedAt));
  return { startedAt, endedAt: Math.max(...intervals.map((each) => each.endedAt)) };
}

/**
 * What all threads did in one call. U and M cover the periods in which some batch was being built, on any shard. Within
 * those, a thread that analyses later documents is busy too.
 */
export class Timeline {
  private readonly intervals: Interval[] = [];
  private readonly batches: Interval[] = [];

  addAnalysis({ startedAt, endedAt }: Interval): void {
    this.intervals.push({ startedAt, endedAt });
  }

  addBatch(tasks: Task[]): void {
    const intervals = intervalsOf(tasks);
    this.intervals.push(...intervals);
    this.batches.push(spanOf(intervals));
  }

  /** Over the time of one batch's tasks, as far as the others have reported. */
  during(tasks: Task[]): Load {
    return new Load().add(this.within(spanOf(intervalsOf(tasks))));
  }

  whole(): Load {
    const periods: Interval[] = [];
    for (const batch of this.batches.toSorted((a, b) => a.startedAt - b.startedAt)) {
      const last = periods.at(-1);
      if (last && batch.startedAt < last.endedAt) last.endedAt = Math.max(last.endedAt, batch.endedAt);
      else periods.push({ ...batch });
    }
    return periods.reduce((load, period) => load.add(this.within(period)), new Load());
  }

  private within(period: Interval): Interval[] {
    return this.intervals
      .filter(({ startedAt, endedAt }) => startedAt < period.endedAt && endedAt > period.startedAt)
      .map(({ startedAt, endedAt }) => ({
        startedAt: Math.max(startedAt, period.startedAt),
        endedAt: Math.min(endedAt, period.endedAt),
      }));
  }
}
