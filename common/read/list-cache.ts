/**
 * The lists of blocks that were read lately, by key. Finding a list through its directory and its block waits for memory
 * some twenty times, which was most of a short query. Here it waits twice: for a slot of a hash table, and for the record.
 *
 *     record = part:i32 count:i32 keyLength:u16 length:u16 key (list | block:i32)
 *
 * Records are only appended. When there is no more room, the cache starts again with none.
 */

import { viewOf } from '../format/bytes.js';
import type { StoredList } from '../format/postings.js';
import { BlockScanner, MAX_KEY_BYTES } from '../format/table.js';

const HEAD_BYTES = 12;
/** The length of a record that names the first block of a long list. */
const LONG = 0xffff;
/** A process that asks little never needs more. */
const FIRST_BYTES = 2 ** 20;
const BYTES_PER_SLOT = 24;
/** More than the records of any block take, with what a decoder may read past the last. */
const BLOCK_ROOM = 2 ** 16;

function hashOf(part: number, key: Uint8Array, length: number): number {
  let hash = part;
  for (let i = 0; i < length; i++) hash = Math.imul(hash ^ key[i], 0x01000193);
  return hash ^ (hash >>> 15);
}

export class ListCache {
  /** Goes up whenever the records are dropped. */
  generation = 0;
  /** Whether it has ever run out of its full size. Whole blocks would then only drive out what is asked for. */
  isCrowded = false;
  private readonly mostBytes: number;
  private readonly key = new Uint8Array(MAX_KEY_BYTES);
  private bytes = new Uint8Array(0);
  private view = viewOf(this.bytes);
  private length = 0;
  private records = 0;
  /** Open hashing: pairs of a hash and where its record is, which is never 0. */
  private slots = new Int32Array(2);

  /** The table takes a quarter of `bytes`. */
  constructor(bytes: number) {
    this.mostBytes = Math.min(2 ** 30, Math.floor(0.75 * bytes));
  }

  /** The list, or the first block of a long one. */
  get(part: number, key: string): StoredList | number | undefined {
    const { bytes, view, slots, key: wanted } = this;
    for (let i = 0; i < key.length; i++) wanted[i] = key.charCodeAt(i);
    const hash = hashOf(part, wanted, key.length);
    for (let slot = (hash << 1) & (slots.length - 1); slots[slot + 1] !== 0; slot = (slot + 2) & (slots.length - 1)) {
      const at = slots[slot + 1];
      if (slots[slot] !== hash || view.getInt32(at, true) !== part || view.getUint16(at + 8, true) !== key.length)
        continue;
      let same = 0;
      while (same < key.length && bytes[at + HEAD_BYTES + same] === wanted[same]) same++;
      if (same < key.length) continue;
      const start = at + HEAD_BYTES + key.length;
      const length = view.getUint16(at + 10, true);
      if (length === LONG) return view.getInt32(start, true);
      return { count: view.getInt32(at + 4, true), bytes, view, start, end: start + length };
    }
    return undefined;
  }

  addLong(part: number, key: string, block: number): void {
    if (!this.makeRoom()) return;
    for (let i = 0; i < key.length; i++) this.key[i] = key.charCodeAt(i);
    const start = this.addRecord(part, this.key, key.length, 0, LONG);
    this.view.setInt32(start, block, true);
    this.length = start + 4;
  }

  add(part: number, key: string, { bytes, count, start, end }: StoredList): void {
    if (!this.makeRoom()) return;
    for (let i = 0; i < key.length; i++) this.key[i] = key.charCodeAt(i);
    const at = this.addRecord(part, this.key, key.length, count, end - start);
    this.bytes.set(bytes.subarray(start, end), at);
    this.length = at + end - start;
  }

  /** Every list of a packed block. */
  addBlock(part: number, block: Uint8Array): void {
    if (!this.makeRoom()) return;
    const { bytes } = this;
    for (const lists = new BlockScanner(block, this.key); lists.next(); ) {
      const { keyLength, start, end } = lists;
      if (this.length + HEAD_BYTES + keyLength + end - start + 8 > bytes.length) return;
      let at = this.addRecord(part, lists.key, keyLength, lists.count, end - start);
      for (let i = start; i < end; i++) bytes[at++] = block[i];
      this.length = at;
    }
  }

  /** Returns where its value is to go. */
  private addRecord(part: number, key: Uint8Array, keyLength: number, count: number, length: number): number {
    const { bytes, view, slots, length: at } = this;
    const hash = hashOf(part, key, keyLength);
    let slot = (hash << 1) & (slots.length - 1);
    while (slots[slot + 1] !== 0) slot = (slot + 2) & (slots.length - 1);
    slots[slot] = hash;
    slots[slot + 1] = at;
    this.records++;
    view.setInt32(at, part, true);
    view.setInt32(at + 4, count, true);
    view.setUint16(at + 8, keyLength, true);
    view.setUint16(at + 10, length, true);
    for (let i = 0; i < keyLength; i++) bytes[at + HEAD_BYTES + i] = key[i];
    return at + HEAD_BYTES + keyLength;
  }

  /** The lists that were given out keep their bytes, since a new start is made in new memory. False if it is too small to use. */
  private makeRoom(): boolean {
    if (this.length + BLOCK_ROOM <= this.bytes.length && 3 * this.records < this.slots.length) return true;
    if (this.mostBytes < FIRST_BYTES) return false;
    this.isCrowded = this.bytes.length === this.mostBytes;
    const size = this.bytes.length === 0 ? FIRST_BYTES : this.mostBytes;
    this.bytes = new Uint8Array(size);
    this.view = viewOf(this.bytes);
    this.slots = new Int32Array(2 << (31 - Math.clz32(size / BYTES_PER_SLOT)));
    this.length = 4;
    this.records = 0;
    this.generation++;
    return true;
  }
}
