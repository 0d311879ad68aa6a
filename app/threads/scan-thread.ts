/** The entry point of a thread that scans. */

import type { MessagePort } from 'node:worker_threads';
import type { ScanOutcome, ScanTask } from '../../engine/collect/task.js';
import { TaskRunner } from '../../worker/scan/task-runner.js';
import { PortReader } from '../../worker/scan/thread-link.js';

export interface ScanCall {
  task: ScanTask;
  port: MessagePort;
  cacheBytes: number;
}

let runner: TaskRunner | undefined;

export default function run({ task, port, cacheBytes }: ScanCall): Promise<ScanOutcome> {
  const reader = new PortReader(port);
  runner ??= new TaskRunner(cacheBytes);
  return runner.run(task, reader, reader.signal);
}
