import { type Handler, unary } from '../../common/grpc/handlers.js';
import { ShardService } from '../../common/grpc/protos.js';
import { checkSameRelease } from '../../common/manifest/manifest.js';
import { watchDisk } from '../../common/metrics/disk.js';
import type { PartReader } from '../../common/read/parts.js';
import type { Observer } from '../../common/telemetry/observer.js';
import type { ScanTask } from '../../engine/collect/task.js';
import { DEFAULT_CACHE_BYTES } from '../../router/router.js';
import { WorkerNode } from '../../worker/cluster/worker-node.js';
import { TaskRunner } from '../../worker/scan/task-runner.js';
import { ScanThreads } from '../threads/scan-threads.js';
import { ThreadPool } from '../threads/thread-pool.js';
import { type MemberFlags, runMember } from './member.js';

export interface WorkerFlags extends MemberFlags {
  data: string;
  threads?: number;
}

function scanHandler(reader: PartReader, threads: ScanThreads, observer: Observer): Handler {
  const runner = new TaskRunner(DEFAULT_CACHE_BYTES);
  return unary(ShardService.Scan, 'write', async (request, signal) => {
    const task: ScanTask = JSON.parse(request.task);
    checkSameRelease('router', task.format);
    const isLong = threads.accepts(task);
    const outcome = await (isLong ? threads.run('', task, signal) : runner.run(task, reader, signal));
    observer.scanned?.(outcome.postings);
    return { outcome: JSON.stringify(outcome) };
  });
}

export function runWorker(flags: WorkerFlags): Promise<void> {
  return runMember('worker', flags, async ({ self, name, access, join }) => {
    const threads = new ThreadPool(flags.threads);
    const observer = self.metrics.worker(name, threads.count);
    const node = await WorkerNode.open({ name, folder: flags.data, threads, access, observer, log: self.log });
    const scanThreads = new ScanThreads(threads.count, node.reader, DEFAULT_CACHE_BYTES);
    // It serves reads until it has finished its tasks and told the cluster that it is going.
    const leaving = new AbortController();
    try {
      watchDisk(self.metrics, name, flags.data);
      const services = [...node.services(leaving.signal), [scanHandler(node.reader, scanThreads, observer)]];
      await join(await self.listen(services), (nats, members) => {
        // A rolling upgrade waits for this, so it does not take down the next replica while this one is catching up.
        let caughtUp = false;
        self.notReady = () => {
          caughtUp ||= members.connected && node.isInSync;
          return caughtUp ? undefined : 'copying index files from replicas';
        };
        return node.run(nats, members, self.stopped, self.fail);
      });
      leaving.abort();
      await self.drain();
    } finally {
      await Promise.all([threads.close(), scanThreads.close()]);
      await node.close();
    }
  });
}
