import { toTrikeyError } from '../../common/api/errors.js';
import type { PartId } from '../../common/format/directory.js';
import { type Handler, twoWayStream, unary, until } from '../../common/grpc/handlers.js';
import { ShardService } from '../../common/grpc/protos.js';
import type { Logger } from '../../common/telemetry/log.js';
import { withRequestId } from '../../common/telemetry/request-id.js';
import type { PartStore } from '../store/part-store.js';
import { verifyParts } from '../verify.js';
import type { Replicator } from './replicator.js';
import { scrubStores } from './scrub.js';

/** Serves a worker's store. Whatever a read finds damaged is noted for repair. `stopped` ends the long calls. */
export function shardService(store: PartStore, replicator: Replicator, log: Logger, stopped: AbortSignal): Handler[] {
  async function each<Id extends PartId, T>(ids: Id[], read: (ids: Id[]) => Promise<T[]>): Promise<T[]> {
    const found: T[] = [];
    for (const id of ids) {
      try {
        found.push(...(await read([id])));
      } catch (error) {
        if (toTrikeyError(error).kind === 'corrupt') replicator.noteDamaged(id);
        throw error;
      }
    }
    return found;
  }
  return [
    unary(ShardService.ReadDirectories, 'read', async ({ parts }) => ({
      directories: (await each(parts, (ids) => store.readDirectories(ids))).map(({ bytes }) => bytes),
    })),
    unary(ShardService.ReadBlocks, 'read', async ({ blocks }) => ({
      blocks: await each(blocks, (ids) => store.readBlocks(ids)),
    })),
    twoWayStream(ShardService.StreamBlocks, 'read', async function* (requests) {
      for await (const { blocks, requestId } of until(stopped, requests)) {
        if (log.isLevelEnabled('debug'))
          withRequestId(requestId, () => log.debug({ blocks: blocks.length }, 'blocks asked for'));
        try {
          yield { blocks: await each(blocks, (ids) => store.readBlocks(ids)) };
        } catch (thrown) {
          const error = toTrikeyError(thrown);
          if (error.kind !== 'corrupt') throw error;
          yield { damage: error.message };
        }
      }
    }),
    unary(ShardService.VerifyParts, 'read', async ({ parts }, signal) => {
      if ((await store.checkTables()).length > 0) await scrubStores(store.folder);
      return verifyParts(store, parts, signal, (id) => replicator.noteDamaged(id));
    }),
  ];
}
