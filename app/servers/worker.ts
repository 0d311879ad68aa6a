import { watchDisk } from '../../common/metrics/disk.js';
import { WorkerNode } from '../../worker/cluster/worker-node.js';
import { ThreadPool } from '../thread-pool.js';
import { type MemberFlags, runMember } from './member.js';

export interface WorkerFlags extends MemberFlags {
  data: string;
  threads?: number;
}

export function runWorker(flags: WorkerFlags): Promise<void> {
  return runMember('worker', flags, async ({ self, name, access, join }) => {
    const threads = new ThreadPool(flags.threads);
    const observer = self.metrics.worker(name, threads.count);
    const node = await WorkerNode.open({ name, folder: flags.data, threads, access, observer, log: self.log });
    // It serves reads until it has finished its tasks and told the cluster that it is going.
    const leaving = new AbortController();
    try {
      watchDisk(self.metrics, name, flags.data);
      await join(await self.listen(node.services(leaving.signal)), (nats, members) => {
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
      await threads.close();
      await node.close();
    }
  });
}
