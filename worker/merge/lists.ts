/** Merges posting lists, and leaves out the postings of dropped documents. */

import type { IndexKind } from '../../common/api/types.js';
import { ByteWriter } from '../../common/format/bytes.js';
import { PostingDecoder } from '../../common/format/decoder.js';
import { denseFrequency, isDense, writeFrequencies } from '../../common/format/frequencies.js';
import type { ListFormats, ListKind } from '../../common/format/list-formats.js';
import { CHUNK, type ListFormat, LongListWriter, packPostings } from '../../common/format/postings.js';
import type { TableWriter } from '../../common/format/table.js';
import { type Arena, heap, type Ints, withArena } from '../../common/simd/heap.js';
import { kernels } from '../../common/simd/kernels.js';
import type { Renumbering } from './input.js';
import type { Holder, KeyOrder } from './key-order.js';

const CHUNKS_AT_ONCE = 64;
/** Lists whose codes have a fixed width are encoded as they come, so their postings stay in the processor's cache. */
const MAX_HELD_POSTINGS = CHUNKS_AT_ONCE * CHUNK;

/** The postings of one key, gathered from the segments in order. */
class MergedList {
  private count = 0;
  private readonly positions: Ints;
  private readonly codes: Ints;
  private readonly decoder: PostingDecoder;
  private readonly payloads = new ByteWriter();
  /** Has the postings before those held, if there are any. */
  private long: LongListWriter | undefined;

  constructor(arena: Arena) {
    this.positions = arena.ints();
    this.codes = arena.ints();
    this.decoder = new PostingDecoder(arena);
  }

  /** Writes the list of the current key, and returns how many postings it has. */
  write(out: ByteWriter, { holders, count }: KeyOrder, format: ListFormat, kind: ListKind): number {
    let postings = 0;
    let bytes = 0;
    for (let i = 0; i < count; i++) {
      postings += holders[i].scanner.count;
      bytes += holders[i].scanner.end - holders[i].scanner.start;
    }
    const isLong = postings > MAX_HELD_POSTINGS && format.codeBits >= 0;
    if (isLong) out.reserve(Math.ceil(1.1 * bytes));
    const room = isLong ? 3 * MAX_HELD_POSTINGS : postings;
    this.positions.reserve(room);
    this.codes.reserve(room);
    const step = format.hasPayload ? 1 : CHUNKS_AT_ONCE;
    for (let i = 0; i < count; i++) {
      const { scanner, part } = holders[i];
      if (kind === 'document-level' && isDense(scanner)) {
        this.appendDense(holders[i]);
        continue;
      }
      const { chunks } = this.decoder.open(scanner, part.formats[kind], true);
      for (let first = 0; first < chunks; first += step) {
        this.decoder.decode(first, Math.min(first + step, chunks) - 1);
        this.append(kind === 'document-level' ? part.ordinals : part.positions, format);
        if (isLong && this.count > MAX_HELD_POSTINGS) this.flush(out, format, postings);
      }
    }
    return this.finish(out, format, kind);
  }

  private appendDense({ scanner, part }: Holder): void {
    for (let ordinal = 0; ordinal < part.formats['document-level'].universe; ordinal++) {
      const frequency = denseFrequency(scanner, ordinal);
      if (frequency === 0 || part.ordinals.of(ordinal) < 0) continue;
      this.positions.set(this.count, part.ordinals.of(ordinal));
      this.codes.set(this.count++, frequency - 1);
    }
  }

  /** Takes what has just been decoded. */
  private append(renumbering: Renumbering, { hasPayload }: ListFormat): void {
    const { positions, codes } = this.decoder;
    const { offset } = renumbering;
    if (offset !== undefined && !hasPayload) {
      const at = 4 * this.count;
      const { length } = positions;
      kernels.movePostings(
        positions.address,
        codes.address,
        length,
        offset,
        this.positions.address + at,
        this.codes.address + at,
      );
      this.count += length;
      return;
    }
    for (let i = 0; i < positions.length; i++) {
      const position = renumbering.of(positions.at(i));
      if (position < 0) continue;
      let code = codes.at(i);
      if (hasPayload) {
        const end = i + 1 < positions.length ? codes.at(i + 1) : this.decoder.stagedEnd;
        this.payloads.append(heap.bytes, code, end);
        code = end - code;
      }
      this.positions.set(this.count, position);
      this.codes.set(this.count++, code);
    }
  }

  private flush(out: ByteWriter, format: ListFormat, maxCount: number): void {
    const { address: positions } = this.positions;
    const { address: codes } = this.codes;
    const whole = this.count & -CHUNK;
    this.long ??= new LongListWriter(out, format.codeBits, maxCount);
    this.long.add(positions, codes, whole);
    this.count -= whole;
    kernels.movePostings(positions + 4 * whole, codes + 4 * whole, this.count, 0, positions, codes);
  }

  private finish(out: ByteWriter, format: ListFormat, kind: ListKind): number {
    const { count, positions, codes, long } = this;
    this.count = this.payloads.length = 0;
    this.long = undefined;
    if (long) {
      long.add(positions.address, codes.address, count);
      long.finish();
      return long.count;
    }
    if (count === 0) return 0;
    if (kind === 'document-level') writeFrequencies(out, format, positions.address, codes.address, count);
    else
      packPostings(
        out,
        format,
        positions.address,
        codes.address,
        count,
        format.hasPayload ? this.payloads.bytes : undefined,
      );
    return count;
  }
}

/** `formats` are those of the result. A key without a kind is left out. Lists that `stats` has `under` another kind add no postings to it. */
export function mergeLists(
  table: TableWriter,
  keys: KeyOrder,
  formats: ListFormats,
  kindOf: (key: Uint8Array, keyLength: number) => ListKind | undefined,
  under?: IndexKind,
): void {
  withArena((arena) => {
    const list = new MergedList(arena);
    while (keys.next()) {
      const { key, keyLength } = keys.holders[0].scanner;
      const kind = kindOf(key, keyLength);
      if (!kind) continue;
      const count = list.write(table.list, keys, formats[kind], kind);
      if (count > 0) table.add(under ?? kind, key, keyLength, count, under ? 0 : count);
    }
  });
}
