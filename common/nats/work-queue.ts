/**
 * How work reaches workers. A job is an object in the object store. Its tasks are messages in a work-queue stream,
 * with one consumer for each worker and lane, and their outcomes come back as plain messages.
 */
import { type NatsConnection, nanos, type ObjectStore, RetentionPolicy } from 'nats';
import pTimeout from 'p-timeout';
import type { ErrorKind } from '../api/errors.js';
import type { TaskReport, Work } from '../jobs/job.js';

export const TASK_STREAM = 'trikey_tasks';
const JOB_BUCKET = 'trikey_jobs';
const CHUNK_BYTES = 512 * 1024;
/** Only for what a crash leaves behind: a finished job is removed at once. */
const MAX_AGE_MS = 24 * 3600 * 1000;

/** A long merge must not hold up the tasks of a batch, so each has a lane of its own. */
export type Lane = 'build' | 'merge';

export function laneOf(kind: Work['kind']): Lane {
  return kind === 'merge' ? 'merge' : 'build';
}

export interface TaskMessage {
  /** The name of the job's object. */
  job: string;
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
export function taskSubject(worker: string, lane: Lane | '*', job: string): string {
  return `trikey.task.${worker}.${lane}.${job}`;
}

export function outcomeSubject(job: string): string {
  return `trikey.outcome.${job}`;
}

export function openJobs(nats: NatsConnection, replicas?: number): Promise<ObjectStore> {
  return nats.jetstream().views.os(JOB_BUCKET, { replicas, ttl: nanos(MAX_AGE_MS) });
}

/** Makes the stream and the bucket if NATS does not have them, and empties them of an earlier coordinator's work. */
export async function resetWorkQueue(nats: NatsConnection, replicas: number): Promise<void> {
  const { streams } = await nats.jetstreamManager();
  if (!(await streams.names().next()).includes(TASK_STREAM)) {
    await streams.add({
      name: TASK_STREAM,
      subjects: [taskSubject('*', '*', '*')],
      retention: RetentionPolicy.Workqueue,
      num_replicas: replicas,
      max_age: nanos(MAX_AGE_MS),
    });
  }
  await openJobs(nats, replicas);
  await streams.purge(TASK_STREAM);
  await streams.purge(`OBJ_${JOB_BUCKET}`);
}

export async function putJob(jobs: ObjectStore, name: string, bytes: Uint8Array): Promise<void> {
  let at = 0;
  // A chunk at a time: the client hashes in JavaScript, and would otherwise hold up heartbeats for seconds.
  const chunks = new ReadableStream<Uint8Array>({
    async pull(controller) {
      await new Promise(setImmediate);
      if (at >= bytes.length) return controller.close();
      controller.enqueue(bytes.subarray(at, at + CHUNK_BYTES));
      at += CHUNK_BYTES;
    },
  });
  await jobs.put({ name, options: { max_chunk_size: CHUNK_BYTES } }, chunks);
}

/** Removing an object leaves a marker for ever, so that goes too. */
export async function removeJob(nats: NatsConnection, jobs: ObjectStore, name: string): Promise<void> {
  await jobs.delete(name);
  const { streams } = await nats.jetstreamManager({ checkAPI: false });
  const encoded = Buffer.from(name).toString('base64url');
  const marker = `$O.${JOB_BUCKET}.M.${encoded.padEnd(4 * Math.ceil(encoded.length / 4), '=')}`;
  await streams.purge(`OBJ_${JOB_BUCKET}`, { filter: marker });
}

/** Undefined if the job is gone. A get hangs when its object is removed, so it fails after `stallMs` without a chunk. */
export async function getJob(nats: NatsConnection, name: string, stallMs: number): Promise<Uint8Array | undefined> {
  const found = await (await openJobs(nats)).get(name);
  if (!found) return undefined;
  found.error.catch(() => undefined);
  const bytes = new Uint8Array(found.info.size);
  const reader = found.data.getReader();
  const patience = { milliseconds: stallMs, message: `job ${name} stopped coming` };
  try {
    for (let at = 0; ; ) {
      const { done, value } = await pTimeout(reader.read(), patience);
      if (done) return bytes;
      bytes.set(value, at);
      at += value.length;
    }
  } finally {
    reader.cancel().catch(() => undefined);
  }
}
