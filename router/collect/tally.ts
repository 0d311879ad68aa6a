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

  /** It is not used after this. */
  release(): void {
    for (const number of this.numbers) this.counts[number] = 0;
    if (spares.length < MOST_SPARES) spares.push(this.counts);
  }
}
