import { LRUCache } from 'lru-cache';

/** What a cached value costs beyond its bytes. */
const ENTRY_OVERHEAD = 400;

/** Numbered places in the cache, for values of one type. A value may be gone at any time after it was set. */
export class Shelf<T extends object> {
  /** With a place added, a number that no place of another shelf has. */
  readonly base: number;
  private readonly values: LRUCache<number, object>;

  constructor(values: LRUCache<number, object>, base: number) {
    this.values = values;
    this.base = base;
  }

  get(place: number): T | undefined {
    return this.values.get(this.base + place) as T | undefined;
  }

  set(place: number, value: T, bytes: number): void {
    this.values.set(this.base + place, value, { size: bytes + ENTRY_OVERHEAD });
  }
}

/** The recently used blocks and pages of an index, within one bound on memory. It never holds a query's result. */
export class Cache {
  private readonly values: LRUCache<number, object>;
  private nextKey = 0;

  constructor(bytes: number) {
    this.values = new LRUCache({ maxSize: bytes, maxEntrySize: Math.ceil(bytes / 4) });
  }

  shelf<T extends object>(places: number): Shelf<T> {
    this.nextKey += places;
    return new Shelf(this.values, this.nextKey - places);
  }
}
