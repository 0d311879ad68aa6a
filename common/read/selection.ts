import { trailingZeros } from '../format/bytes.js';

/** Some of a segment's documents, as a bit for each. */
export class Selection {
  readonly documents: number;
  private readonly bits: Int32Array;

  constructor(documents: number) {
    this.documents = documents;
    this.bits = new Int32Array((documents >> 5) + 1);
  }

  add(ordinal: number): void {
    this.bits[ordinal >> 5] |= 1 << ordinal;
  }

  has(ordinal: number): boolean {
    return ((this.bits[ordinal >> 5] >> ordinal) & 1) === 1;
  }

  invert(): this {
    for (let i = 0; i < this.bits.length; i++) this.bits[i] = ~this.bits[i];
    this.bits[this.documents >> 5] &= ~(-1 << this.documents);
    return this;
  }

  keepAlso({ bits }: Selection): void {
    for (let i = 0; i < bits.length; i++) this.bits[i] &= bits[i];
  }

  /** The first from `ordinal` on, or `documents`. */
  next(ordinal: number): number {
    for (let i = ordinal >> 5, mask = -1 << ordinal; i < this.bits.length; i++, mask = -1) {
      if (this.bits[i] & mask) return (i << 5) + trailingZeros(this.bits[i] & mask);
    }
    return this.documents;
  }

  addAll({ bits }: Selection): void {
    for (let i = 0; i < bits.length; i++) this.bits[i] |= bits[i];
  }
}
