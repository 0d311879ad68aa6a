/** What groups and lines are ordered by. */
export type Key = string | number | null;

/** By code points, as a dictionary's forms are. */
export function compareText(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** Numbers, then strings, then nothing. */
export function compareKeys(a: Key, b: Key): number {
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  const rank = (key: Key): number => (key === null ? 2 : Number(typeof key === 'string'));
  return rank(a) - rank(b);
}

const LEAST_ROOM = 32;

/** Keeps the first `limit` of the items offered to it. */
export class Best<T> {
  /** Once there is one: no item that comes after it is kept. */
  worst: T | undefined;
  private readonly items: T[] = [];
  private readonly limit: number;
  private readonly compare: (a: T, b: T) => number;

  constructor(limit: number, compare: (a: T, b: T) => number) {
    this.limit = limit;
    this.compare = compare;
  }

  offer(item: T): void {
    if (this.limit === 0 || (this.worst && this.compare(item, this.worst) >= 0)) return;
    if (this.items.push(item) >= this.limit + Math.max(this.limit, LEAST_ROOM)) this.sorted();
  }

  sorted(): T[] {
    const { items, limit } = this;
    items.sort(this.compare).splice(limit);
    this.worst = items[limit - 1];
    return items;
  }
}
