import { LRUCache } from 'lru-cache';

/** What a cached value costs beyond its bytes. */
const ENTRY_OVERHEAD = 400;

/** Numbered places in the cache, for values of one type. A value may be gone at any time after it was set. */
export interface Shelf<T> {
  get(place: number): T | undefined;
  set(place: number, value: T, bytes: number): void;
}

/** The recently used blocks and pages of an index, within one bound on memory. It never holds a query's result. */
export class Cache {
  private readonly values: LRUCache<number, object>;
  private nextKey = 0;

  constructor(bytes: number) {
    this.values = new LRUCache({ maxSize: bytes, maxEntrySize: Math.ceil(bytes / 4) });
  }

  shelf<T extends object>(places: number): Shelf<T> {
    const { values, nextKey: base } = this;
    this.nextKey += places;
    return {
      get: (place) => values.get(base + place) as T | undefined,
      set: (place, value, bytes) => void values.set(base + place, value, { size: bytes + ENTRY_OVERHEAD }),
    };
  }
}
