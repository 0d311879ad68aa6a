import { randomBytes } from 'node:crypto';
import pLimit from 'p-limit';
import { type Manifest, nextManifest, storedIds } from '../../common/manifest/manifest.js';
import type { ManifestStore } from '../../common/manifest/store.js';

/** The coordinator's changes to the manifest, made one at a time whichever build or merge they come from. */
export class Ledger {
  private readonly store: ManifestStore;
  private readonly commits = pLimit(1);
  /** The pending segments that this coordinator is still writing. Any others were abandoned. */
  private readonly writing = new Set<string>();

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

  /** Commits the fields that `change` returns, unless it returns none. */
  update(change: (manifest: Manifest) => Partial<Manifest> | undefined): Promise<Manifest> {
    return this.commits(async () => {
      const current = this.store.current();
      const fields = change(current);
      if (!fields) return current;
      const next = nextManifest(current, fields);
      for (const id of storedIds(next)) this.writing.delete(id);
      next.pending = [...this.writing];
      await this.store.commit(next);
      return next;
    });
  }

  /** Names a new segment, or new deletions, as pending, so that its parts are not swept while they are being written. */
  async reserve(fields: Partial<Manifest> = {}, id = randomBytes(8).toString('hex')): Promise<string> {
    this.writing.add(id);
    try {
      await this.update(() => fields);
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
}
