/** Keeps the `count` highest of the numbers offered to it. */
export class Highest {
  /** A heap with the lowest at its root. */
  private readonly values: number[] = [];
  private readonly count: number;

  /** `count` is at least 1. */
  constructor(count: number) {
    this.count = count;
  }

  /** Returns the lowest that is kept, or 0 while there is room. */
  offer(value: number): number {
    const { values, count } = this;
    let at = values.length;
    if (at < count) {
      for (; at > 0 && values[(at - 1) >> 1] > value; at = (at - 1) >> 1) values[at] = values[(at - 1) >> 1];
      values[at] = value;
    } else if (value > values[0]) {
      at = 0;
      for (let child = 1; child < count; at = child, child = 2 * at + 1) {
        if (child + 1 < count && values[child + 1] < values[child]) child++;
        if (values[child] >= value) break;
        values[at] = values[child];
      }
      values[at] = value;
    }
    return values.length === count ? values[0] : 0;
  }
}
