import pLimit from 'p-limit';
import { weightOf } from '../../common/analysis/chunk.js';
import { joinTexts } from '../../common/api/encoded-text.js';
import { throwIfAborted } from '../../common/api/errors.js';
import type { VerifyReport } from '../../common/api/types.js';
import { LOCAL_BLOBS } from '../../common/jobs/blobs.js';
import {
  bundlesOf,
  type ChunkTexts,
  type HeldChunk,
  type Job,
  type TaskQueue,
  type TaskReport,
} from '../../common/jobs/job.js';
import { type Manifest, partsOf } from '../../common/manifest/manifest.js';
import { verifyParts } from '../../worker/verify.js';
import type { Worker } from '../../worker/worker.js';

/** Gives every task to the one worker of an embedded index. */
export class LocalTasks implements TaskQueue {
  readonly readBlobs = LOCAL_BLOBS.readBlobs;
  private readonly worker: Worker;

  constructor(worker: Worker) {
    this.worker = worker;
  }

  get analysts(): number {
    return this.worker.threads.count;
  }

  async analyse({ analyser, texts: given, length }: ChunkTexts): Promise<HeldChunk> {
    const texts = { ...joinTexts(given, length), analyser };
    const { bytes } = texts;
    const analysis = await this.worker.threads.run('analyse', texts, weightOf(texts), [bytes.buffer as ArrayBuffer]);
    return { ...analysis, release: () => undefined };
  }

  shardCount(): number {
    return 1;
  }

  async place(): Promise<Pick<Manifest, 'shards' | 'placement'>> {
    return { shards: [], placement: [] };
  }

  async run(job: Job, _: Manifest, onTask: (report: TaskReport) => void, signal?: AbortSignal): Promise<void> {
    const open = this.worker.open(job, this);
    const limit = pLimit({ concurrency: this.worker.capacity, rejectOnClear: true });
    const tasks = bundlesOf(job).map((files) =>
      limit(async () => {
        throwIfAborted(signal);
        for (const report of await this.worker.run(open, files)) onTask(report);
      }),
    );
    try {
      await Promise.all(tasks);
    } finally {
      // A task that wrote its part after the segment had been given up would leave it behind.
      limit.clearQueue();
      await Promise.allSettled(tasks);
    }
  }

  async verify(manifest: Manifest, signal?: AbortSignal): Promise<VerifyReport> {
    const problems = await this.worker.store.checkTables();
    if (problems.length > 0) return { blocks: 0, bytes: 0, problems };
    return verifyParts(this.worker.store, partsOf(manifest), signal);
  }
}
