import { ByteWriter, withRoom } from '../format/bytes.js';

/** Numbers distinct strings of bytes in the order they are met, with no object or string for each. */
export class ByteStrings {
  count = 0;
  /** String i is `text.bytes[starts[i] .. starts[i + 1])`. */
  readonly text = new ByteWriter();
  starts: Int32Array = new Int32Array(1024);
  /** Open hashing, with at most half of the slots taken. Each has a hash, a number + 1, and where that string starts and ends. */
  private slots: Int32Array = new Int32Array(4 * 1024);

  /** At least three bytes can be read after `to`. */
  numberOf(view: DataView, from: number, to: number): number {
    const whole = to - ((to - from) & 3);
    const tailMask = (1 << (8 * (to - whole))) - 1;
    const tail = whole < to ? view.getInt32(whole, true) & tailMask : 0;
    let hash = Math.imul(tail, 0x9e3779b1);
    for (let at = from; at < whole; at += 4)
      hash = Math.imul((hash ^ (hash >>> 15)) + view.getInt32(at, true), 0x9e3779b1);
    const { slots, text } = this;
    let slot = firstSlot(slots, hash);
    for (; slots[slot + 1] !== 0; slot = nextSlot(slots, slot)) {
      if (slots[slot] !== hash || slots[slot + 3] - slots[slot + 2] !== to - from) continue;
      const by = slots[slot + 2] - from;
      let at = from;
      while (at < whole && view.getInt32(at, true) === text.view.getInt32(at + by, true)) at += 4;
      if (at === whole && (text.view.getInt32(whole + by, true) & tailMask) === tail) return slots[slot + 1] - 1;
    }
    text.reserve(to - from + 4);
    for (let at = from; at < to; at += 4) text.view.setInt32(text.length + at - from, view.getInt32(at, true), true);
    slots[slot] = hash;
    slots[slot + 1] = ++this.count;
    slots[slot + 2] = text.length;
    text.length += to - from;
    slots[slot + 3] = text.length;
    this.starts = withRoom(this.starts, this.count + 1);
    this.starts[this.count] = text.length;
    if (8 * this.count > slots.length) this.slots = doubled(slots);
    return this.count - 1;
  }
}

function firstSlot(slots: Int32Array, hash: number): number {
  return ((hash ^ (hash >>> 15)) << 2) & (slots.length - 1);
}

function nextSlot(slots: Int32Array, slot: number): number {
  return (slot + 4) & (slots.length - 1);
}

function doubled(slots: Int32Array): Int32Array {
  const larger = new Int32Array(2 * slots.length);
  for (let from = 0; from < slots.length; from += 4) {
    if (slots[from + 1] === 0) continue;
    let slot = firstSlot(larger, slots[from]);
    while (larger[slot + 1] !== 0) slot = nextSlot(larger, slot);
    for (let i = 0; i < 4; i++) larger[slot + i] = slots[from + i];
  }
  return larger;
}
