/** Decodes the lists of `postings.ts` with the kernels, any run of chunks at a time. */
import { Arena, heap, type Ints } from '../simd/heap.js';
import { kernels } from '../simd/kernels.js';
import { CHUNK, CHUNK_SHIFT, type ListFormat, SKIP_BYTES, type StoredList } from './postings.js';

/** Integers that describe a list to `unpackList`. */
const HEAD_INTS = 8;
const CHUNKS_PER_STRETCH = 256;

/** Copies bytes [from, to) into the kernels' memory. */
export function stage(bytes: Uint8Array, from: number, to: number, address: number): void {
  const into = heap.bytes;
  // Making a subarray costs more than copying a few bytes.
  if (to - from > 64) into.set(bytes.subarray(from, to), address);
  else for (let i = from, at = address; i < to; i++) into[at++] = bytes[i];
}

export class PostingDecoder {
  readonly positions: Ints;
  readonly codes: Ints;
  chunks = 0;
  /** The address after the staged chunks, where the last one's payloads end. */
  stagedEnd = 0;

  private list!: StoredList;
  private format!: ListFormat;
  private givesAddresses = false;
  /** Where in the list's bytes its skip table and its chunks start. */
  private skips = 0;
  private firstChunk = 0;
  /** The chunks from `stagedFirst` to `stagedLast`, after their description and their skips. */
  private readonly staged: Ints;
  private stagedFirst = 0;
  private stagedLast = -1;

  constructor(arena: Arena) {
    this.positions = arena.ints();
    this.codes = arena.ints();
    this.staged = arena.ints();
  }

  /** With `givesAddresses`, the code of a posting that has a payload is where that lies in the kernels' memory. */
  open(list: StoredList, format: ListFormat, givesAddresses = false): this {
    this.list = list;
    this.format = format;
    this.givesAddresses = givesAddresses && format.hasPayload;
    this.chunks = (list.count + CHUNK - 1) >> CHUNK_SHIFT;
    this.skips = format.codeBits < 0 ? list.start + 1 : list.start;
    this.firstChunk = this.skips + (this.chunks > 1 ? this.chunks * SKIP_BYTES : 0);
    this.stagedLast = -1;
    return this;
  }

  /** No position in the chunk is above this. */
  bound(chunk: number): number {
    return this.chunks > 1 ? this.list.view.getInt32(this.skips + chunk * SKIP_BYTES, true) : this.format.universe;
  }

  /** The first chunk that can hold a position of at least `target`, or `chunks`. Fastest just after `near`. */
  find(target: number, near: number): number {
    let low = near > 0 && this.bound(near - 1) < target ? near : 0;
    let high = low;
    for (let step = 1; high < this.chunks && this.bound(high) < target; step *= 2) {
      low = high + 1;
      high += step;
    }
    high = Math.min(high, this.chunks);
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.bound(middle) < target) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Where in the list's bytes a chunk starts, or the one before it ends. */
  offset(chunk: number): number {
    if (chunk === this.chunks) return this.list.end;
    return this.firstChunk + (chunk > 0 ? this.list.view.getInt32(this.skips + chunk * SKIP_BYTES - 4, true) : 0);
  }

  isStaged(first: number, last: number): boolean {
    return first >= this.stagedFirst && last <= this.stagedLast;
  }

  stage(first: number, last: number): void {
    const { list, format, staged } = this;
    const skipsFrom = this.skips + Math.max(0, first - 1) * SKIP_BYTES;
    const skipsTo = this.chunks > 1 ? this.skips + (last + 1) * SKIP_BYTES : skipsFrom;
    const from = this.offset(first);
    const to = this.offset(last + 1);
    const skipsAt = staged.reserve(HEAD_INTS + ((skipsTo - skipsFrom + to - from) >> 2)) + 4 * HEAD_INTS;
    const chunksAt = skipsAt + skipsTo - skipsFrom;
    if (skipsTo === from) stage(list.bytes, skipsFrom, to, skipsAt);
    else {
      stage(list.bytes, skipsFrom, skipsTo, skipsAt);
      stage(list.bytes, from, to, chunksAt);
    }
    // The first two are where the skips and the chunks would start, if all were here.
    staged.set(0, skipsAt - skipsFrom + this.skips);
    staged.set(1, chunksAt - from + this.firstChunk);
    staged.set(2, list.count);
    staged.set(3, format.universe);
    staged.set(4, format.codeBits < 0 ? list.bytes[list.start] : format.codeBits);
    staged.set(5, format.hasRiceChunks ? 1 : 0);
    staged.set(6, this.givesAddresses ? 1 : 0);
    this.stagedEnd = chunksAt + to - from;
    this.stagedFirst = first;
    this.stagedLast = last;
  }

  /** Fills `positions` and `codes`. The other arguments are those of `unpackList`. */
  decode(first: number, last: number, wanted = 0, low = 0, high = 0): number {
    if (!this.isStaged(first, last)) this.stage(first, last);
    const room = Math.min(this.list.count, (last - first + 1) * CHUNK);
    const positions = this.positions.reserve(room);
    const codes = this.format.codeBits === 0 ? 0 : this.codes.reserve(room);
    const count = kernels.unpackList(this.staged.address, first, last, wanted, low, high, positions, codes);
    this.positions.length = this.codes.length = count;
    return count;
  }
}

/** Some consecutive postings. The arrays last until the kernels are next used. */
export interface Postings {
  positions: Int32Array;
  /** Meaningless in a format without codes. */
  codes: Int32Array;
}

const shared = new PostingDecoder(new Arena());

/** All of a list, in order. */
export function* postingsOf(list: StoredList, format: ListFormat): Generator<Postings> {
  for (let first = 0; first * CHUNK < list.count; first += CHUNKS_PER_STRETCH) {
    shared.decode(first, Math.min(first + CHUNKS_PER_STRETCH, shared.open(list, format).chunks) - 1);
    const positions = shared.positions.view();
    yield { positions, codes: format.codeBits === 0 ? positions : shared.codes.view() };
  }
}
