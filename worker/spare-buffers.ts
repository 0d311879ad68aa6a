import { collectGarbage } from '../common/runtime/garbage.js';

const KEPT_MS = 2000;
/** Less is allocated as usual. */
const LEAST_BYTES = 2 ** 20;

/**
 * The memory of parts that have been stored or merged, for later ones. The system takes about as long to provide fresh
 * memory as a kernel does to fill it. It is shared, so it goes to a thread and back without a copy.
 */
export class SpareBuffers {
  private readonly spare: SharedArrayBuffer[] = [];
  private readonly timer = setTimeout(() => this.spare.splice(0).length > 0 && collectGarbage(), KEPT_MS).unref();

  /** `take` gives `work` at least so many bytes, of any contents, which are its own until it ends. */
  async lend<T>(work: (take: (bytes: number) => Uint8Array) => Promise<T>): Promise<T> {
    const lent: SharedArrayBuffer[] = [];
    const result = await work((bytes) => {
      if (bytes < LEAST_BYTES) return new Uint8Array(Math.ceil(bytes));
      return new Uint8Array(lent[lent.push(this.take(bytes)) - 1]);
    });
    // After a failure they are not taken back, since a thread may still be writing to them.
    this.spare.push(...lent);
    this.spare.sort((a, b) => a.byteLength - b.byteLength);
    if (lent.length > 0) this.timer.refresh();
    return result;
  }

  private take(bytes: number): SharedArrayBuffer {
    const at = this.spare.findIndex(({ byteLength }) => byteLength >= bytes && byteLength <= 3 * bytes);
    if (at >= 0) return this.spare.splice(at, 1)[0];
    // So all of them together stay about as large as what is in use. Room that is never written to costs nothing.
    for (let dropped = 0; dropped < bytes && this.spare.length > 0; ) dropped += this.spare.shift()?.byteLength ?? 0;
    return new SharedArrayBuffer(Math.ceil(1.25 * bytes));
  }
}
