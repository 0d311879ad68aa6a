import { randomBytes } from 'node:crypto';
import pLimit from 'p-limit';
import { TrikeyError } from '../../common/api/errors.js';
import { type Manifest, nextManifest, storedIds } from '../../common/manifest/manifest.js';
import { describeSlots } from '../../common/manifest/shards.js';
import type { ManifestStore } from '../../common/manifest/store.js';

/** By slot: the workers that have a pending segment's part, or have been given its task. */
type Holders = Map<number, string[]>;

/** The coordinator's changes to the manifest, made one at a time whichever build or merge they come from. */
export class Ledger {
  private readonly store: ManifestStore;
  private readonly commits = pLimit(1);
  /** The pending segments that this coordinator is still writing. Any others were abandoned. */
  private readonly writing = new Map<string, Holders>();

  constructor(store: ManifestStore) {
    this.store = store;
  }

  current(): Manifest {
    return this.store.current();
  }

  /** Whether a segment is being written. */
  get busy(): boolean {
    return this.writing.size > 0;
  }

  noteHolders(id: string, slot: number, workers: string[]): void {
    this.writing.get(id)?.set(slot, workers);
  }

  /** Whether a worker gets its part of all that is being written to a slot. */
  isWrittenTo(worker: string, slot: number): boolean {
    return [...this.writing.values()].every((holders) => holders.get(slot)?.includes(worker) ?? true);
  }

  /** Commits the fields that `change` returns, unless it returns none. */
  update(change: (manifest: Manifest) => Partial<Manifest> | undefined): Promise<Manifest> {
    return this.commits(async () => {
      const current = this.store.current();
      const fields = change(current);
      if (!fields) return current;
      const next = nextManifest(current, fields);
      const stored = storedIds(next);
      for (const id of stored) this.checkHeld(id, next);
      for (const id of stored) this.writing.delete(id);
      next.pending = [...this.writing.keys()];
      const kept = new Set([...stored, ...next.pending]);
      next.shards = next.shards.map((shard) => ({ ...shard, ids: shard.ids.filter((id) => kept.has(id)) }));
      await this.store.commit(next);
      return next;
    });
  }

  /** Names a new segment, or new deletions, as pending in a shard, so that its parts are not swept while being written. */
  async reserve(shard: number, fields: Partial<Manifest> = {}, id = randomBytes(8).toString('hex')): Promise<string> {
    this.writing.set(id, new Map());
    try {
      await this.update((manifest) => {
        const shards = fields.shards ?? manifest.shards;
        return {
          ...fields,
          shards: shards.map((each, i) => (i === shard ? { ...each, ids: [...each.ids, id] } : each)),
        };
      });
    } catch (error) {
      this.writing.delete(id);
      throw error;
    }
    return id;
  }

  /** Gives up segments that were not committed. If even this commit fails, the next one drops them. */
  async abandon(ids: string[]): Promise<void> {
    if (ids.filter((id) => this.writing.delete(id)).length > 0) await this.update(() => ({})).catch(() => undefined);
  }

  /** A file can move to a worker that then dies before it has done its task. Only the worker it left has that part. */
  private checkHeld(id: string, { placement }: Manifest): void {
    for (const [slot, workers] of this.writing.get(id) ?? []) {
      if (workers.some((worker) => placement[slot].includes(worker))) continue;
      const cause = `${describeSlots([slot])} moved to ${placement[slot].join(', ')}, which went down during the write`;
      throw new TrikeyError('unavailable', `${cause}; the change was not committed`);
    }
  }
}
