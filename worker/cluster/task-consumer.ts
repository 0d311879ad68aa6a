/** Takes one queue of a worker's tasks from JetStream. It fetches only what can start, and acknowledges after the sync. */

import { AckPolicy, type Consumer, type JsMsg, type NatsConnection, nanos } from 'nats';
import pTimeout from 'p-timeout';
import { messageOf, toTrikeyError } from '../../common/api/errors.js';
import type { PartId } from '../../common/format/directory.js';
import type { BlobFetcher } from '../../common/grpc/blob-store.js';
import { decodeData } from '../../common/jobs/encoding.js';
import type { Job, TaskReport } from '../../common/jobs/job.js';
import { checkSameRelease } from '../../common/manifest/manifest.js';
import { persist } from '../../common/nats/errors.js';
import type { ManifestFollower } from '../../common/nats/follower.js';
import type { Identity, Members } from '../../common/nats/members.js';
import {
  outcomeSubject,
  type Queue,
  TASK_STREAM,
  type TaskMessage,
  type TaskOutcome,
  taskSubject,
} from '../../common/nats/work-queue.js';
import type { PartReader } from '../../common/read/parts.js';
import { awaitedLater, pause } from '../../common/runtime/concurrency.js';
import type { Logger } from '../../common/telemetry/log.js';
import type { Observer } from '../../common/telemetry/observer.js';
import { withRequestId } from '../../common/telemetry/request-id.js';
import type { OpenJob } from '../open-job.js';
import type { Worker } from '../worker.js';

const MAX_ATTEMPTS = 3;
const RETRY_DELAY_MS = 200;
/** The shortest wait for a message that NATS allows. */
const LEAST_FETCH_MS = 1000;
/** The consumer of a worker that has gone for good is removed by NATS. */
const CONSUMER_EXPIRY_MS = 24 * 3600 * 1000;

export interface ConsumerContext {
  nats: NatsConnection;
  members: Members;
  follower: ManifestFollower;
  worker: Worker;
  reader: PartReader;
  /** For the jobs of this coordinator. */
  blobsOf(coordinator: Identity): BlobFetcher;
  onWritten(id: PartId): void;
  observer: Observer;
  log: Logger;
}

export class TaskConsumer {
  private readonly context: ConsumerContext;
  private readonly queue: Queue;
  private readonly running = new Set<Promise<void>>();
  /** A consumer works on one job at a time, so it holds one copy of one batch. */
  private job: { name: string; segment: string; open: Promise<OpenJob | undefined> } | undefined;

  constructor(context: ConsumerContext, queue: Queue) {
    this.context = context;
    this.queue = queue;
  }

  get tasks(): number {
    return this.running.size;
  }

  /** Lets go of a job whose segment is committed or given up. */
  keepOnly(pending: string[]): void {
    if (this.job && !pending.includes(this.job.segment)) this.job = undefined;
  }

  /** Works until `stopped` aborts, then finishes the tasks in hand. */
  async run(capacity: number, stopped: AbortSignal): Promise<void> {
    const { log, members } = this.context;
    let consumer: Consumer | undefined;
    while (!stopped.aborted) {
      try {
        consumer ??= await this.bind();
        await this.takeOne(consumer, stopped);
      } catch (error) {
        log.debug(`cannot fetch tasks: ${messageOf(error)}`);
        consumer = undefined;
        await pause(Math.min(members.beatMs, RETRY_DELAY_MS), stopped);
      }
      while (this.running.size >= capacity) await Promise.race(this.running);
    }
    await Promise.all(this.running);
  }

  private async takeOne(consumer: Consumer, stopped: AbortSignal): Promise<void> {
    const expires = Math.max(LEAST_FETCH_MS, this.context.members.timeoutMs / 2);
    const messages = await consumer.fetch({ max_messages: 1, expires });
    const take = async (): Promise<void> => {
      for await (const message of messages) this.start(message);
    };
    // A fetch that was sent to a NATS that has since restarted is never answered.
    const patience = { milliseconds: expires + LEAST_FETCH_MS, signal: stopped };
    await pTimeout(awaitedLater(take()), patience).finally(() => messages.stop());
  }

