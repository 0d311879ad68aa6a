/**
 * The two codings of up to 64 postings. Bits are taken from the low end of each byte, and both end on a whole byte.
 *
 *     rice   = (0{gap >> k} 1 gap:k code:codeBits)*
 *     packed = gapBits:u8 gap:gapBits* padding code:codeBits*
 *
 * A gap is a position less the one before. k is not stored: it follows from the count and from the range that the gaps
 * cover. Rice codes are shorter by about a bit and a half, and packed ones are decoded eight at a time, by
 * `simd/assembly/postings.ts`.
 */
import type { ByteWriter } from './bytes.js';

/** A 32-bit load at any bit offset holds at least this many bits. */
const MAX_BITS = 24;

/** Gaps come in bursts, so the best k is below that of their mean. */
function riceBits(range: number, count: number): number {
  return Math.min(MAX_BITS, 31 - Math.clz32(((0.75 * range) / count) | 1));
}

/** Appends postings [from, to), whose positions are below `range`. */
export function writeRice(
  out: ByteWriter,
  positions: Int32Array,
  codes: Int32Array,
  from: number,
  to: number,
  range: number,
  codeBits: number,
): void {
  const k = riceBits(range, to - from);
  out.reserve((to - from) * 8 + (range >>> k) + 8);
  const view = out.view;
  const gapMask = (1 << k) - 1;
  const codeMask = (1 << codeBits) - 1;
  let at = out.length;
  let previous = 0;
  // `pending` holds the `used` bits of the byte at `at`. Each field stores four bytes and keeps the unfinished one.
  let pending = 0;
  let used = 0;
  for (let i = from; i < to; i++) {
    const gap = positions[i] - previous;
    previous += gap;
    for (used += gap >>> k; used > 7; used -= 8) {
      view.setUint8(at++, pending);
      pending = 0;
    }
    pending |= (((gap & gapMask) << 1) | 1) << used;
    used += k + 1;
    view.setInt32(at, pending, true);
    at += used >> 3;
    pending = used === 32 ? 0 : pending >>> (used & 24);
    used &= 7;

    pending |= (codes[i] & codeMask) << used;
    used += codeBits;
    view.setInt32(at, pending, true);
    at += used >> 3;
    pending >>>= used & 24;
    used &= 7;
  }
  view.setUint8(at, pending);
  out.length = used > 0 ? at + 1 : at;
}

const gaps = new Int32Array(64);

function pack(out: ByteWriter, values: Int32Array, from: number, to: number, bits: number): void {
  const { view } = out;
  const mask = -1 >>> (32 - bits);
  let at = out.length;
  for (let i = from, pending = 0, used = 0; i < to; i++) {
    pending |= (values[i] & mask) << used;
    used += bits;
    view.setInt32(at, pending, true);
    at += used >> 3;
    pending = used === 32 ? 0 : pending >>> (used & 24);
    used &= 7;
  }
  out.length += ((to - from) * bits + 7) >> 3;
}

/** Appends postings [from, to), which follow the position `base`. */
export function writePacked(
  out: ByteWriter,
  positions: Int32Array,
  codes: Int32Array,
  from: number,
  to: number,
  base: number,
  codeBits: number,
): void {
  let all = 1;
  for (let i = from, previous = base; i < to; previous = positions[i++]) {
    gaps[i - from] = positions[i] - previous;
    all |= gaps[i - from];
  }
  const gapBits = all >> MAX_BITS === 0 ? 32 - Math.clz32(all) : 32;
  out.byte(gapBits);
  out.reserve((to - from) * 8 + 8);
  pack(out, gaps, 0, to - from, gapBits);
  if (codeBits > 0) pack(out, codes, from, to, codeBits);
}
