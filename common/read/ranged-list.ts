import { viewOf } from '../format/bytes.js';
import type { Directory } from '../format/directory.js';
import type { StoredList } from '../format/postings.js';
import { longList } from '../format/table.js';

/** Reading on through a list doubles the blocks fetched at once, up to this many. */
const MAX_AHEAD = 16;

/** A list of several blocks, whose bytes are filled in as they are fetched. Blocks are counted from its first. */
export class RangedList {
  readonly list: StoredList;
  readonly firstBlock: number;
  readonly blocks: number;
  /** Of each block but the last. */
  private readonly blockBytes: number;
  private missing: number;
  private readonly present: Uint8Array;

  constructor(directory: Directory, firstBlock: number, endBlock: number) {
    this.firstBlock = firstBlock;
    this.blocks = this.missing = endBlock - firstBlock;
    this.blockBytes = directory.length(firstBlock);
    this.present = new Uint8Array(this.blocks);
    // The system gives memory only to the pages that are written.
    const bytes = Buffer.allocUnsafeSlow((this.blocks - 1) * this.blockBytes + directory.length(endBlock - 1));
    this.list = longList(bytes, viewOf(bytes), directory.count(firstBlock));
  }

  get isWhole(): boolean {
    return this.missing === 0;
  }

  /** Whether bytes [from, to) are here. */
  has(from: number, to: number): boolean {
    for (let block = this.blockOf(from); block <= this.blockOf(to - 1); block++)
      if (this.present[block] === 0) return false;
    return true;
  }

  /** The blocks to fetch for bytes [from, to), and after them as many as have been read in a row up to there. */
  blocksFor(from: number, to: number): number[] {
    const first = this.blockOf(from);
    let behind = 0;
    while (behind < MAX_AHEAD && this.present[first - behind - 1] === 1) behind++;
    const wanted: number[] = [];
    for (let block = first, last = Math.min(this.blockOf(to - 1) + behind, this.blocks - 1); block <= last; block++) {
      if (this.present[block] === 0) wanted.push(block);
    }
    return wanted;
  }

  fill(block: number, bytes: Uint8Array): void {
    if (this.present[block] === 1) return;
    this.list.bytes.set(bytes, block * this.blockBytes);
    this.present[block] = 1;
    this.missing--;
  }

  private blockOf(offset: number): number {
    return Math.floor(offset / this.blockBytes);
  }
}
