/** Keeps the first `limit` of the items offered to it. */
export class TopK<T> {
  /** Once it is full: no item that comes after this one is kept. */
  worst: T | undefined = undefined;
  /** A heap with the worst at its root, from the time that it is full. */
  private readonly items: T[] = [];
  private readonly limit: number;
  private readonly compare: (a: T, b: T) => number;

  constructor(limit: number, compare: (a: T, b: T) => number) {
    this.limit = limit;
    this.compare = compare;
  }

  offer(item: T): void {
    const { items, limit } = this;
    if (items.length < limit) {
      if (items.push(item) < limit) return;
      for (let at = (limit >> 1) - 1; at >= 0; at--) this.sink(at, items[at]);
    } else if (limit > 0 && this.compare(item, items[0]) < 0) this.sink(0, item);
    this.worst = items[0];
  }

  sorted(): T[] {
    return this.items.toSorted(this.compare);
  }

  private sink(from: number, item: T): void {
    const { items, limit, compare } = this;
    let at = from;
    for (let child = 2 * at + 1; child < limit; at = child, child = 2 * at + 1) {
      if (child + 1 < limit && compare(items[child + 1], items[child]) > 0) child++;
      if (compare(items[child], item) <= 0) break;
      items[at] = items[child];
    }
    items[at] = item;
  }
}

/** The first `limit` of several lists that are each in order and no longer. */
export function firstOf<T>(lists: T[][], limit: number, compare: (a: T, b: T) => number): T[] {
  if (lists.length === 1) return lists[0];
  const best = new TopK(limit, compare);
  for (const list of lists) for (const item of list) best.offer(item);
  return best.sorted();
}
