/**
 * The layout of every posting list. A posting is a position, which never falls, and a code of a few bits whose meaning
 * depends on the index.
 *
 *     list  = [codeBits:u8] (rice [payload*] | skip+ chunk+)   codeBits only where the format leaves it open
 *     skip  = lastPosition:u32 chunkEnd:u32                    one for each chunk
 *     chunk = packed [payload*]                                a payload is `code` bytes long
 *     rice   = (0{gap >> k} 1 gap:k code:codeBits)*
 *     packed = gapBits:u8 gap:gapBits* padding code:codeBits*
 *
 * A list of up to 64 postings is `rice`, and a longer one has chunks of 64. The count is kept by the table that holds the list.
 *
 * Bits are taken from the low end of each byte, and both codings end on a whole byte. A gap is a position less the one
 * before. k is not stored: it follows from the count and the universe. Rice codes are shorter by about a bit and a half, and
 * packed ones are decoded eight at a time.
 */
import type { Address } from '../simd/build-kernels.js';
import { allocate, heap, Ints } from '../simd/heap.js';
import { kernels } from '../simd/kernels.js';
import type { ByteWriter } from './bytes.js';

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

/** The kernels encode so many postings at a time, into `PACKED` and `SKIPS`. */
const STRETCH = 64 * CHUNK;
const PACKED = allocate(8 * STRETCH);
const SKIPS = allocate(skipBytes(STRETCH));
const staged = { positions: new Ints(), codes: new Ints() };

function payloadBytes(codes: Address, count: number): number {
  let bytes = 0;
  for (let i = 0; i < count; i++) bytes += heap.ints[(codes >> 2) + i];
  return bytes;
}

/** Appends a list from the kernels' memory. Bits of a code above `codeBits` are dropped. `payloads` holds theirs, end to end. */
export function packPostings(
  out: ByteWriter,
  format: ListFormat,
  positions: Address,
  codes: Address,
  count: number,
  payloads?: Uint8Array,
): void {
  let { codeBits } = format;
  if (codeBits < 0) {
    codeBits = 32 - Math.clz32(kernels.unionOfBits(codes, count));
    out.byte(codeBits);
  }
  if (count > CHUNK) {
    const writer = new LongListWriter(out, codeBits, count);
    writer.add(positions, codes, count, payloads);
    return;
  }
  out.append(heap.bytes, PACKED, PACKED + kernels.packRice(positions, codes, count, format.universe, codeBits, PACKED));
  if (payloads) out.append(payloads, 0, payloadBytes(codes, count));
}

/** The same for the first `count` postings of arrays that are not in the kernels' memory. */
export function writePostings(
  out: ByteWriter,
  format: ListFormat,
  positions: Int32Array,
  codes: Int32Array,
  count: number,
  payloads?: Uint8Array,
): void {
  const first = staged.positions.reserve(count);
  const firstCode = staged.codes.reserve(count);
  const { ints } = heap;
  for (let i = 0; i < count; i++) {
    ints[(first >> 2) + i] = positions[i];
    ints[(firstCode >> 2) + i] = codes[i];
  }
  packPostings(out, format, first, firstCode, count, payloads);
}

/** Writes a list of several chunks, some at a time. */
export class LongListWriter {
  count = 0;
  private readonly out: ByteWriter;
  private readonly codeBits: number;
  private readonly start: number;
  private readonly firstChunk: number;
  private base = 0;

  /** It may get fewer than `maxCount` postings, and then needs `finish`. */
  constructor(out: ByteWriter, codeBits: number, maxCount: number) {
    this.out = out;
    this.codeBits = codeBits;
    this.start = out.length;
    out.reserve(skipBytes(maxCount));
    out.length += skipBytes(maxCount);
    this.firstChunk = out.length;
  }

  /** Only the last postings may end within a chunk. */
  add(positions: Address, codes: Address, count: number, payloads?: Uint8Array): void {
    const { out, codeBits, firstChunk } = this;
    const step = payloads ? CHUNK : STRETCH;
    for (let from = 0, payload = 0; from < count; from += step) {
      const size = Math.min(step, count - from);
      const offset = out.length - firstChunk;
      const own = codes + 4 * from;
      const length = kernels.packChunks(positions + 4 * from, own, size, this.base, codeBits, offset, SKIPS, PACKED);
      out.append(heap.bytes, PACKED, PACKED + length);
      if (payloads) {
        const end = payload + payloadBytes(own, size);
        out.append(payloads, payload, end);
        heap.ints[(SKIPS >> 2) + 1] = out.length - firstChunk;
        payload = end;
      }
      for (let i = 0, at = this.start + skipBytes(this.count); 4 * i < skipBytes(size); i++, at += 4)
        out.view.setInt32(at, heap.ints[(SKIPS >> 2) + i], true);
      this.base = heap.ints[(positions >> 2) + from + size - 1];
      this.count += size;
    }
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
