import { watchDisk } from '../../common/metrics/disk.js';
import { checkIdleSeconds } from '../api/idle.js';
import { apiServices } from '../api/services.js';
import { openEngine } from '../embedded/engine.js';
import { ThreadPool } from '../threads/thread-pool.js';
import { type ServerFlags, ServerProcess } from './process.js';
import { type ReaderFlags, readerOptions, watchIndex } from './reader.js';

export interface ServeFlags extends ServerFlags, ReaderFlags {
  index: string;
  uploadIdleSeconds: number;
  threads?: number;
}

/** The gRPC API on an embedded index. */
export function serve(flags: ServeFlags): Promise<void> {
  return ServerProcess.run('serve', 'embedded', flags, async (self) => {
    const { metrics } = self;
    const { cacheBytes, limits } = readerOptions(flags);
    const uploadIdleSeconds = checkIdleSeconds(flags.uploadIdleSeconds);
    const threads = new ThreadPool(flags.threads).count;
    const observer = self.logged({
      ...metrics.router(),
      ...metrics.coordinator(() => true),
      ...metrics.worker('embedded', threads),
    });
    const engine = await openEngine(flags.index, {
      create: true,
      threads,
      cacheBytes,
      observer,
      owner: 'trikey serve',
      clientRight: 'write',
    });
    try {
      watchDisk(metrics, 'embedded', flags.index);
      watchIndex(metrics, engine);
      await self.listen(apiServices(engine, { ...limits, uploadIdleSeconds }));
      await self.listenWeb(engine, limits);
      self.notReady = () => undefined;
      await self.untilStopped();
      await Promise.all([self.drain(), engine.closeSocket(flags.graceSeconds * 1000)]);
    } finally {
      engine.stopMerging();
      await engine.close();
    }
  });
}
