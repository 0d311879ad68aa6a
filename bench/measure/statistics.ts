export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

export const mean = (values: number[]): number => sum(values) / values.length;

/** By nearest rank, so it is always a value that was measured. NaN when there are none. */
export function percentile(values: number[], percent: number): number {
  const rank = Math.max(1, Math.ceil((percent * values.length) / 100));
  return values.toSorted((a, b) => a - b)[rank - 1] ?? Number.NaN;
}

export const median = (values: number[]): number => percentile(values, 50);

export async function timed<T>(work: () => T | Promise<T>): Promise<{ value: T; ms: number }> {
  const startedAt = performance.now();
  const value = await work();
  return { value, ms: performance.now() - startedAt };
}

/** Of all this process's threads so far. */
export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** When the last task ends, if the costliest go first, each to the thread that is free soonest. */
export function makespan(tasks: number[], threads: number): number {
  const loads = new Array<number>(threads).fill(0);
  for (const task of tasks.toSorted((a, b) => b - a)) loads[loads.indexOf(Math.min(...loads))] += task;
  return Math.max(...loads);
}
