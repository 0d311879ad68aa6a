import { TrikeyError, toTrikeyError } from '../../common/api/errors.js';
import type { BlockId, Directory, PartId } from '../../common/format/directory.js';
import type { PartReader } from '../../common/read/parts.js';
import type { Replicator } from './replicator.js';

/** Reads a part from this worker's store if it can, and otherwise from the other workers. */
export class NearestReader implements PartReader {
  /** Absent until the worker has joined its cluster. */
  others: PartReader | undefined;
  private readonly store: PartReader;
  private readonly replicator: Replicator;

  constructor(store: PartReader, replicator: Replicator) {
    this.store = store;
    this.replicator = replicator;
  }

  readDirectories(parts: PartId[], signal?: AbortSignal): Promise<Directory[]> {
    return this.read(parts, (reader, some) => reader.readDirectories(some, signal));
  }

  readBlocks(blocks: BlockId[], signal?: AbortSignal): Promise<Uint8Array[]> {
    return this.read(blocks, (reader, some) => reader.readBlocks(some, signal));
  }

  private async read<Id extends PartId, T>(
    ids: Id[],
    read: (reader: PartReader, ids: Id[]) => Promise<T[]>,
  ): Promise<T[]> {
    const found = new Map<Id, T>();
    let damage: TrikeyError | undefined;
    for (const id of ids.filter((each) => this.replicator.has(each))) {
      try {
        found.set(id, (await read(this.store, [id]))[0]);
      } catch (error) {
        damage = toTrikeyError(error);
        if (damage.kind !== 'corrupt') throw error;
        this.replicator.noteDamaged(id);
      }
    }
    const rest = ids.filter((id) => !found.has(id));
    if (rest.length > 0) {
      if (!this.others) throw new TrikeyError('unavailable', 'this worker has not joined its cluster yet');
      const fetched = await read(this.others, rest).catch((error) => Promise.reject(damage ?? error));
      for (const [i, id] of rest.entries()) found.set(id, fetched[i]);
    }
    return ids.map((id) => found.get(id) as T);
  }
}
