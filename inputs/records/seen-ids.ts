/** A slot holds an id's 64-bit hash, then the number of its file and its line. Line 0 marks an empty slot. */
const SLOT = 4;
/** The table then takes 64 MiB. A later id that is repeated still replaces its record, but without a warning. */
const MAX_IDS = 3_000_000;

/** Where each of the first record ids of a run was last seen, in 21 to 43 bytes for an id of any length. */
export class SeenIds {
  private slots = new Uint32Array(1024 * SLOT);
  private count = 0;
  private readonly paths: string[] = [];

  /** Notes the id's place, and returns its previous one if it has been seen. */
  note(id: string, path: string, line: number): { path: string; line: number } | undefined {
    let low = 0x811c9dc5;
    let high = 0x9e3779b9;
    for (let i = 0; i < id.length; i++) {
      const code = id.charCodeAt(i);
      low = Math.imul(low ^ code, 0x85ebca6b);
      low ^= low >>> 15;
      high = Math.imul(high ^ code, 0xc2b2ae35);
      high ^= high >>> 13;
    }
    if (this.paths.at(-1) !== path) this.paths.push(path);
    const { slots } = this;
    const at = this.find(low >>> 0, high >>> 0);
    const earlier = slots[at + 3] === 0 ? undefined : { path: this.paths[slots[at + 2]], line: slots[at + 3] };
    if (!earlier && this.count === MAX_IDS) return undefined;
    slots[at] = low;
    slots[at + 1] = high;
    slots[at + 2] = this.paths.length - 1;
    slots[at + 3] = line;
    if (!earlier && ++this.count * SLOT > slots.length * 0.75) this.grow();
    return earlier;
  }

  private find(low: number, high: number): number {
    const { slots } = this;
    let at = (low * SLOT) % slots.length;
    while (slots[at + 3] !== 0 && (slots[at] !== low || slots[at + 1] !== high)) at = (at + SLOT) % slots.length;
    return at;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Uint32Array(old.length * 2);
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 3] === 0) continue;
      const to = this.find(old[from], old[from + 1]);
      for (let i = 0; i < SLOT; i++) this.slots[to + i] = old[from + i];
    }
  }
}
