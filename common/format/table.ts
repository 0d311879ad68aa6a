/**
 * The blocks of a part. Half of all keys have one posting, and a LevelDB put for each would cost more than making
 * them, so short lists are packed together.
 *
 *     packed block = entry* 0:u32
 *     entry        = lengths suffix size list
 *     lengths      = shared:u4 suffixLength:u4 | 0 shared:varint suffixLength:varint
 *     size         = count:u3 length:u5 | 0:u3 count:u5 length:varint | 0 count:varint length:varint
 *     long list    = list 0:u32                 cut into blocks of 64 KiB
 *
 * A key is `shared` bytes of the key before it in the block, then `suffix`. The zeros let a decoder read whole words.
 */
import type { IndexKind, IndexSize } from '../api/types.js';
import { ByteReader, ByteWriter, compareBytes, viewOf } from './bytes.js';
import { type Directory, DirectoryWriter, directoryOf, type PartId } from './directory.js';
import { keyBytes, keyString } from './keys.js';
import type { StoredList } from './postings.js';

const PACKED_BLOCK_BYTES = 4096;
/** A block is searched from its start, and could hold 500 of the shortest lists. */
const PACKED_BLOCK_LISTS = 64;
/** A list of at least this many bytes is long. */
export const LONG_LIST_BYTES = 1536;
const LONG_BLOCK_BYTES = 65_536;
const PADDING = 4;
/** The longest id fits: 4,096 characters of three bytes. */
export const MAX_KEY_BYTES = 12_300;

const SCRATCH_KEY = Buffer.alloc(MAX_KEY_BYTES);

export interface BuiltPart {
  bytes: Uint8Array;
  sizes: IndexSize[];
}

export class TableWriter {
  /** The caller encodes a list here, then calls `add`. */
  readonly list = new ByteWriter();
  private readonly out: ByteWriter;
  private readonly directory = new DirectoryWriter();
  private readonly sizes = new Map<IndexKind, IndexSize>();
  private size: IndexSize | undefined;
  private readonly lastKey = new Uint8Array(MAX_KEY_BYTES);
  private lastKeyLength = 0;
  private firstKey: Uint8Array = new Uint8Array(0);
  private blockStart = 0;
  private blockLists = 0;

  /** The part is written in `room` for as long as it fits. */
  constructor(room?: Uint8Array) {
    this.out = new ByteWriter(room);
  }

  /** Stores `list` under a key greater than all before it, and empties `list`. `count` is at least 1. */
  add(kind: IndexKind, key: Uint8Array, keyLength: number, count: number, postings = count): void {
    const before = this.out.length;
    if (this.list.length >= LONG_LIST_BYTES) this.addLong(key.subarray(0, keyLength), count);
    else this.addPacked(key, keyLength, count);
    this.list.length = 0;

    if (this.size?.kind !== kind) {
      this.size = this.sizes.get(kind) ?? { kind, keys: 0, postings: 0, bytes: 0 };
      this.sizes.set(kind, this.size);
    }
    this.size.keys++;
    this.size.postings += postings;
    this.size.bytes += this.out.length - before;
  }

  finish(id: PartId): BuiltPart {
    const before = this.out.length;
    this.endPackedBlock();
    this.directory.finish(id, this.out);
    // The directory is charged to the kinds in proportion, so that the sizes add up to the part.
    const sizes = [...this.sizes.values()];
    for (const size of sizes) size.bytes = Math.round((size.bytes * this.out.length) / before);
    return { bytes: this.out.written(), sizes };
  }

  private addPacked(key: Uint8Array, keyLength: number, count: number): void {
    const { out, lastKey, list } = this;
    let shared = 0;
    if (out.length === this.blockStart) this.firstKey = Uint8Array.from(key.subarray(0, keyLength));
    else while (shared < this.lastKeyLength && lastKey[shared] === key[shared]) shared++;
    const suffix = keyLength - shared;
    if (shared < 16 && suffix < 16) {
      out.byte((shared << 4) | suffix);
    } else {
      out.byte(0);
      out.varint(shared);
      out.varint(suffix);
    }
    out.append(key, shared, keyLength);
    for (let i = shared; i < keyLength; i++) lastKey[i] = key[i];
    this.lastKeyLength = keyLength;
    if (count < 8 && list.length < 32) {
      out.byte((count << 5) | list.length);
    } else {
      out.byte(count < 32 ? count : 0);
      if (count >= 32) out.varint(count);
      out.varint(list.length);
    }
    out.append(list.bytes, 0, list.length);
    if (++this.blockLists === PACKED_BLOCK_LISTS || out.length - this.blockStart >= PACKED_BLOCK_BYTES)
      this.endPackedBlock();
  }

  private endPackedBlock(): void {
    if (this.out.length === this.blockStart) return;
    this.blockLists = 0;
    this.out.uint32(0);
    this.directory.add(this.firstKey, 0, this.out.bytes.subarray(this.blockStart, this.out.length));
    this.blockStart = this.out.length;
  }

