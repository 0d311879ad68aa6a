import { withRoom } from '../../common/format/bytes.js';

/** Of `key` up to `length`. */
export function hashOf(key: Int32Array, length: number): number {
  let hash = length;
  for (let i = 0; i < length; i++) hash = Math.imul(hash ^ (hash >>> 15) ^ key[i], 0x85ebca6b) + 0x632be5ab;
  return hash ^ (hash >>> 13);
}

/** Numbers distinct sequences of integers from 0, in about 20 bytes each beside their own. A Map would take five times that. */
export class KeyTable {
  size = 0;
  private keys: Int32Array = new Int32Array(64);
  private starts: Int32Array = new Int32Array(16);
  private hashes: Int32Array = new Int32Array(16);
  /** A key's number plus one, or 0. */
  private slots = new Int32Array(16);

  /** The length of all its keys. */
  get integers(): number {
    return this.starts[this.size];
  }

  /** Adds the key if it is new. */
  numberOf(key: Int32Array, length: number, hash = hashOf(key, length)): number {
    const { slots, starts, keys, hashes } = this;
    const mask = slots.length - 1;
    let slot = hash & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const number = slots[slot] - 1;
      if (hashes[number] !== hash || starts[number + 1] - starts[number] !== length) continue;
      let same = 0;
      while (same < length && keys[starts[number] + same] === key[same]) same++;
      if (same === length) return number;
    }
    slots[slot] = this.size + 1;
    return this.append(key, length, hash);
  }

  key(number: number): Int32Array {
    return this.keys.subarray(this.starts[number], this.starts[number + 1]);
  }

  /** Writes its length and then the key, and returns where they end. */
  write(number: number, out: Int32Array, from: number): number {
    let to = from;
    out[to++] = this.starts[number + 1] - this.starts[number];
    for (let at = this.starts[number]; at < this.starts[number + 1]; at++) out[to++] = this.keys[at];
    return to;
  }

  private append(key: Int32Array, length: number, hash: number): number {
    const { size, integers } = this;
    this.keys = withRoom(this.keys, integers + length);
    this.starts = withRoom(this.starts, size + 2);
    this.hashes = withRoom(this.hashes, size + 1);
    for (let i = 0; i < length; i++) this.keys[integers + i] = key[i];
    this.starts[size + 1] = integers + length;
    this.hashes[size] = hash;
    if (2 * ++this.size > this.slots.length) this.spread();
    return size;
  }

  private spread(): void {
    const slots = new Int32Array(2 * this.slots.length);
    for (let number = 0; number < this.size; number++) {
      let slot = this.hashes[number] & (slots.length - 1);
      while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = number + 1;
    }
    this.slots = slots;
  }
}
