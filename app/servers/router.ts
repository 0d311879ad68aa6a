import pTimeout from 'p-timeout';
import type { Engine, ReadEngine, WriteEngine } from '../../common/api/engine.js';
import type { ClientAccess } from '../../common/grpc/access.js';
import { Replicas } from '../../common/grpc/replicas.js';
import { ManifestFollower } from '../../common/nats/follower.js';
import type { Member, Members } from '../../common/nats/members.js';
import { repeat } from '../../common/runtime/concurrency.js';
import { Router } from '../../router/router.js';
import { connectEngine } from '../api/client.js';
import { apiServices } from '../api/services.js';
import { forwardReads, forwardWrites } from '../forward.js';
import { ThreadPool } from '../thread-pool.js';
import { type MemberFlags, runMember } from './member.js';
import { type ReaderFlags, readerOptions, watchIndex } from './reader.js';

export type RouterFlags = MemberFlags & ReaderFlags;

/** The connection to whichever coordinator is active. */
class ActiveCoordinator {
  private readonly members: Members;
  private readonly access: ClientAccess;
  private current: { id: string; engine: Engine } | undefined;
  private lastActiveAt = 0;

  constructor(members: Members, access: ClientAccess) {
    this.members = members;
    this.access = access;
  }

  /** A deposed coordinator says that it is active until it finds out, but has an older manifest. */
  find(): Member | undefined {
    return this.members
      .live('coordinator')
      .filter(({ active }) => active)
      .sort((a, b) => b.version - a.version)[0];
  }

  async engine(): Promise<WriteEngine> {
    const { members } = this;
    await members.waitFor(() => {
      if (!members.connected) return 'NATS is out of reach, so the index cannot be changed';
      return this.find() ? undefined : 'no coordinator is active; its log says why';
    });
    const { id, address } = this.find() as Member;
    await this.dropDeposed();
    this.current ??= { id, engine: connectEngine(address, this.access) };
    return this.current.engine;
  }

  /** Ends the calls to a coordinator that has been replaced or long silent: if it is paused, they would hang. */
  async dropDeposed(): Promise<void> {
    const active = this.find();
    if (active) this.lastActiveAt = performance.now();
    const isGone = active
      ? active.id !== this.current?.id
      : performance.now() - this.lastActiveAt > this.members.patienceMs;
    if (isGone) await this.close();
  }

  async close(): Promise<void> {
    const { current } = this;
    this.current = undefined;
    await current?.engine.close();
  }
}

export function runRouter(flags: RouterFlags): Promise<void> {
  const { cacheBytes, limits } = readerOptions(flags);
  return runMember('router', flags, ({ self, access, join }) =>
    join(undefined, async (nats, members) => {
      const follower = new ManifestFollower();
      const observer = self.metrics.router();
      const replicas = new Replicas(members, () => follower.current().placement, access, observer);
      const threads = new ThreadPool(1);
      const router = new Router(follower, replicas, { threads, observer, cacheBytes });
      const coordinator = new ActiveCoordinator(members, access);
      const reader: ReadEngine = {
        ...forwardReads(() => router),
        stats: async (options) => ({
          ...(await router.stats(options)),
          workers: members.workerStatuses(follower.current()),
        }),
      };
      // The coordinator hands every commit to the routers that it knows of; this covers one that it took to be down.
      const catchUp = (): Promise<void> =>
        pTimeout(follower.refresh(), { milliseconds: members.timeoutMs }).catch(() => undefined);
      const writer = forwardWrites(() => coordinator.engine(), catchUp);
      await self.listen(apiServices({ ...reader, ...writer }, limits));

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
        isReady ||= follower.manifest !== undefined && (coordinator.find() !== undefined || members.settled);
        return isReady ? undefined : 'waiting for the manifest';
      };
      void repeat(
        members.beatMs,
        left.signal,
        () => coordinator.dropDeposed(),
        () => undefined,
      );

      await self.untilStopped();
      await self.drain();
      left.abort();
      replicas.close();
      await Promise.all([coordinator.close(), threads.close()]);
    }),
  );
}
