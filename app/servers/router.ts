import type { ReadEngine, WriteEngine } from '../../common/api/engine.js';
import { Peers } from '../../common/grpc/peers.js';
import { Replicas } from '../../common/grpc/replicas.js';
import { ManifestFollower } from '../../common/nats/follower.js';
import { repeat } from '../../common/runtime/concurrency.js';
import { RouterIntake, readHead } from '../../router/intake.js';
import { Router } from '../../router/router.js';
import { UpToDate } from '../../router/up-to-date.js';
import { WorkerScanners } from '../../router/workers.js';
import { engineOver } from '../api/client.js';
import { forwardReads, forwardWrites } from '../api/forward.js';
import type { LoadLimits } from '../api/gated.js';
import { apiServices } from '../api/services.js';
import { ThreadPool } from '../threads/thread-pool.js';
import { ActiveCoordinator } from './active-coordinator.js';
import { type MemberFlags, runMember } from './member.js';
import { type ReaderFlags, readerOptions, watchIndex } from './reader.js';

export type RouterFlags = MemberFlags & ReaderFlags;

export function runRouter(flags: RouterFlags): Promise<void> {
  const { cacheBytes, limits } = readerOptions(flags);
  return runMember('router', flags, ({ self, access, join }) =>
    join(undefined, async (nats, members) => {
      const follower = new ManifestFollower();
      const observer = self.metrics.router();
      const replicas = new Replicas(new Peers(members, access), () => follower.manifest, observer);
      const threads = new ThreadPool(1, Number.POSITIVE_INFINITY);
      const scanners = new WorkerScanners(replicas, observer);
      const router = new Router(follower, replicas, { threads, scanners, observer, cacheBytes });
      const coordinator = new ActiveCoordinator(members, access);
      const upToDate = new UpToDate(follower, replicas.peers);
      const reader = forwardReads((signal) => upToDate.confirm(signal).then(() => router));
      const stats: ReadEngine['stats'] = async (options) => ({
        ...(await reader.stats(options)),
        workers: members.workerStatuses(follower.current()),
      });
      const writer = forwardWrites(async (signal) => engineOver(await coordinator.connection(signal)));
      const add: WriteEngine['add'] = async (source, options = {}) => {
        const { isSmall, documents } = await readHead(source);
        if (isSmall) return writer.add(documents, options);
        const connection = await coordinator.connection(options.signal);
        return new RouterIntake(replicas.peers, options.signal).run(connection, documents, options);
      };
      const engine = { ...reader, ...writer, add, stats };
      const withCoordinators: LoadLimits = {
        ...limits,
        get uploadIdleSeconds() {
          return Math.min(...[limits, members.activeCoordinator()].map((each) => each?.uploadIdleSeconds ?? Infinity));
        },
      };
      await self.listen(apiServices(engine, withCoordinators));
      await self.listenWeb(engine, limits);

      const left = new AbortController();
      members.state = () => ({
        version: follower.manifest?.version ?? -1,
        pinned: follower.pins.segments(follower.manifest),
      });
      follower.follow(nats, members, self.log, left.signal);
      members.start();
      watchIndex(self.metrics, router);
      // Searches need no coordinator, so one is waited for only until it is clear that none is coming.
      let isReady = false;
      self.notReady = () => {
        isReady ||= follower.manifest !== undefined && (members.activeCoordinator() !== undefined || members.settled);
        return isReady ? upToDate.obstacle : 'waiting for the manifest';
      };
      const step = (): Promise<void> => {
        coordinator.dropDeposed();
        return upToDate.renew();
      };
      void repeat(members.beatMs, left.signal, step, () => undefined);

      await self.untilStopped();
      await self.drain();
      left.abort();
      replicas.peers.close();
      coordinator.close();
      await threads.close();
    }),
  );
}
