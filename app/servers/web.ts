import type { Engine } from '../../common/api/engine.js';
import type { Observer } from '../../common/telemetry/observer.js';
import { type ServerFlags, ServerProcess } from './process.js';
import { type ReaderFlags, readerOptions, watchIndex } from './reader.js';

/** The page and the HTTP API alone, on an index that `open` gives. */
export function serveWeb(
  flags: ServerFlags & ReaderFlags,
  target: string[],
  open: (options: { cacheBytes: number; observer: Observer }) => Promise<Engine>,
): Promise<void> {
  const { cacheBytes, limits } = readerOptions(flags);
  return ServerProcess.run('web', 'web', { ...flags, webPort: flags.port }, async (self) => {
    const engine = await open({ cacheBytes, observer: self.logged(self.metrics.router()) });
    try {
      // A server that is out of reach, or a wrong token, is best told of here.
      await engine.plan({ signal: self.stopped });
      watchIndex(self.metrics, engine);
      const url = await self.listenWeb(engine, limits, target);
      self.notReady = () => undefined;
      if (!flags.json) process.stdout.write(`Open ${url} in a browser. Ctrl-C stops the server.\n`);
      await self.untilStopped();
      await self.drain();
    } finally {
      await engine.close();
    }
  });
}
