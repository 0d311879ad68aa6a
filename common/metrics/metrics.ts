/** The Prometheus metrics of the roles. Their names and labels are only ever added to. */

import pTimeout from 'p-timeout';
import { Counter, collectDefaultMetrics, exponentialBuckets, Gauge, Histogram, Registry } from 'prom-client';
import type { IndexKind, Route } from '../api/types.js';
import type { CallObserver } from '../grpc/dispatch.js';
import type { BatchEvent, Observer } from '../telemetry/observer.js';

const READ_MS = 1000;
/** At the default of 10, sampling the event loop's lag is most of what an idle process does. */
const LAG_SAMPLE_MS = 100;
const ROUTES: Route[] = ['three-component', 'two-component', 'near-stop-word', 'positional', 'mixed'];
const INDEX_KINDS: IndexKind[] = [
  'three-component',
  'two-component',
  'near-stop-word',
  'positional',
  'document-level',
  'text',
  'documents',
];

/** A gauge's values when it is scraped: none where the process does not know, so that nothing reads as a false 0. */
export type Readings = number | undefined | Reading[];
export type Reading = [labels: Record<string, string | number>, value: number];

/** Each method registers one role's metrics, and returns what feeds them. */
export class Metrics {
  readonly registry = new Registry();
  readonly onCall: CallObserver;

