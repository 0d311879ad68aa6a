/** Keeps the first `count` of the items offered to it, in the order of `compare`. */
export class Top<T> {
  /** Once full, a heap with the last of them at its root. */
  private readonly items: T[] = [];
  private readonly count: number;
  private readonly compare: (a: T, b: T) => number;

  /** `count` is at least 1. */
  constructor(count: number, compare: (a: T, b: T) => number) {
    this.count = count;
    this.compare = compare;
  }

  /** The item that a new one must come before, or undefined while there is room. */
  get last(): T | undefined {
    return this.items.length === this.count ? this.items[0] : undefined;
  }

  offer(item: T): void {
    const { items, count, compare } = this;
    if (items.length < count) {
      let at = items.length;
      for (; at > 0 && compare(items[(at - 1) >> 1], item) < 0; at = (at - 1) >> 1) items[at] = items[(at - 1) >> 1];
      items[at] = item;
    } else if (compare(item, items[0]) < 0) {
      let at = 0;
      for (let child = 1; child < count; at = child, child = 2 * at + 1) {
        if (child + 1 < count && compare(items[child + 1], items[child]) > 0) child++;
        if (compare(items[child], item) <= 0) break;
        items[at] = items[child];
      }
      items[at] = item;
    }
  }

  sorted(): T[] {
    return this.items.sort(this.compare);
  }
}
