import { type Manifest, storedIds } from './manifest.js';

/** The commits that running requests are reading. */
export class Pins {
  private readonly counts = new Map<Manifest, number>();

  /** Returns the function that takes the pin out again. `onFree` hears when a commit's last pin has gone. */
  add(manifest: Manifest, onFree?: () => void): () => void {
    this.counts.set(manifest, (this.counts.get(manifest) ?? 0) + 1);
    return () => {
      const left = (this.counts.get(manifest) as number) - 1;
      if (left > 0) this.counts.set(manifest, left);
      else if (this.counts.delete(manifest)) onFree?.();
    };
  }

  /** The stored ids of the pinned commits, and of `others`. */
  segments(...others: (Manifest | undefined)[]): string[] {
    const manifests = [...this.counts.keys(), ...others];
    return [...new Set(manifests.flatMap((manifest) => (manifest ? storedIds(manifest) : [])))];
  }
}
