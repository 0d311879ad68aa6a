/** Scans on the workers of each segment's shard. */

import { TrikeyError } from '../common/api/errors.js';
import { DOCUMENTS_FILE } from '../common/format/index-files.js';
import { ShardService } from '../common/grpc/protos.js';
import type { Replicas } from '../common/grpc/replicas.js';
import { FORMAT_VERSION } from '../common/manifest/manifest.js';
import type { Observer } from '../common/telemetry/observer.js';
import type { Scanners, ScanOutcome, ScanTask } from '../engine/collect/task.js';
import type { ScanCost } from '../engine/plan/access.js';

/** A router does this much work in about the time of a call. */
const MOST_WORK = 2_000_000;
/** And lists that it would have to fetch much of would drive the short ones out of its cache. */
const MOST_BYTES = 2_000_000;
/** Candidates on more than a few dozen pages are checked where the forward index is, if the cache cannot hold it. */
const MOST_FORWARD_BYTES = 100_000;
/** A worker that has missed this many heartbeats may be paused, and its share is not waited for. */
const SILENT_BEATS = 2;

export class WorkerScanners implements Scanners {
  readonly leastShare = MOST_WORK;
  private readonly replicas: Replicas;
  private readonly observer: Observer;

  constructor(replicas: Replicas, observer: Observer) {
    this.replicas = replicas;
    this.observer = observer;
  }

  /** The keys of several words are what short queries are made of, and a router has their commonest lists cached. */
  accepts({ work, bytes, heaviestFile }: ScanCost): boolean {
    return work > MOST_WORK || bytes > (heaviestFile === DOCUMENTS_FILE ? MOST_FORWARD_BYTES : MOST_BYTES);
  }

  near(segment: string, file: number): string[] {
    const { peers, locator } = this.replicas;
    const workers = locator.workersNear({ segment, file }).flatMap((name) => {
      const worker = peers.members.worker(name);
      // A worker of another release cannot read the task.
      return worker?.format === FORMAT_VERSION && peers.members.isUp(worker, SILENT_BEATS) && !peers.isSuspect(name)
        ? worker
        : [];
    });
    const most = Math.max(0, ...workers.map(({ threads = 0 }) => threads));
    return Array.from({ length: most }, (_, thread) =>
      workers.filter(({ threads = 0 }) => thread < threads).map(({ name }) => `${name}/${thread}`),
    ).flat();
  }

  async run(scanner: string, task: ScanTask, signal: AbortSignal): Promise<ScanOutcome> {
    const { peers } = this.replicas;
    const [worker] = scanner.split('/');
    try {
      const { outcome } = await peers.whileUp(
        peers.worker(worker),
        signal,
        (connection, whileUp) =>
          connection.unary(ShardService.Scan, { task: JSON.stringify(task) }, { signal: whileUp }),
        SILENT_BEATS,
      );
      return JSON.parse(outcome);
    } catch (error) {
      if (!signal.aborted) {
        if (!(error instanceof TrikeyError && error.kind === 'corrupt')) peers.noteFailed(worker);
        this.observer.replicaFailedOver?.(worker);
      }
      throw error;
    }
  }
}
