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

/** Some tasks, and the time from the start of the first to the end of the last. */
interface Period extends Interval {
  tasks: Interval[];
}

function periodOf(reports: Task[]): Period {
  const tasks = reports.flatMap(({ startedAt, endedAt, preparations = [] }) => [
    { startedAt, endedAt },
    ...preparations,
  ]);
  const startedAt = Math.min(...tasks.map((task) => task.startedAt));
  return { startedAt, endedAt: Math.max(...tasks.map((task) => task.endedAt)), tasks };
}

function overlapping<T extends Interval>(intervals: T[], period: Interval): T[] {
  return intervals.filter(({ startedAt, endedAt }) => startedAt < period.endedAt && endedAt > period.startedAt);
}

/**
 * What all threads did in one call. U and M cover the periods in which some batch was being built, on any shard. Within
 * those, a thread that analyses later documents is busy too.
 */
export class Timeline {
  private readonly analyses: Interval[] = [];
  private readonly batches: Period[] = [];

  addAnalysis({ startedAt, endedAt }: Interval): void {
    this.analyses.push({ startedAt, endedAt });
  }

  addBatch(tasks: Task[]): void {
    this.batches.push(periodOf(tasks));
  }

  /** Over the time of one batch's tasks, as far as the others have reported. */
  during(tasks: Task[]): Load {
    const period = periodOf(tasks);
    return new Load().add(
      this.within({ ...period, tasks: overlapping(this.batches, period).flatMap((each) => each.tasks) }),
    );
  }

  whole(): Load {
    const periods: Period[] = [];
    for (const batch of this.batches.toSorted((a, b) => a.startedAt - b.startedAt)) {
      const last = periods.at(-1);
      if (last && batch.startedAt < last.endedAt) {
        last.endedAt = Math.max(last.endedAt, batch.endedAt);
        last.tasks.push(...batch.tasks);
      } else periods.push({ ...batch, tasks: [...batch.tasks] });
    }
    return periods.reduce((load, period) => load.add(this.within(period)), new Load());
  }

  private within(period: Period): Interval[] {
    return overlapping([...period.tasks, ...this.analyses], period).map(({ startedAt, endedAt }) => ({
      startedAt: Math.max(startedAt, period.startedAt),
      endedAt: Math.min(endedAt, period.endedAt),
    }));
  }
}
