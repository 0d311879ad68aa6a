/** Merges posting lists, and leaves out the postings of dropped documents. */

import type { IndexKind } from '../../common/api/types.js';
import { ByteWriter, withRoom } from '../../common/format/bytes.js';
import { type Postings, postingsOf } from '../../common/format/decoder.js';
import { denseFrequency, isDense, writeFrequencies } from '../../common/format/frequencies.js';
import type { ListFormats, ListKind } from '../../common/format/list-formats.js';
import { CHUNK, type ListFormat, LongListWriter, writePostings } from '../../common/format/postings.js';
import type { TableWriter } from '../../common/format/table.js';
import type { Holder, KeyOrder } from './key-order.js';

/** Keys of several components can have hundreds of postings at a position, so those are encoded as they come. */
const MAX_HELD_POSTINGS = 1024 * CHUNK;

/** The postings of one key, gathered from the segments in order. */
class MergedList {
  private count = 0;
  private positions: Int32Array = new Int32Array(CHUNK);
  private codes: Int32Array = new Int32Array(CHUNK);
  private readonly payloads = new ByteWriter();
  /** Has the postings before those held, if there are any. */
  private long: LongListWriter | undefined;

  /** Writes the list of the current key, and returns how many postings it has. */
  write(out: ByteWriter, { holders, count }: KeyOrder, format: ListFormat, kind: ListKind): number {
    let [postings, bytes] = [0, 0];
    for (let i = 0; i < count; i++) {
      postings += holders[i].scanner.count;
      bytes += holders[i].scanner.end - holders[i].scanner.start;
    }
    const isLong = postings > MAX_HELD_POSTINGS && format.codeBits >= 0;
    if (isLong) out.reserve(Math.ceil(1.1 * bytes));
    const room = isLong ? 2 * MAX_HELD_POSTINGS : postings;
    this.positions = withRoom(this.positions, room);
    this.codes = withRoom(this.codes, room);
    for (let i = 0; i < count; i++) {
      if (kind === 'document-level' && isDense(holders[i].scanner)) {
        this.appendDense(holders[i]);
        continue;
      }
      for (const some of postingsOf(holders[i].scanner, holders[i].part.formats[kind])) {
        this.append(holders[i], some, kind, format.hasPayload);
        if (isLong && this.count >= MAX_HELD_POSTINGS) this.flush(out, format, postings);
      }
    }
    return this.finish(out, format, kind);
  }

  private appendDense({ scanner, part }: Holder): void {
    for (let ordinal = 0; ordinal < part.formats['document-level'].universe; ordinal++) {
      const frequency = denseFrequency(scanner, ordinal);
      if (frequency === 0 || part.ordinals.of(ordinal) < 0) continue;
      this.positions[this.count] = part.ordinals.of(ordinal);
      this.codes[this.count++] = frequency - 1;
    }
  }

  private append({ scanner, part }: Holder, some: Postings, kind: ListKind, hasPayload: boolean): void {
    const { positions, codes } = this;
    const renumbering = kind === 'document-level' ? part.ordinals : part.positions;
    let { count } = this;
    let payload = hasPayload ? some.codes.reduce((start, length) => start - length, some.end) : 0;
    for (let i = 0; i < some.positions.length; i++) {
      const position = renumbering.of(some.positions[i]);
      const code = some.codes[i];
      if (hasPayload) payload += code;
      if (position < 0) continue;
      positions[count] = position;
      codes[count++] = code;
      if (hasPayload) this.payloads.append(scanner.bytes, payload - code, payload);
    }
    this.count = count;
  }

  private flush(out: ByteWriter, format: ListFormat, maxCount: number): void {
    this.long ??= new LongListWriter(out, format, maxCount);
    this.long.add(this.positions, this.codes, MAX_HELD_POSTINGS);
    this.positions.copyWithin(0, MAX_HELD_POSTINGS, this.count);
    this.codes.copyWithin(0, MAX_HELD_POSTINGS, this.count);
    this.count -= MAX_HELD_POSTINGS;
  }

  private finish(out: ByteWriter, format: ListFormat, kind: ListKind): number {
    const { count, positions, codes, long } = this;
    this.count = this.payloads.length = 0;
    this.long = undefined;
    if (long) {
      long.add(positions, codes, count);
      long.finish();
      return long.count;
    }
    if (count === 0) return 0;
    if (kind === 'document-level') writeFrequencies(out, format, positions, codes, count);
    else writePostings(out, format, positions, codes, 0, count, format.hasPayload ? this.payloads.bytes : undefined);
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
  const list = new MergedList();
  while (keys.next()) {
    const { key, keyLength } = keys.holders[0].scanner;
    const kind = kindOf(key, keyLength);
    if (!kind) continue;
    const count = list.write(table.list, keys, formats[kind], kind);
    if (count > 0) table.add(under ?? kind, key, keyLength, count, under ? 0 : count);
  }
}
