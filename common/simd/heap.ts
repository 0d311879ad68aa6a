/** The kernels' memory. Growing it replaces the views of `heap`, so none is kept past an allocation or an await. */

import { TrikeyError } from '../api/errors.js';
import { END, kernels } from './kernels.js';

const PAGE_BYTES = 65_536;
const LEAST_GROWTH = 64 * PAGE_BYTES;
/** Addresses stay positive as signed integers. */
const MOST_BYTES = 2 ** 31 - PAGE_BYTES;
/** Kernels read and write whole vectors and chunks, past an array's end. The odd size also spreads arrays over a cache. */
const SPARE_BYTES = 320;
const LEAST_SIZE_CLASS = 8;

export const heap = { bytes: new Uint8Array(kernels.memory.buffer), ints: new Int32Array(kernels.memory.buffer) };

let top = (kernels.heapBase() + 64) & -64;
/** By size class: the free blocks of 2^class bytes, the last used last. */
const free: number[][] = Array.from({ length: 32 }, () => []);

/** Memory that is never given back. It is zero, and the system backs only the pages that are used. */
export function allocate(bytes: number): number {
  const address = top;
  const end = address + Math.ceil(bytes / 64) * 64 + SPARE_BYTES;
  if (end > MOST_BYTES) throw new TrikeyError('limit', 'the calls under way need over 2 GiB to match in; try again');
  if (end > heap.bytes.length) {
    const growth = Math.min(Math.max(end - heap.bytes.length, LEAST_GROWTH), MOST_BYTES - heap.bytes.length);
    kernels.memory.grow(Math.ceil(growth / PAGE_BYTES));
    heap.bytes = new Uint8Array(kernels.memory.buffer);
    heap.ints = new Int32Array(kernels.memory.buffer);
  }
  top = end;
  return address;
}

/** Integers in the kernels' memory. */
export class Ints {
  address = 0;
  length = 0;
  private sizeClass = 0;

  /** Makes room for `count` of them and returns the address. What it held is lost if it had less. */
  reserve(count: number): number {
    if (this.sizeClass === 0 || 4 * count > 1 << this.sizeClass) {
      this.release();
      const sizeClass = Math.max(LEAST_SIZE_CLASS, 34 - Math.clz32(count));
      this.address = free[sizeClass].pop() ?? allocate(2 ** sizeClass);
      this.sizeClass = sizeClass;
    }
    return this.address;
  }

  at(index: number): number {
    return heap.ints[(this.address >> 2) + index];
  }

  set(index: number, value: number): void {
    heap.ints[(this.address >> 2) + index] = value;
  }

  /** Of an array of positions: the index of the first that is not below `position`. */
  firstFrom(position: number): number {
    const { ints } = heap;
    const start = this.address >> 2;
    let low = 0;
    // Without a branch, which could not be predicted.
    for (let left = this.length + 1; left > 1; left -= left >> 1)
      low += (left >> 1) & ((ints[start + low + (left >> 1) - 1] - position) >> 31);
    return low;
  }

  /** Makes the first `length` an array of positions. */
  seal(length: number): void {
    this.reserve(length);
    this.length = length;
    for (let i = 0; i < 8; i++) this.set(length + i, END);
  }

  /** Trades contents, so that a kernel's output can take the place of its input. */
  swap(other: Ints): void {
    const { address, length, sizeClass } = this;
    this.address = other.address;
    this.length = other.length;
    this.sizeClass = other.sizeClass;
    other.address = address;
    other.length = length;
    other.sizeClass = sizeClass;
  }

  /** Takes the contents of an array that is not in the kernels' memory. */
  copy(array: Int32Array): this {
    this.reserve(array.length);
    heap.ints.set(array, this.address >> 2);
    this.length = array.length;
    return this;
  }

  view(): Int32Array {
    return heap.ints.subarray(this.address >> 2, (this.address >> 2) + this.length);
  }

  release(): void {
    if (this.sizeClass > 0) free[this.sizeClass].push(this.address);
    this.sizeClass = this.length = 0;
  }
}

/** The arrays of one piece of work, which are released together. */
export class Arena {
  private readonly arrays: Ints[] = [];

  /** With room for `count`, if that is given. */
  ints(count?: number): Ints {
    const ints = new Ints();
    this.arrays.push(ints);
    if (count !== undefined) ints.reserve(count);
    return ints;
  }

  release(): void {
    for (let i = this.arrays.length - 1; i >= 0; i--) this.arrays[i].release();
  }
}

export function withArena<T>(work: (arena: Arena) => T): T {
  const arena = new Arena();
  try {
    return work(arena);
  } finally {
    arena.release();
  }
}