  constructor() {
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: LAG_SAMPLE_MS });
    // These three are gauges named like counters, which Prometheus's naming rules forbid.
    for (const name of ['handles', 'requests', 'resources'])
      this.registry.removeSingleMetric(`nodejs_active_${name}_total`);
    const calls = this.counter('grpc_requests_total', 'Calls served, over gRPC or HTTP.', ['method', 'outcome']);
    this.onCall = (method, outcome) => calls.inc({ method, outcome });
  }

  gauge(name: string, help: string, labelNames: string[], read: () => Readings | Promise<Readings>): void {
    const gauge: Gauge = new Gauge({
      name: `trikey_${name}`,
      help,
      labelNames,
      registers: [this.registry],
      collect: async () => {
        // One source that is out of reach must not fail the whole scrape.
        const readings = await pTimeout(Promise.resolve().then(read), { milliseconds: READ_MS }).catch(() => undefined);
        gauge.reset();
        gauge.remove({});
        if (typeof readings === 'number') gauge.set(readings);
        else for (const [labels, value] of readings ?? []) gauge.set(labels, value);
      },
    });
  }

  router(): Observer {
    const seconds = this.histogram(
      'query_duration_seconds',
      'Time from parsing a query to its hits.',
      exponentialBuckets(0.000125, 2, 17),
    );
    const postings = this.histogram(
      'query_postings_read',
      'Postings decoded for a query.',
      exponentialBuckets(10, 4, 12),
    );
    const errors = this.counter('query_errors_total', 'Searches that failed, by kind of error.', ['kind']);
    const failovers = this.counter('replica_failovers_total', 'Reads that a worker failed to answer.', ['worker']);
    for (const kind of ['invalid', 'unavailable', 'corrupt']) errors.inc({ kind }, 0);
    return {
      searched({ tookMs, stats: { route, postingsRead } }) {
        seconds.observe({ route }, tookMs / 1000);
        postings.observe({ route }, postingsRead);
      },
      searchFailed: ({ kind }) => errors.inc({ kind }),
      replicaFailedOver: (worker) => failovers.inc({ worker }),
    };
  }

  /** `isActive` hides the last batch's figures once another coordinator has taken over. */
  coordinator(isActive: () => boolean): Observer {
    let last: BatchEvent | undefined;
    const ofBatch = (name: string, help: string, labels: string[], read: (batch: BatchEvent) => Readings): void =>
      this.gauge(name, help, labels, () => (last && isActive() ? read(last) : undefined));
    ofBatch(
      'utilization_ratio',
      'The utilization coefficient U of the last batch, over all workers.',
      [],
      (batch) => batch.utilization,
    );
    ofBatch(
      'max_load_ratio',
      'The maximum load coefficient M of the last batch, over all workers.',
      [],
      (batch) => batch.maxLoad,
    );
    ofBatch(
      'task_estimated_cost_ratio',
      "An index file's share of a batch's work, as planned.",
      ['file'],
      ({ files }) => files.map(({ share }, file) => [{ file }, share]),
    );
    ofBatch('task_actual_cost_ratio', "An index file's share of the last batch's task time.", ['file'], actualShares);
    ofBatch(
      'batch_finish_seconds',
      "From the last batch's first task to the end of a worker's last.",
      ['worker'],
      finishTimes,
    );

    const batches = this.counter('batches_total', 'Batches committed.');
    const documents = this.counter('documents_indexed_total', 'Documents indexed.');
    const words = this.counter('words_indexed_total', 'Words indexed.');
    const postings = this.counter('postings_written_total', 'Postings written by batches, counted for one replica.', [
      'index',
    ]);
    const bytes = this.counter('written_bytes_total', 'Bytes written by batches, counted for one replica.', ['index']);
    // A rate misses whatever a series starts with, which here would be the whole first batch.
    for (const index of INDEX_KINDS) for (const counter of [postings, bytes]) counter.inc({ index }, 0);
    const deleted = this.counter('documents_deleted_total', 'Documents deleted by id.');
    const merges = this.counter('merges_total', 'Merges committed.');
    const failures = this.counter('background_failures_total', 'Merges and sweeps that failed.');
    return {
      batchCommitted(batch) {
        last = batch;
        batches.inc();
        documents.inc(batch.documents);
        words.inc(batch.words);
        for (const size of batch.sizes) {
          postings.inc({ index: size.kind }, size.postings);
          bytes.inc({ index: size.kind }, size.bytes);
        }
      },
      documentsDeleted: (count) => deleted.inc(count),
      mergeCommitted: () => merges.inc(),
      backgroundFailed: () => failures.inc(),
    };
  }

  worker(worker: string, threads: number): Observer {
    let running = 0;
    this.gauge('worker_threads', 'Threads that run tasks.', ['worker'], () => [[{ worker }, threads]]);
    this.gauge('worker_running_tasks', 'Tasks waiting for a thread, running, or being synced.', ['worker'], () => [
      [{ worker }, running],
    ]);
    const ofWorker = (name: string, help: string): { inc(by?: number): void } => {
      const counter = this.counter(name, help, ['worker']).labels(worker);
      counter.inc(0);
      return counter;
    };
    const busy = ofWorker('worker_busy_seconds_total', 'Time that threads spent on tasks and on analysis.');
    const redeliveries = ofWorker('task_redeliveries_total', 'Tasks that NATS delivered again.');
    const chunks = ofWorker('chunks_analysed_total', 'Chunks of text analysed for the coordinator.');
    const scanned = ofWorker('scanned_postings_total', 'Postings decoded for the queries of routers.');
    const copied = ofWorker('copied_bytes_total', 'Bytes copied from other replicas.');
    const tasks = this.counter('tasks_total', 'Tasks run.', ['worker', 'kind', 'outcome']);
    for (const outcome of ['ok', 'failed'])
      for (const kind of ['build', 'merge']) tasks.inc({ worker, kind, outcome }, 0);
    return {
      taskStarted: () => running++,
      taskEnded(kind, report) {
        running--;
        tasks.inc({ worker, kind, outcome: report ? 'ok' : 'failed' });
        if (report) busy.inc(Math.max(0, report.endedAt - report.startedAt) / 1000);
      },
      chunkAnalysed({ startedAt, endedAt }) {
        chunks.inc();
        busy.inc(Math.max(0, endedAt - startedAt) / 1000);
      },
      scanned: (postings) => scanned.inc(postings),
      taskRedelivered: () => redeliveries.inc(),
      partCopied: (bytes) => copied.inc(bytes),
    };
  }

  private counter(name: string, help: string, labelNames: string[] = []): Counter {
    return new Counter({ name: `trikey_${name}`, help, labelNames, registers: [this.registry] });
  }

  private histogram(name: string, help: string, buckets: number[]): Histogram {
    const histogram = new Histogram({
      name: `trikey_${name}`,
      help,
      buckets,
      labelNames: ['route'],
      registers: [this.registry],
    });
    for (const route of ROUTES) histogram.zero({ route });
    return histogram;
  }
}

/** A file's time is the mean over its replicas. */
function actualShares({ files, tasks }: BatchEvent): Readings {
  const times = files.map((_, file) => {
    const own = tasks.filter((task) => task.file === file);
    return own.reduce((sum, task) => sum + task.endedAt - task.startedAt, 0) / Math.max(1, own.length);
  });
  const total = times.reduce((sum, time) => sum + time, 0);
  return total > 0 ? times.map((time, file) => [{ file }, time / total]) : undefined;
}

function finishTimes({ tasks }: BatchEvent): Readings {
  const start = Math.min(...tasks.map((task) => task.startedAt));
  const ends = new Map<string, number>();
  for (const { worker, endedAt } of tasks) ends.set(worker, Math.max(ends.get(worker) ?? 0, endedAt));
  return Array.from(ends, ([worker, end]) => [{ worker }, (end - start) / 1000]);
}
