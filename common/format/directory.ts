/**
 * A part is what one segment holds of one index file: a table of lists, sorted by key and cut into blocks. Its
 * directory says which blocks there are, so a missing block is never taken for a key that does not exist.
 *
 *     part      = block* directory directoryLength:u32
 *     directory = blockCount:u32 entry* key* checksum:u32
 *     entry     = keyEnd:u32 length:u32 count:u32 checksum:u32
 *
 * An entry's key is the block's first. `count` is 0 for a block packed with short lists. A long list has blocks of its
 * own, each with the list's key and count, so its size is known without reading it. The directory's CRC-32 starts from
 * that of the part's name: one part cannot pass for another.
 */
import { crc32 } from 'node:zlib';
import { TrikeyError } from '../api/errors.js';
import { ByteWriter, viewOf } from './bytes.js';

const ENTRY_BYTES = 16;
const HEAD_BYTES = 6;

export interface PartId {
  segment: string;
  file: number;
}

export interface BlockId extends PartId {
  block: number;
  checksum: number;
}

export function partName({ segment, file }: PartId): string {
  return `${segment}/${file}`;
}

export function damaged(id: PartId | BlockId, fault: string): TrikeyError {
  const piece = 'block' in id ? `block ${id.block}` : 'the directory';
  return new TrikeyError('corrupt', `${piece} of index file ${id.file} in segment ${id.segment} ${fault}`);
}

export function checkBlock(id: BlockId, bytes: Uint8Array | undefined): Uint8Array {
  if (!bytes) throw damaged(id, 'is missing');
  if (crc32(bytes) !== id.checksum) throw damaged(id, 'fails its checksum');
  return bytes;
}

export class DirectoryWriter {
  private readonly entries = new ByteWriter();
  private readonly keys = new ByteWriter();

  add(key: Uint8Array, count: number, block: Uint8Array): void {
    this.keys.append(key);
    for (const field of [this.keys.length, block.length, count, crc32(block)]) this.entries.uint32(field);
  }

  /** Ends the part whose blocks `out` holds. */
  finish(id: PartId, out: ByteWriter): void {
    const start = out.length;
    out.uint32(this.entries.length / ENTRY_BYTES);
    out.append(this.entries.written());
    out.append(this.keys.written());
    out.uint32(crc32(out.bytes.subarray(start, out.length), crc32(partName(id))));
    out.uint32(out.length - start);
  }
}

/** A key's first bytes as one number, which sorts as they do. */
function headOf(key: string): number {
  let head = 0;
  for (let i = 0; i < HEAD_BYTES; i++) head = head * 256 + (i < key.length ? key.charCodeAt(i) : 0);
  return head;
}

export class Directory {
  readonly id: PartId;
  readonly bytes: Uint8Array;
  readonly blocks: number;
  private readonly view: DataView;
  private readonly keysStart: number;
  /** By block: the head of its key. Searching these touches a third of the memory that searching the keys does. */
  private heads: Float64Array | undefined;

  constructor(id: PartId, bytes: Uint8Array) {
    this.id = { segment: id.segment, file: id.file };
    this.bytes = bytes;
    this.view = viewOf(bytes);
    const end = bytes.length - 4;
    if (end < 4 || crc32(bytes.subarray(0, end), crc32(partName(id))) !== this.view.getUint32(end, true)) {
      throw damaged(this.id, 'fails its checksum');
    }
    this.blocks = this.view.getUint32(0, true);
    this.keysStart = 4 + this.blocks * ENTRY_BYTES;
  }

  /** The size of the whole part. */
  get partBytes(): number {
    let bytes = this.bytes.length + 4;
    for (let block = 0; block < this.blocks; block++) bytes += this.length(block);
    return bytes;
  }

  length(block: number): number {
    return this.view.getInt32(8 + block * ENTRY_BYTES, true);
  }

  count(block: number): number {
    return this.view.getInt32(12 + block * ENTRY_BYTES, true);
  }

