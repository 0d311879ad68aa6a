/** Divides a segment's documents into classes with the same values. Every process numbers them alike. */

import { LRUCache } from 'lru-cache';
import { TrikeyError } from '../../common/api/errors.js';
import { LIMITS } from '../../common/api/limits.js';
import type { Item } from '../../common/format/fields.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import { numberIn } from './conditions.js';
import { eachItem } from './items.js';
import { compareKeys, type Key } from './order.js';

const KEPT_PER_SEGMENT = 4;

/** A field, whose numbers are rounded down to a multiple of `step` if there is one. */
export interface DocumentKey {
  name: string;
  step?: number;
}

export function checkDocumentGroups(count: number): void {
  if (count <= LIMITS.documentGroups) return;
  throw new TrikeyError('limit', 'the documents fall into over 4,000,000 groups; use a field with fewer values');
}

export class Classes {
  readonly ofDocument: Int32Array;
  /** Class 0 has no values. Each other has those of its parent, and one more. */
  private readonly parents = [0];
  private readonly keys = [0];
  private readonly items: Item[] = [0];
  private readonly keyCount: number;

  constructor(documents: number, keyCount: number) {
    this.ofDocument = new Int32Array(documents);
    this.keyCount = keyCount;
  }

  get count(): number {
    return this.parents.length;
  }

  /** Returns a function that gives the item to a document. */
  add(key: number, item: Item): (ordinal: number) => void {
    const { ofDocument, parents } = this;
    const children = new Map<number, number>();
    return (ordinal) => {
      const parent = ofDocument[ordinal];
      if (!children.has(parent)) {
        children.set(parent, parents.push(parent) - 1);
        this.keys.push(key);
        this.items.push(item);
      }
      ofDocument[ordinal] = children.get(parent) as number;
    };
  }

  /** For each key the class's distinct values in order, or a null. */
  keysOf(own: number): Key[][] {
    const values = Array.from({ length: this.keyCount }, (): Key[] => []);
    for (let at = own; at > 0; at = this.parents[at]) values[this.keys[at]].push(this.items[at]);
    return values.map((some) => (some.length > 1 ? [...new Set(some)].sort(compareKeys) : [some[0] ?? null]));
  }
}

/** By a segment's parts, which stay the same from one commit to the next. */
const kept = new WeakMap<object, LRUCache<string, Classes>>();

function roundedDown(item: Item, step: number): number | undefined {
  const number = numberIn(item);
  // A fifteenth digit only ever comes of dividing by a fraction.
  const plain = (value: number): number => Number(value.toPrecision(14));
  return number === undefined ? undefined : plain(Math.floor(plain(number / step)) * step);
}

export async function readClasses(keys: DocumentKey[], segment: SegmentReader, fetcher: Fetcher): Promise<Classes> {
  const known = kept.get(segment.parts) ?? new LRUCache<string, Classes>({ max: KEPT_PER_SEGMENT });
  kept.set(segment.parts, known);
  const found = known.get(JSON.stringify(keys));
  if (found) return found;
  const classes = new Classes(segment.info.documents, keys.length);
  for (const [key, { name, step }] of keys.entries()) {
    await eachItem(name, segment, fetcher, (item) => {
      checkDocumentGroups(classes.count / keys.length);
      const value = step === undefined ? item : roundedDown(item, step);
      return value === undefined ? undefined : classes.add(key, value);
    });
  }
  known.set(JSON.stringify(keys), classes);
  return classes;
}