  private addLong(key: Uint8Array, count: number): void {
    const out = this.out;
    this.endPackedBlock();
    out.append(this.list.bytes, 0, this.list.length);
    out.uint32(0);
    for (let at = this.blockStart; at < out.length; at += LONG_BLOCK_BYTES) {
      this.directory.add(key, count, out.bytes.subarray(at, Math.min(at + LONG_BLOCK_BYTES, out.length)));
    }
    this.blockStart = out.length;
  }
}

/** Steps through the lists of a packed block, which lies in `bytes` up to `blockEnd`. */
export class BlockScanner {
  readonly key: Uint8Array;
  keyLength = 0;
  count = 0;
  start = 0;
  end = 0;
  protected blockEnd: number;
  protected readonly reader: ByteReader;

  /** `key` has room for any key. */
  constructor(bytes: Uint8Array, key: Uint8Array) {
    this.key = key;
    this.blockEnd = bytes.length;
    this.reader = new ByteReader(bytes);
  }

  next(): boolean {
    const { reader, key } = this;
    const { bytes } = reader;
    if (reader.at >= this.blockEnd - PADDING) return false;
    const lengths = bytes[reader.at++];
    const shared = lengths === 0 ? reader.varint() : lengths >> 4;
    this.keyLength = shared + (lengths === 0 ? reader.varint() : lengths & 15);
    for (let i = shared; i < this.keyLength; i++) key[i] = bytes[reader.at++];
    const size = bytes[reader.at++];
    const count = size >> 5 || size || reader.varint();
    return this.take(count, size < 32 ? reader.varint() : size & 31);
  }

  protected take(count: number, length: number): true {
    this.count = count;
    this.start = this.reader.at;
    this.end = this.start + length;
    this.reader.at = this.end;
    return true;
  }
}

/** The lists of a packed block whose keys start with `prefix`, each with the rest of its key. */
export function listsIn(
  { bytes, view }: Pick<StoredList, 'bytes' | 'view'>,
  prefix: string,
  isWhole = false,
): [string, StoredList][] {
  const found: [string, StoredList][] = [];
  for (const lists = new BlockScanner(bytes, SCRATCH_KEY); lists.next(); ) {
    const { keyLength, count, start, end } = lists;
    let same = 0;
    while (same < keyLength && SCRATCH_KEY[same] === prefix.charCodeAt(same)) same++;
    if (same === prefix.length && (!isWhole || same === keyLength))
      found.push([
        same < keyLength ? SCRATCH_KEY.toString('latin1', same, keyLength) : '',
        { count, bytes, view, start, end },
      ]);
    else if (same < keyLength && !(SCRATCH_KEY[same] < prefix.charCodeAt(same))) break;
  }
  return found;
}

/** The list of `key` in a packed block. */
export function findInBlock(block: Pick<StoredList, 'bytes' | 'view'>, key: string): StoredList | undefined {
  return listsIn(block, key, true)[0]?.[1];
}

/** The bytes of a list that is no posting list. */
export function bytesOf({ bytes, start, end }: StoredList): Uint8Array {
  return bytes.subarray(start, end);
}

/** A long list, from its blocks joined together. */
export function longList(bytes: Uint8Array, view: DataView, count: number): StoredList {
  return { count, bytes, view, start: 0, end: bytes.length - PADDING };
}

/** Steps through the lists of a whole part whose keys start with `prefix`, in key order. It is the current list. */
export class TableScanner extends BlockScanner implements StoredList {
  readonly bytes: Uint8Array;
  readonly view: DataView;

  private readonly prefix: Uint8Array;
  private readonly directory: Directory;
  private nextBlock = 0;

  constructor(id: PartId, part: Uint8Array, prefix = '') {
    super(part, new Uint8Array(MAX_KEY_BYTES));
    this.directory = directoryOf(id, part);
    this.bytes = part;
    this.view = viewOf(part);
    this.prefix = keyBytes(prefix);
    this.blockEnd = 0;
    for (const first = this.directory.firstFrom(prefix); this.nextBlock < first; ) {
      this.blockEnd += this.directory.length(this.nextBlock++);
    }
    this.reader.at = this.blockEnd;
  }

  /** The key after the prefix. */
  get suffix(): string {
    return keyString(this.key, this.prefix.length, this.keyLength);
  }

  override next(): boolean {
    const { key, prefix } = this;
    while (this.step()) {
      const order = compareBytes(key, 0, Math.min(this.keyLength, prefix.length), prefix, 0, prefix.length);
      if (order >= 0) return order === 0;
    }
    return false;
  }

  private step(): boolean {
    const { reader, directory } = this;
    if (reader.at >= this.blockEnd - PADDING) {
      if (this.nextBlock === directory.blocks) return false;
      const block = this.nextBlock;
      reader.at = this.blockEnd;
      for (const end = directory.end(block); this.nextBlock < end; )
        this.blockEnd += directory.length(this.nextBlock++);
      if (directory.count(block) > 0) {
        this.key.set(directory.key(block));
        this.keyLength = directory.key(block).length;
        return this.take(directory.count(block), this.blockEnd - PADDING - reader.at);
      }
    }
    return super.next();
  }
}
