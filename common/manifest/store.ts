import type { Manifest } from './manifest.js';

export interface ManifestReader {
  /** The newest commit known. */
  current(): Manifest;
  /** Keeps the segments of `manifest` from being swept until the returned function is called. */
  pin(manifest: Manifest): () => void;
}

export interface ManifestStore extends ManifestReader {
  /** Makes `next` current, durably and at once. Fails if another writer has committed since `current()`. */
  commit(next: Manifest): Promise<void>;
}
