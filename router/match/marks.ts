/**
 * What the indexes tell the matcher: for one short stretch of a document, a row of bits for each distinct query word,
 * set where the word stands. The rows after those of words say where each phrase starts.
 */
import { trailingZeros } from '../../common/format/bytes.js';
import { scratch } from './scratch.js';

export const NOWHERE = 2 ** 20;

export class Marks {
  /** The stretch's first position and its length. Offsets count from `base`. */
  base = 0;
  length = 0;
  private width = 0;
  /** A row starts at its number shifted by this. */
  private readonly rowShift: number;
  private readonly bits: Int32Array;

  /** At most 128 rows, and 2,001 positions: twice the widest window, plus one. */
  constructor(rows: number, maxLength: number) {
    this.rowShift = 32 - Math.clz32((maxLength - 1) >> 5);
    this.bits = scratch(rows << this.rowShift);
  }

  clear(rows: number, base: number, length: number): void {
    const width = (length + 31) >> 5;
    this.base = base;
    this.length = length;
    this.width = width;
    for (let row = 0; row < rows; row++) {
      for (let i = 0; i < width; i++) this.bits[(row << this.rowShift) + i] = 0;
    }
  }

  /** A position outside the stretch is ignored. */
  set(rows: number[], position: number): void {
    const offset = position - this.base;
    if (offset < 0 || offset >= this.length) return;
    for (let i = 0; i < rows.length; i++) this.bits[(rows[i] << this.rowShift) + (offset >> 5)] |= 1 << offset;
  }

  fill(row: number): void {
    for (let i = 0; i < this.width; i++)
      this.bits[(row << this.rowShift) + i] = -1 >>> Math.max(0, ((i + 1) << 5) - this.length);
  }

  unset(row: number, offset: number): void {
    this.bits[(row << this.rowShift) + (offset >> 5)] &= ~(1 << offset);
  }

  /** The first marked offset from `offset` on, or NOWHERE. */
  next(row: number, offset: number): number {
    let mask = -1 << offset;
    for (let i = offset >> 5; i < this.width; i++, mask = -1) {
      const bits = this.bits[(row << this.rowShift) + i] & mask;
      if (bits !== 0) return (i << 5) + trailingZeros(bits);
    }
    return NOWHERE;
  }

  /** The last marked offset up to `offset`, which is inside the stretch or negative; or -1. */
  previous(row: number, offset: number): number {
    let mask = -1 >>> (31 - (offset & 31));
    for (let i = offset >> 5; i >= 0; i--, mask = -1) {
      const bits = this.bits[(row << this.rowShift) + i] & mask;
      if (bits !== 0) return (i << 5) + 31 - Math.clz32(bits);
    }
    return -1;
  }

  /** Marks in `row` where the words of `phrase` follow one another within the stretch. A negative row is any word. */
  setPhrase(row: number, phrase: number[]): void {
    const starts = this.length - phrase.length + 1;
    for (let i = 0; i < this.width; i++) {
      const left = starts - (i << 5);
      let bits = left >= 32 ? -1 : left > 0 ? -1 >>> (32 - left) : 0;
      for (let word = 0; word < phrase.length && bits !== 0; word++) {
        if (phrase[word] >= 0) bits &= this.from(phrase[word], (i << 5) + word);
      }
      this.bits[(row << this.rowShift) + i] = bits;
    }
  }

  /** The 32 bits from `offset` on. */
  private from(row: number, offset: number): number {
    const i = offset >> 5;
    const low = i < this.width ? this.bits[(row << this.rowShift) + i] : 0;
    const high = i + 1 < this.width ? this.bits[(row << this.rowShift) + i + 1] : 0;
    return (low >>> offset) | ((high << 1) << (31 - (offset & 31)));
  }
}
