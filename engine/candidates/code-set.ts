import { type Arena, heap } from '../../common/simd/heap.js';

/** The most codes that the kernels compare with directly. */
const FEW = 8;

/** Some of a segment's codes, as the kernels take them: a word, a lemma and a wildcard are each one of these. */
export class CodeSet {
  readonly address: number;
  /** How many codes are listed there; or minus the bound of a bitmap, whose bit at the bound is 0. */
  readonly size: number;

  constructor(codes: number[], arena: Arena) {
    const ints = arena.ints();
    if (codes.length <= FEW) {
      this.address = ints.reserve(FEW);
      this.size = codes.length;
      for (let i = 0; i < codes.length; i++) ints.set(i, codes[i]);
      return;
    }
    const bound = 1 + codes.reduce((a, b) => Math.max(a, b));
    this.address = ints.reserve((bound >> 5) + 1);
    this.size = -bound;
    heap.bytes.fill(0, this.address, this.address + (bound >> 3) + 1);
    for (const code of codes) heap.bytes[this.address + (code >> 3)] |= 1 << (code & 7);
  }
}
