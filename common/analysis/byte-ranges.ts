import { compareBytes, withRoom } from '../format/bytes.js';

const INSERTION_SORT_BELOW = 12;

/** Distinct strings of bytes in order: string i lies in [starts[i], ends[i]) of some array. */
export interface SortedRanges {
  starts: Int32Array;
  ends: Int32Array;
}

/** Strings that are ranges of one array of bytes. There may be millions, so none becomes an object. */
export class ByteRanges {
  count = 0;
  private starts: Int32Array = new Int32Array(256);
  private ends: Int32Array = new Int32Array(256);

  add(start: number, end: number): void {
    if (this.count === this.starts.length) {
      this.starts = withRoom(this.starts, this.count + 1);
      this.ends = withRoom(this.ends, this.count + 1);
    }
    this.starts[this.count] = start;
    this.ends[this.count++] = end;
  }

  /** The distinct strings in order, and for each string that was added its place among those. */
  rank(bytes: Uint8Array): SortedRanges & { ranks: Int32Array } {
    const { order, differs } = this.sort(bytes);
    const [ranks, starts, ends] = [0, 1, 2].map(() => new Int32Array(this.count));
    let rank = -1;
    for (let i = 0; i < order.length; i++) {
      rank += differs[i];
      ranks[order[i]] = rank;
      starts[rank] = this.starts[order[i]];
      ends[rank] = this.ends[order[i]];
    }
    return { ranks, starts: starts.subarray(0, rank + 1), ends: ends.subarray(0, rank + 1) };
  }

  /** A radix sort from the first byte on. `differs` has 1 for each string that is not the same as the one before it. */
  private sort(bytes: Uint8Array): { order: Int32Array; differs: Uint8Array } {
    const { starts, ends, count } = this;
    const order = new Int32Array(count).map((_, i) => i);
    const differs = new Uint8Array(count).fill(1, 0, 1);
    const spare = new Int32Array(count);
    // A string's next byte plus 1, or 0 if it has ended.
    const digits = new Uint16Array(count);
    const places = new Int32Array(257);
    // Stretches of `order` whose first `depth` bytes are the same.
    for (const stack = [0, count, 0]; stack.length > 0; ) {
      const depth = stack.pop() as number;
      const to = stack.pop() as number;
      const from = stack.pop() as number;
      if (to - from < INSERTION_SORT_BELOW) {
        this.insert(bytes, order, differs, from, to, depth);
        continue;
      }
      let least = 256;
      let most = 0;
      for (let i = from; i < to; i++) {
        const at = starts[order[i]] + depth;
        const digit = at < ends[order[i]] ? bytes[at] + 1 : 0;
        digits[i] = digit;
        places[digit]++;
        if (digit < least) least = digit;
        if (digit > most) most = digit;
      }
      for (let digit = least, start = from; digit <= most; digit++) {
        const size = places[digit];
        places[digit] = start;
        if (size > 0 && start > from) differs[start] = 1;
        if (size > 1 && digit > 0) stack.push(start, start + size, depth + 1);
        start += size;
      }
      if (least < most) {
        for (let i = from; i < to; i++) spare[places[digits[i]]++] = order[i];
        for (let i = from; i < to; i++) order[i] = spare[i];
      }
      places.fill(0, least, most + 1);
    }
    return { order, differs };
  }

  private insert(
    bytes: Uint8Array,
    order: Int32Array,
    differs: Uint8Array,
    from: number,
    to: number,
    depth: number,
  ): void {
    const { starts, ends } = this;
    for (let i = from + 1; i < to; i++) {
      const own = order[i];
      let at = i;
      let sign = 1;
      for (; at > from; at--) {
        const other = order[at - 1];
        sign = compareBytes(bytes, starts[own] + depth, ends[own], bytes, starts[other] + depth, ends[other]);
        if (sign >= 0) break;
        order[at] = other;
        differs[at] = at - 1 === from ? 1 : differs[at - 1];
      }
      order[at] = own;
      if (at > from) differs[at] = sign > 0 ? 1 : 0;
    }
  }
}