  blockId(block: number): BlockId {
    const checksum = this.view.getUint32(16 + block * ENTRY_BYTES, true);
    return { segment: this.id.segment, file: this.id.file, block, checksum };
  }

  blockIds(): BlockId[] {
    return Array.from({ length: this.blocks }, (_, block) => this.blockId(block));
  }

  key(block: number): Uint8Array {
    return this.bytes.subarray(this.keyEnd(block - 1), this.keyEnd(block));
  }

  /** The block where the list of `key` starts if it exists, or -1 if it cannot. */
  find(key: string): number {
    const head = headOf(key);
    const block = this.firstFrom(key, head);
    if (block === this.blocks) return -1;
    const order = (this.heads as Float64Array)[block] - head || this.compare(block, key);
    return order <= 0 ? block : -1;
  }

  /** The first block that can hold a key from `key` on, or `blocks`. */
  firstFrom(key: string, head = headOf(key)): number {
    this.heads ??= this.readHeads();
    const { heads } = this;
    let low = 0;
    let high = this.blocks;
    // Seven probes at a time, whose waits for memory overlap, narrow it down to where the heads are equal.
    for (let step = high >> 3; step > 0; step >>= 3) {
      let [below, notAbove] = [0, 0];
      for (let i = 1; i < 8; i++) {
        below += Number(heads[low + i * step] < head);
        notAbove += Number(heads[low + i * step] <= head);
      }
      if (notAbove < 7) high = low + (notAbove + 1) * step;
      low += below * step;
    }
    while (low < high) {
      const middle = (low + high) >> 1;
      if (heads[middle] < head || (heads[middle] === head && this.compare(middle, key) < 0)) low = middle + 1;
      else high = middle;
    }
    if (low < this.blocks && heads[low] === head && this.compare(low, key) === 0) return low;
    return low > 0 && this.count(low - 1) === 0 ? low - 1 : low;
  }

  /** The block after the last one of the long list, or the packed block, that starts at `block`. */
  end(block: number): number {
    let end = block + 1;
    const count = this.count(block);
    if (count === 0) return end;
    while (end < this.blocks && this.count(end) === count && Buffer.compare(this.key(end), this.key(block)) === 0)
      end++;
    return end;
  }

  private readHeads(): Float64Array {
    const heads = new Float64Array(this.blocks);
    for (let block = 0; block < this.blocks; block++) {
      const end = this.keyEnd(block);
      for (let i = 0, at = this.keyEnd(block - 1); i < HEAD_BYTES; i++, at++) {
        heads[block] = heads[block] * 256 + (at < end ? this.bytes[at] : 0);
      }
    }
    return heads;
  }

  private keyEnd(block: number): number {
    return this.keysStart + (block < 0 ? 0 : this.view.getInt32(4 + block * ENTRY_BYTES, true));
  }

  private compare(block: number, key: string): number {
    const start = this.keyEnd(block - 1);
    const length = this.keyEnd(block) - start;
    for (let i = 0, end = Math.min(length, key.length); i < end; i++) {
      const difference = this.bytes[start + i] - key.charCodeAt(i);
      if (difference !== 0) return difference;
    }
    return length - key.length;
  }
}

/** The directory of a whole part, checked. */
export function directoryOf(id: PartId, part: Uint8Array): Directory {
  const end = part.length - 4;
  const length = end < 0 ? 0 : viewOf(part).getUint32(end, true);
  return new Directory(id, part.subarray(Math.max(0, end - length), end));
}

export function splitPart(id: PartId, part: Uint8Array): { directory: Directory; blocks: Uint8Array[] } {
  const directory = directoryOf(id, part);
  const blocks: Uint8Array[] = [];
  for (let block = 0, at = 0; block < directory.blocks; block++) {
    blocks.push(part.subarray(at, at + directory.length(block)));
    at += directory.length(block);
  }
  return { directory, blocks };
}
