/** Zeroed arrays of earlier tallies. To make and clear one takes longer than a short query does. */
const spares: Float64Array[] = [];
const MOST_SPARES = 4;

/** Counts by small number, at a cost that goes by how many are counted. */
export class Tally {
  /** Those that have a count. */
  readonly numbers: number[] = [];
  readonly counts: Float64Array;

  /** Every number is below `bound`. */
  constructor(bound: number) {
    const spare = spares.pop();
    this.counts = spare && spare.length >= bound ? spare : new Float64Array(bound);
  }

  add(number: number, count: number): void {
    if (this.counts[number] === 0) this.numbers.push(number);
    this.counts[number] += count;
  }

  /** The count of each of `numbers`. The tally is not used after this. */
  finish(): number[] {
    const { numbers, counts } = this;
    const finished = numbers.slice();
    for (let i = 0; i < numbers.length; i++) {
      finished[i] = counts[numbers[i]];
      counts[numbers[i]] = 0;
    }
    if (spares.length < MOST_SPARES) spares.push(counts);
    return finished;
  }
}