  private async bind(): Promise<Consumer> {
    const { nats, members } = this.context;
    const { name } = members.self;
    const durable = `${name}_${this.queue}`;
    const { consumers } = await nats.jetstreamManager({ checkAPI: false });
    await consumers.add(TASK_STREAM, {
      durable_name: durable,
      filter_subject: taskSubject(name, this.queue, '*'),
      ack_policy: AckPolicy.Explicit,
      ack_wait: nanos(members.timeoutMs),
      inactive_threshold: nanos(CONSUMER_EXPIRY_MS),
    });
    return nats.jetstream().consumers.get(TASK_STREAM, durable);
  }

  private start(message: JsMsg): void {
    const { members, log } = this.context;
    const alive = setInterval(() => this.context.nats.isClosed() || message.working(), members.beatMs);
    const handle = async (): Promise<void> => {
      const task = message.json<TaskMessage>();
      await withRequestId(task.requestId ?? task.job, () => this.handle(message, task));
    };
    const handled: Promise<void> = handle()
      .catch((error) => {
        log.error(`a task message cannot be handled: ${messageOf(error)}`);
        if (!this.context.nats.isClosed()) message.term();
      })
      .finally(() => {
        clearInterval(alive);
        this.running.delete(handled);
      });
    this.running.add(handled);
  }

  private async handle(message: JsMsg, task: TaskMessage): Promise<void> {
    const { nats, members, observer, log } = this.context;
    const { segment: batch, files } = task;
    const tell = (outcome: Pick<TaskOutcome, 'reports' | 'failure'>): void => {
      const told: TaskOutcome = { workerId: members.self.id, worker: members.self.name, files, ...outcome };
      nats.publish(outcomeSubject(task.job), JSON.stringify(told));
    };
    if (message.redelivered) observer.taskRedelivered?.();
    try {
      const reports = await this.perform(task);
      if (reports) tell({ reports });
      log.debug({ batch, files }, reports ? 'task done' : 'task dropped, as its job is over');
      message.ack();
    } catch (thrown) {
      const { kind, message: cause } = toTrikeyError(thrown);
      const attempt = message.info.deliveryCount;
      log.error({ batch, files, attempt }, `task failed: ${cause}`);
      if (attempt < MAX_ATTEMPTS) return message.nak(RETRY_DELAY_MS);
      tell({ failure: { kind, message: cause } });
      message.term();
    }
  }

  private async perform(task: TaskMessage): Promise<TaskReport[] | undefined> {
    const { follower, members, worker, reader, onWritten } = this.context;
    // Under an older manifest the new part would look like a leftover, and be swept.
    await persist('reading the manifest', members, undefined, async () => {
      if ((follower.manifest?.version ?? -1) < task.version) await follower.refresh();
    });
    if (!follower.current().pending.includes(task.segment)) return undefined;
    const open = await this.openJob(task);
    if (!open) return undefined;
    const reports = await worker.run(open, task.files, reader);
    for (const file of task.files) onWritten({ segment: task.segment, file });
    return reports;
  }

  private openJob({ format, job: name, coordinator, segment }: TaskMessage): Promise<OpenJob | undefined> {
    if (this.job?.name === name) return this.job.open;
    checkSameRelease('coordinator', format);
    const { worker, blobsOf, log } = this.context;
    const blobs = blobsOf(coordinator);
    const open = blobs.readPayloads(coordinator, [name]).then(
      ([payload]) => {
        log.info({ batch: segment, lane: this.queue }, 'job fetched');
        return worker.open(decodeData<Job>(payload), blobs);
      },
      (error) => {
        if (toTrikeyError(error).kind === 'not-found') return undefined;
        if (this.job?.open === open) this.job = undefined;
        throw error;
      },
    );
    this.job = { name, segment, open };
    return open;
  }
}
