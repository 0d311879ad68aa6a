import { Buffer } from './buffer';

/**
 * Open hashing, with at most half of the slots taken.
 *
 *     slot = key:u64 value:u32 text:u32
 *
 * The key of up to seven bytes is those and their length, so most words are found in one load. That of a longer text is
 * its hash, and its bytes are compared too. An empty slot's key is 0.
 */
const SLOT_BYTES: usize = 16;
const SHORT: usize = 7;
const MIX: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;

function firstBytes(from: usize, count: usize): u64 {
  return load<u64>(from) & ((u64(1) << u64(8 * count)) - 1);
}

export function keyOf(from: usize, to: usize): u64 {
  if (to - from <= SHORT) return firstBytes(from, to - from) | (u64(to - from + 1) << 56);
  let hash = u64(to - from);
  for (let at = from; at + 8 < to; at += 8) hash = rotl<u64>((hash ^ load<u64>(at)) * MIX, 29);
  return (((hash ^ load<u64>(to - 8)) * MIX) >> 1) | (u64(1) << 63);
}

function isSame(text: usize, from: usize, to: usize): bool {
  if (load<usize>(text) !== to - from) return false;
  let differ = load<u64>(text + 4 + (to - from) - 8) ^ load<u64>(to - 8);
  for (let at = from; at + 8 < to; at += 8) differ |= load<u64>(text + 4 + (at - from)) ^ load<u64>(at);
  return differ === 0;
}

/** Remembers a function's value for each distinct string of bytes. */
export class Memo {
  private readonly texts: Buffer = new Buffer();
  private bits: i32 = 10;
  private slots: usize = heap.alloc(SLOT_BYTES << 10);
  private count: i32 = 0;
  private readonly compute: (from: usize, to: usize) => i32;

  constructor(compute: (from: usize, to: usize) => i32) {
    this.compute = compute;
  }

  /** Reads where a key would be. A loop of these lets the waits for memory overlap. */
  touch(key: u64): i32 {
    return load<i32>(this.firstSlot(key));
  }

  of(from: usize, to: usize, key: u64): i32 {
    let slot = this.firstSlot(key);
    for (; load<u64>(slot) !== 0; slot = this.nextSlot(slot)) {
      if (load<u64>(slot) !== key) continue;
      if (to - from <= SHORT || isSame(this.texts.start + load<u32>(slot, 12), from, to)) return load<i32>(slot, 8);
    }
    return this.add(slot, key, from, to);
  }

  private firstSlot(key: u64): usize {
    return this.slots + SLOT_BYTES * usize(((key ^ (key >> 29)) * MIX) >> u64(64 - this.bits));
  }

  private nextSlot(slot: usize): usize {
    return this.slots + ((slot - this.slots + SLOT_BYTES) & ((SLOT_BYTES << this.bits) - 1));
  }

  private add(slot: usize, key: u64, from: usize, to: usize): i32 {
    const value = this.compute(from, to);
    store<u64>(slot, key);
    store<i32>(slot, value, 8);
    store<u32>(slot, this.texts.length, 12);
    if (to - from > SHORT) {
      this.texts.uint32(i32(to - from));
      this.texts.append(from, to);
    }
    if (++this.count > 1 << (this.bits - 1)) this.double();
    return value;
  }

  private double(): void {
    const old = this.slots;
    const end = old + (SLOT_BYTES << this.bits++);
    this.slots = heap.alloc(SLOT_BYTES << this.bits);
    for (let from = old; from < end; from += SLOT_BYTES) {
      if (load<u64>(from) === 0) continue;
      let slot = this.firstSlot(load<u64>(from));
      while (load<u64>(slot) !== 0) slot = this.nextSlot(slot);
      v128.store(slot, v128.load(from));
    }
  }
}
