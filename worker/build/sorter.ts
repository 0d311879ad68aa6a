import { trailingZeros, withRoom } from '../../common/format/bytes.js';

const INSERTION_SORT_BELOW = 16;

/** A stable sort of postings by the lemma in the high bits of their values, in time linear in their number. */
export class PostingSorter {
  /** The result, from index 0. */
  positions: Int32Array = new Int32Array(INSERTION_SORT_BELOW);
  values: Int32Array = new Int32Array(INSERTION_SORT_BELOW);
  /** Both all zero between calls. `seen` has a bit for each lemma, so that only counters in use are visited. */
  private counters: Int32Array = new Int32Array(0);
  private seen: Int32Array = new Int32Array(0);

  /** Sorts postings [from, to) by `value >>> shift`, which is below `lemmas`. */
  sort(positions: Int32Array, values: Int32Array, from: number, to: number, shift: number, lemmas: number): void {
    if (to - from < INSERTION_SORT_BELOW) this.insert(positions, values, from, to, shift);
    else this.distribute(positions, values, from, to, shift, lemmas);
  }

  /** The end of the run of sorted postings that have the same lemma as the one at `from`. */
  endOfRun(from: number, count: number, shift: number): number {
    const values = this.values;
    const lemma = values[from] >>> shift;
    let end = from + 1;
    while (end < count && values[end] >>> shift === lemma) end++;
    return end;
  }

  private insert(positions: Int32Array, values: Int32Array, from: number, to: number, shift: number): void {
    const { positions: sortedPositions, values: sortedValues } = this;
    for (let i = from; i < to; i++) {
      let at = i - from;
      for (; at > 0 && sortedValues[at - 1] >>> shift > values[i] >>> shift; at--) {
        sortedValues[at] = sortedValues[at - 1];
        sortedPositions[at] = sortedPositions[at - 1];
      }
      sortedValues[at] = values[i];
      sortedPositions[at] = positions[i];
    }
  }

  private distribute(
    positions: Int32Array,
    values: Int32Array,
    from: number,
    to: number,
    shift: number,
    lemmas: number,
  ): void {
    const words = (lemmas >> 5) + 1;
    this.positions = withRoom(this.positions, to - from);
    this.values = withRoom(this.values, to - from);
    this.counters = withRoom(this.counters, lemmas);
    this.seen = withRoom(this.seen, words);
    const { counters, seen, positions: sortedPositions, values: sortedValues } = this;
    for (let i = from; i < to; i++) {
      const lemma = values[i] >>> shift;
      counters[lemma]++;
      seen[lemma >> 5] |= 1 << lemma;
    }
    for (let word = 0, offset = 0; word < words; word++) {
      for (let bits = seen[word]; bits !== 0; bits &= bits - 1) {
        const lemma = (word << 5) | trailingZeros(bits);
        const count = counters[lemma];
        counters[lemma] = offset;
        offset += count;
      }
      seen[word] = 0;
    }
    for (let i = from; i < to; i++) {
      const at = counters[values[i] >>> shift]++;
      sortedValues[at] = values[i];
      sortedPositions[at] = positions[i];
    }
    for (let i = 0; i < to - from; i++) counters[sortedValues[i] >>> shift] = 0;
  }
}
