import { ANALYSIS_TASKS } from '../coordinator/analysis/tokenize.js';
import { WORKER_TASKS } from '../worker/tasks.js';

/** One pool serves both roles in embedded mode. */
export const THREAD_TASKS = { ...ANALYSIS_TASKS, ...WORKER_TASKS };
export type ThreadTasks = typeof THREAD_TASKS;

export interface ThreadCall {
  name: keyof ThreadTasks;
  input: unknown;
}

export function callTask({ name, input }: ThreadCall): unknown {
  return THREAD_TASKS[name](input as never);
}
