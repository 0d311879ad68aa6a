/**
 * The layout of every posting list. A posting is a position, which never falls, and a code of a few bits whose meaning
 * depends on the index.
 *
 *     list  = [codeBits:u8] (rice [payload*] | skip+ chunk+)   codeBits only where the format leaves it open
 *     skip  = lastPosition:u32 chunkEnd:u32                    one for each chunk
 *     chunk = packed [payload*]                                a payload is `code` bytes long
 *
 * A list of up to 64 postings is `rice` of `chunks.ts`, over the whole universe. A longer one has chunks of 64. The
 * count is kept by the table that holds the list.
 */
import type { ByteWriter } from './bytes.js';
import { writePacked, writeRice } from './chunks.js';

export const CHUNK_SHIFT = 6;
export const CHUNK = 1 << CHUNK_SHIFT;
export const SKIP_BYTES = 8;

export interface ListFormat {
  /** Positions are below this. */
  universe: number;
  /** -1 lets each list take as many bits as its largest code needs. */
  codeBits: number;
  hasPayload: boolean;
  /** As in format 1: each chunk is `rice`, over the range from the last one's end to its own. Never written. */
  hasRiceChunks: boolean;
}

/** An encoded list. At least four bytes can be read after its end. */
export interface StoredList {
  count: number;
  bytes: Uint8Array;
  view: DataView;
  start: number;
  end: number;
}

function skipBytes(count: number): number {
  return Math.ceil(count / CHUNK) * SKIP_BYTES;
}

/** Appends postings [from, to). Bits of a code above `codeBits` are dropped. `payloads` holds theirs, end to end. */
export function writePostings(
  out: ByteWriter,
  format: ListFormat,
  positions: Int32Array,
  codes: Int32Array,
  from: number,
  to: number,
  payloads?: Uint8Array,
): void {
  let codeBits = format.codeBits;
  if (codeBits < 0) {
    let all = 0;
    for (let i = from; i < to; i++) all |= codes[i];
    codeBits = 32 - Math.clz32(all);
    out.byte(codeBits);
  }
  const single = to - from <= CHUNK;
  let skip = out.length;
  if (!single) {
    out.reserve(skipBytes(to - from));
    out.length += skipBytes(to - from);
  }
  const firstChunk = out.length;
  for (let start = from, base = 0, payloadAt = 0; start < to; start += CHUNK) {
    const end = Math.min(start + CHUNK, to);
    const last = positions[end - 1];
    if (single) writeRice(out, positions, codes, start, end, format.universe, codeBits);
    else writePacked(out, positions, codes, start, end, base, codeBits);
    if (payloads) {
      const payloadStart = payloadAt;
      for (let i = start; i < end; i++) payloadAt += codes[i];
      out.append(payloads, payloadStart, payloadAt);
    }
    if (single) return;
    out.view.setInt32(skip, last, true);
    out.view.setInt32(skip + 4, out.length - firstChunk, true);
    skip += SKIP_BYTES;
    base = last;
  }
}

/** Writes a list of several chunks a stretch at a time, as `writePostings` would at once. Codes are of fixed width. */
export class LongListWriter {
  count = 0;
  private readonly out: ByteWriter;
  private readonly codeBits: number;
  private readonly start: number;
  private readonly firstChunk: number;
  private base = 0;

  /** It may get fewer than `maxCount` postings. */
  constructor(out: ByteWriter, { codeBits }: ListFormat, maxCount: number) {
    this.out = out;
    this.codeBits = codeBits;
    this.start = out.length;
    out.reserve(skipBytes(maxCount));
    out.length += skipBytes(maxCount);
    this.firstChunk = out.length;
  }

  /** Only the last stretch may end within a chunk. */
  add(positions: Int32Array, codes: Int32Array, count: number): void {
    const { out } = this;
    for (let from = 0; from < count; from += CHUNK) {
      const to = Math.min(from + CHUNK, count);
      const last = positions[to - 1];
      const skip = this.start + skipBytes(this.count + from);
      writePacked(out, positions, codes, from, to, this.base, this.codeBits);
      out.view.setInt32(skip, last, true);
      out.view.setInt32(skip + 4, out.length - this.firstChunk, true);
      this.base = last;
    }
    this.count += count;
  }

  finish(): void {
    const { out, firstChunk } = this;
    const skipsEnd = this.start + skipBytes(this.count);
    out.bytes.copyWithin(skipsEnd, firstChunk, out.length);
    out.length -= firstChunk - skipsEnd;
  }
}

/** No list's chunks start later than this, so its first so many bytes are enough to find any of them. */
export function headBytes(count: number): number {
  return 1 + skipBytes(count);
}
