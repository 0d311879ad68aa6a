import { randomUUID } from 'node:crypto';
import pLimit from 'p-limit';
import { TrikeyError, toTrikeyError } from '../../common/api/errors.js';
import { DEFAULT_SETTINGS } from '../../common/api/settings.js';
import { MANIFEST_FILE, readManifestFile, writeManifestFile } from '../../common/manifest/file.js';
import { emptyManifest, type Manifest, storedIds } from '../../common/manifest/manifest.js';
import { Pins } from '../../common/manifest/pins.js';
import type { ManifestStore } from '../../common/manifest/store.js';
import type { Observer } from '../../common/telemetry/observer.js';
import type { PartStore } from '../../worker/store/part-store.js';

/** The manifest of an embedded index. It sweeps the parts that neither the last commit nor a running query needs. */
export class LocalManifests implements ManifestStore {
  private manifest: Manifest;
  private readonly store: PartStore;
  private readonly observer: Observer;
  private readonly pins = new Pins();
  private readonly sweeps = pLimit(1);
  /** A commit that failed after its rename may be the one on disk, so its segments stay until the next succeeds. */
  private doubtful: Manifest | undefined;
  /** False while a crash or a failed sweep may have left parts that no commit of this process has dropped. */
  private hasSwept = false;

  private constructor(manifest: Manifest, store: PartStore, observer: Observer) {
    this.manifest = manifest;
    this.store = store;
    this.observer = observer;
  }

  static async open(store: PartStore, observer: Observer): Promise<LocalManifests> {
    let manifest = await readManifestFile(store.folder);
    if (!manifest) {
      if ((await store.list()).length > 0) {
        throw new TrikeyError(
          'corrupt',
          `${MANIFEST_FILE} is missing from ${store.folder}; restore the index from a backup`,
        );
      }
      manifest = emptyManifest(randomUUID(), DEFAULT_SETTINGS);
      await writeManifestFile(store.folder, manifest);
    }
    return new LocalManifests(manifest, store, observer);
  }

  current(): Manifest {
    return this.manifest;
  }

  async commit(next: Manifest): Promise<void> {
    const kept = new Set([...storedIds(next), ...next.pending]);
    const drops = [...storedIds(this.manifest), ...this.manifest.pending].some((id) => !kept.has(id));
    const isSweepDue = drops || !this.hasSwept || this.doubtful !== undefined;
    this.doubtful = next;
    await writeManifestFile(this.store.folder, next);
    this.manifest = next;
    this.doubtful = undefined;
    if (isSweepDue) this.sweep();
  }

  pin(manifest: Manifest): () => void {
    return this.pins.add(manifest, () => {
      if (manifest === this.manifest) return;
      const current = storedIds(this.manifest);
      if (storedIds(manifest).some((id) => !current.includes(id))) this.sweep();
    });
  }

  idle(): Promise<void> {
    return this.sweeps(() => undefined);
  }

  private sweep(): void {
    const swept = this.sweeps(async () => {
      const parts = await this.store.list();
      const kept = new Set([...this.pins.segments(this.manifest, this.doubtful), ...this.manifest.pending]);
      await this.store.remove(parts.filter(({ segment }) => !kept.has(segment)));
    });
    this.hasSwept = true;
    swept.catch((error) => {
      this.hasSwept = false;
      this.observer.backgroundFailed?.('sweep', toTrikeyError(error));
    });
  }
}
