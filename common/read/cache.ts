import { ListCache } from './list-cache.js';

/** What a cached value costs beyond its bytes. */
const ENTRY_OVERHEAD = 400;

/** Numbered places in the cache, for values of one type. A value may be gone at any time after it was set. */
export class Slots<T extends object> {
  /** With a place added, a number that no place of other slots has. */
  readonly base: number;
  readonly values: (T | undefined)[];
  /** By place: twice its value's size, plus 1 if that has been used since the clock last came by. */
  readonly states: Int32Array;
  private readonly cache: Cache;

  constructor(cache: Cache, base: number, places: number) {
    this.cache = cache;
    this.base = base;
    this.values = new Array(places).fill(undefined);
    this.states = new Int32Array(places);
  }

  get(place: number): T | undefined {
    const value = this.values[place];
    if (value !== undefined) this.states[place] |= 1;
    return value;
  }

  set(place: number, value: T, bytes: number): void {
    this.cache.admit(this, place, value, bytes + ENTRY_OVERHEAD);
  }
}

/**
 * The recently used blocks and pages of an index, within one bound on memory. It never holds a query's result. It evicts
 * by the clock algorithm, so a hit is a load from an array, where an LRU would hash a key and relink a list.
 */
export class Cache {
  /** The share of the bound that is for the unpacked forward index. */
  readonly ringBytes: number;
  readonly lists: ListCache;
  private readonly bound: number;
  private bytes = 0;
  private nextBase = 0;
  /** The places that have values, from `hand` on in the order that the clock comes to them. */
  private readonly owners: Slots<object>[] = [];
  private readonly places: number[] = [];
  private hand = 0;

  constructor(bytes: number) {
    this.ringBytes = Math.min(2 ** 30, 2 ** Math.floor(Math.log2(bytes / 2)));
    this.lists = new ListCache(bytes / 4);
    this.bound = 0.75 * bytes - this.ringBytes;
  }

  slots<T extends object>(places: number): Slots<T> {
    this.nextBase += places;
    return new Slots(this, this.nextBase - places, places);
  }

  admit(slots: Slots<object>, place: number, value: object, size: number): void {
    if (size > Math.min(this.bound / 4, 2 ** 29)) return;
    if (slots.values[place] === undefined) this.enqueue(slots, place);
    this.bytes += size - (slots.states[place] >> 1);
    slots.values[place] = value;
    slots.states[place] = size << 1;
    while (this.bytes > this.bound) this.tick();
    if (2 * this.hand <= this.places.length) return;
    this.owners.splice(0, this.hand);
    this.places.splice(0, this.hand);
    this.hand = 0;
  }

  private enqueue(slots: Slots<object>, place: number): void {
    this.owners.push(slots);
    this.places.push(place);
  }

  private tick(): void {
    const slots = this.owners[this.hand];
    const place = this.places[this.hand++];
    if (slots.states[place] & 1) {
      slots.states[place]--;
      this.enqueue(slots, place);
    } else {
      this.bytes -= slots.states[place] >> 1;
      slots.states[place] = 0;
      slots.values[place] = undefined;
    }
  }
}
