/** The utilization coefficient U and the maximum load coefficient M (paper § 5). */

import type { Interval, TaskReport } from '../../common/jobs/job.js';

/** The sums of the paper's formulas, which can be added up over batches. */
export class Load {
  private busy = 0;
  private capacity = 0;
  private atMaximum = 0;
  private total = 0;

  /** Adds the tasks of one batch. */
  add(tasks: (Interval & Pick<TaskReport, 'preparations'>)[]): this {
    const changes = tasks
      .flatMap((task) => [task, ...(task.preparations ?? [])])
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
