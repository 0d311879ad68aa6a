/**
 * How tasks reach workers. They are messages in a work-queue stream, with one consumer for each worker and queue, and
 * their outcomes come back as plain messages. The job itself is fetched from the coordinator over gRPC.
 */

import { type NatsConnection, nanos, RetentionPolicy } from 'nats';
import type { ErrorKind } from '../api/errors.js';
import type { TaskReport, Work } from '../jobs/job.js';
import type { Identity } from './members.js';

export const TASK_STREAM = 'trikey_tasks';
/** Where the release of format 1 kept its batches. */
const FORMAT_1_JOBS = 'OBJ_trikey_jobs';
/** Only for what a crash leaves behind: a finished job's tasks are removed at once. */
const MAX_AGE_MS = 24 * 3600 * 1000;

/** A long merge must not hold up the tasks of a batch, so each has a queue of its own. */
export type Queue = 'build' | 'merge';

export function queueOf(kind: Work['kind']): Queue {
  return kind === 'merge' ? 'merge' : 'build';
}

export interface TaskMessage {
  /** That of the coordinator's release. */
  format: number;
  /** The name of the job, and who holds it. */
  job: string;
  coordinator: Identity;
  segment: string;
  /** A bundle of tasks. */
  files: number[];
  /** A version of the manifest that lists the segment as pending. */
  version: number;
  requestId?: string;
}

export interface TaskOutcome {
  /** The worker's process. */
  workerId: string;
  worker: string;
  files: number[];
  /** One for each file, unless they failed. */
  reports?: TaskReport[];
  failure?: { kind: ErrorKind; message: string };
}

/** `*` stands for any. */
export function taskSubject(worker: string, queue: Queue | '*', job: string): string {
  return `trikey.task.${worker}.${queue}.${job}`;
}

export function outcomeSubject(job: string): string {
  return `trikey.outcome.${job}`;
}

/** Makes the stream if NATS does not have it, and empties it of an earlier coordinator's work. */
export async function resetWorkQueue(nats: NatsConnection, replicas: number): Promise<void> {
  const { streams } = await nats.jetstreamManager();
  const names = await streams.names().next();
  if (names.includes(FORMAT_1_JOBS)) await streams.delete(FORMAT_1_JOBS);
  if (!names.includes(TASK_STREAM)) {
    await streams.add({
      name: TASK_STREAM,
      subjects: [taskSubject('*', '*', '*')],
      retention: RetentionPolicy.Workqueue,
      num_replicas: replicas,
      max_age: nanos(MAX_AGE_MS),
    });
  }
  await streams.purge(TASK_STREAM);
}
