import { ByteWriter, withRoom } from '../format/bytes.js';

/** Numbers distinct strings of bytes in the order they are met, with no object or string for each. */
export class ByteStrings {
  count = 0;
  /** String i is `text.bytes[starts[i] .. starts[i + 1] − 1)`, and a zero follows it. */
  readonly text = new ByteWriter();
  private starts: Int32Array = new Int32Array(1024);
  /** Open hashing: pairs of a hash and a number + 1. */
  private slots: Int32Array = new Int32Array(2 * 1024);

  numberOf(bytes: Uint8Array, from: number, to: number): number {
    let hash = 0x811c9dc5 | 0;
    for (let i = from; i < to; i++) hash = Math.imul(hash ^ bytes[i], 0x01000193);
    const { slots, starts } = this;
    const known = this.text.bytes;
    let slot = firstSlot(slots, hash);
    for (; slots[slot + 1] !== 0; slot = nextSlot(slots, slot)) {
      const number = slots[slot + 1] - 1;
      if (slots[slot] !== hash || starts[number + 1] - 1 - starts[number] !== to - from) continue;
      let i = from;
      for (let at = starts[number]; i < to && bytes[i] === known[at]; at++) i++;
      if (i === to) return number;
    }
    this.text.append(bytes, from, to);
    this.text.byte(0);
    this.starts = withRoom(starts, ++this.count + 1);
    this.starts[this.count] = this.text.length;
    slots[slot] = hash;
    slots[slot + 1] = this.count;
    this.slots = withFreeSlots(slots, this.count);
    return this.count - 1;
  }
}

export function firstSlot(slots: Int32Array, hash: number): number {
  return ((hash ^ (hash >>> 15)) << 1) & (slots.length - 1);
}

export function nextSlot(slots: Int32Array, slot: number): number {
  return (slot + 2) & (slots.length - 1);
}

/** `slots` if at most half are taken, else a larger table with the same contents. */
export function withFreeSlots(slots: Int32Array, taken: number): Int32Array {
  if (taken * 4 <= slots.length) return slots;
  const larger = new Int32Array(slots.length * 2);
  for (let from = 0; from < slots.length; from += 2) {
    if (slots[from + 1] === 0) continue;
    let slot = firstSlot(larger, slots[from]);
    while (larger[slot + 1] !== 0) slot = nextSlot(larger, slot);
    larger[slot] = slots[from];
    larger[slot + 1] = slots[from + 1];
  }
  return larger;
}
