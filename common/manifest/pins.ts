import { type Manifest, storedIds } from './manifest.js';

/** The commits that running requests are reading. */
export class Pins {
  /** Seldom more than one. A Map that is emptied by every request would be rehashed as often. */
  private readonly pins: { manifest: Manifest; count: number }[] = [];

  /** Returns the function that takes the pin out again. `onFree` hears when a commit's last pin has gone. */
  add(manifest: Manifest, onFree?: () => void): () => void {
    const { pins } = this;
    const pin = pins.find((each) => each.manifest === manifest) ?? pins[pins.push({ manifest, count: 0 }) - 1];
    pin.count++;
    return () => {
      if (--pin.count !== 0) return;
      pins[pins.indexOf(pin)] = pins[pins.length - 1];
      pins.pop();
      onFree?.();
    };
  }

  /** The stored ids of the pinned commits, and of `others`. */
  segments(...others: (Manifest | undefined)[]): string[] {
    const manifests = [...this.pins.map(({ manifest }) => manifest), ...others];
    return [...new Set(manifests.flatMap((manifest) => (manifest ? storedIds(manifest) : [])))];
  }
}
