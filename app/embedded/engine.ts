/** Embedded mode: the three roles in one process, over one folder. */

import type { Engine } from '../../common/api/engine.js';
import { TrikeyError, toTrikeyError } from '../../common/api/errors.js';
import { checkInteger } from '../../common/api/limits.js';
import type { Right } from '../../common/grpc/access.js';
import { readManifestFile } from '../../common/manifest/file.js';
import type { Observer } from '../../common/telemetry/observer.js';
import { Coordinator } from '../../coordinator/coordinator.js';
import { DEFAULT_CACHE_BYTES, Router } from '../../router/router.js';
import { whenUnlocked } from '../../worker/store/lock.js';
import { PartStore } from '../../worker/store/part-store.js';
import { Worker } from '../../worker/worker.js';
import { forwardReads, forwardWrites } from '../api/forward.js';
import { ScanThreads } from '../threads/scan-threads.js';
import { ThreadPool } from '../threads/thread-pool.js';
import { checkIndexFolder } from './folder.js';
import { LocalManifests } from './local-manifests.js';
import { LocalTasks } from './local-tasks.js';
import { openSocket } from './socket.js';

/** A client makes its reads again if they are cut off, so this only spares it the work. */
const CLIENTS_GRACE_MS = 500;

export interface EngineOptions {
  create: boolean;
  threads?: number;
  cacheBytes?: number;
  observer?: Observer;
  /** What a process that finds the index locked is told about this one. */
  owner?: string;
  /** What other processes may do through this one. Default `read`. */
  clientRight?: Right;
}

export interface EmbeddedEngine extends Engine {
  /** Lets no more clients in, and gives their calls `graceMs`. */
  closeSocket(graceMs: number): Promise<void>;
  /** Gives up merging, so that `close` need not wait for it. */
  stopMerging(): void;
}

async function open(folder: string, options: EngineOptions): Promise<EmbeddedEngine> {
  const { observer = {}, cacheBytes = DEFAULT_CACHE_BYTES, owner = 'a program that uses the library' } = options;
  checkInteger('cacheBytes', cacheBytes, 1, Number.MAX_SAFE_INTEGER);
  const threads = new ThreadPool(options.threads);
  await checkIndexFolder(folder, options.create);
  // An index that this version cannot read is refused before LevelDB touches it.
  await readManifestFile(folder);
  const store = await PartStore.open(folder, owner);
  const manifests = await LocalManifests.open(store, observer).catch(async (error) => {
    await store.close();
    throw error;
  });
  const tasks = new LocalTasks(new Worker('embedded', store, threads, observer));
  const coordinator = new Coordinator(manifests, store, { tasks, threads, observer, isEmbedded: true });
  const queryThread = new ThreadPool(1, Number.POSITIVE_INFINITY);
  const scanners = new ScanThreads(threads.count, store, cacheBytes);
  const router = new Router(manifests, store, { threads: queryThread, scanners, observer, cacheBytes });
  const { clientRight = 'read' } = options;
  const closeSocket = await openSocket(store.folder, clientRight, async () => {
    const { socketServerOf } = await import('./socket-server.js');
    return socketServerOf({ ...forwardReads(() => router), ...forwardWrites(() => coordinator) }, clientRight);
  });

  let closing: Promise<void> | undefined;
  const whileOpen = <T>(role: T): T => {
    if (closing) throw new TrikeyError('unavailable', 'the index is closed');
    return role;
  };
  const close = async (): Promise<void> => {
    await coordinator.idle();
    await closeSocket(CLIENTS_GRACE_MS);
    // For what its clients have started.
    await coordinator.idle();
    await manifests.idle();
    await Promise.all([threads.close(), queryThread.close(), scanners.close()]);
    await store.close();
  };
  return {
    ...forwardReads(() => whileOpen(router)),
    ...forwardWrites(() => whileOpen(coordinator)),
    closeSocket,
    stopMerging: () => coordinator.stopMerging(),
    close: () => {
      closing ??= close();
      return closing;
    },
  };
}

/** Fails as `locked` at once if another holds the index. */
export function tryEngine(folder: string, options: EngineOptions): Promise<EmbeddedEngine> {
  return open(folder, options).catch((error) => Promise.reject(toTrikeyError(error)));
}

/** Makes this process the owner of the index. */
export function openEngine(folder: string, options: EngineOptions): Promise<EmbeddedEngine> {
  return whenUnlocked(() => tryEngine(folder, options));
}
