import { LEMMA_TASKS } from '../../common/text/analyser.js';
import { COORDINATOR_TASKS } from '../../coordinator/plan/layout.js';
import { WORKER_TASKS } from '../../worker/tasks.js';

/** One kind of pool serves every role. */
export const THREAD_TASKS = { ...LEMMA_TASKS, ...COORDINATOR_TASKS, ...WORKER_TASKS };
export type ThreadTasks = typeof THREAD_TASKS;

export interface ThreadCall {
  name: keyof ThreadTasks;
  input: unknown;
  isHeavy?: boolean;
}

export function callTask({ name, input }: ThreadCall): unknown {
  return THREAD_TASKS[name](input as never);
}
