/** The paper's simplified algorithm (§ 3): one queue and Processed flags. It is the kernel's point of comparison. */
import type { Range } from '../../common/api/types.js';
import { withRoom } from '../../common/format/bytes.js';
import { CODE_SHIFT, distanceSlot } from '../../common/format/distances.js';
import type { Records } from '../../worker/build/batch.js';

/** The queue spans 2·MaxDistance + 1 ≤ 31 positions, with at most 8 lemmas each. */
const RING = 256;
const MASK = RING - 1;
export const LEMMA_BITS = 12;

/**
 * Lacking Condition 7.4, it writes each posting of a key (f, s, s) twice, the
 * second time with the distances exchanged.
 */
export class Simplified {
  /** Three numbers for each posting: f << LEMMA_BITS | s, then t << CODE_SHIFT | code, then F.P. */
  output: Int32Array = new Int32Array(3 * 1024);
  postings = 0;

  private readonly positions = new Int32Array(RING);
  private readonly lemmas = new Int32Array(RING);
  private readonly processed = new Uint8Array(RING);
  private head = 0;
  private tail = 0;
  private first: Range = [0, 0];
  private second: Range = [0, 0];
  private maxDistance = 0;
  private codes: Int16Array = new Int16Array(0);

  /** Documents lie more than MaxDistance apart in D, so only its end needs a flush. */
  run({ positions, lemmas }: Records, first: Range, second: Range, maxDistance: number, codes: Int16Array): void {
    Object.assign(this, { first, second, maxDistance, codes, head: 0, tail: 0, postings: 0 });
    for (let i = 0; i < lemmas.length; i++) {
      while (this.head < this.tail && positions[i] - this.positions[this.head & MASK] > 2 * maxDistance) this.extract();
      const at = this.tail++ & MASK;
      this.positions[at] = positions[i];
      this.lemmas[at] = lemmas[i];
      this.processed[at] = 0;
    }
    while (this.head < this.tail) this.extract();
  }

  /** "Extract the first element from the queue". */
  private extract(): void {
    const { positions, lemmas, processed, head, tail } = this;
    const indexStart = this.first[0];
    const indexEnd = this.first[1];
    const reach = positions[head & MASK] + this.maxDistance;
    // Condition 2.
    for (let i = head; i < tail && positions[i & MASK] <= reach; i++) {
      const f = lemmas[i & MASK];
      if (processed[i & MASK] === 1 || f < indexStart || f > indexEnd) continue;
      this.emit(positions[i & MASK], f);
      processed[i & MASK] = 1;
    }
    this.head++;
  }

  private emit(position: number, f: number): void {
    const { positions, lemmas, head, tail, maxDistance, codes } = this;
    const groupStart = this.second[0];
    const groupEnd = this.second[1];
    let at = 3 * this.postings;
    const most = at + 3 * (tail - head) * (tail - head);
    if (most > this.output.length) this.output = withRoom(this.output, most);
    const { output } = this;
    for (let i = head; i < tail; i++) {
      const s = lemmas[i & MASK];
      const toSecond = positions[i & MASK] - position;
      // Condition 3.
      if (toSecond > maxDistance) break;
      if (toSecond < -maxDistance || toSecond === 0 || s < f || s < groupStart || s > groupEnd) continue;
      for (let j = head; j < tail; j++) {
        const t = lemmas[j & MASK];
        const toThird = positions[j & MASK] - position;
        // Condition 4.
        if (toThird > maxDistance) break;
        if (toThird < -maxDistance || toThird === 0 || toThird === toSecond || t < s) continue;
        const code = codes[distanceSlot(toSecond, toThird)];
        if (code < 0) continue;
        output[at++] = (f << LEMMA_BITS) | s;
        output[at++] = (t << CODE_SHIFT) | code;
        output[at++] = position;
      }
    }
    this.postings = at / 3;
  }
}
