/**
 * The two codings of up to 64 postings. Bits are taken from the low end of each byte, and both end on a whole byte.
 *
 *     rice   = (0{gap >> k} 1 gap:k code:codeBits)*
 *     packed = gapBits:u8 gap:gapBits* padding code:codeBits*
 *
 * A gap is a position less the one before. k is not stored: it follows from the count and from the range that the gaps
 * cover. Rice codes are shorter by about a bit and a half, and packed ones are decoded four times as fast.
 */
import { type ByteWriter, trailingZeros } from './bytes.js';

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

/** Reads the postings [from, to) that start at byte `start` and follow `base`, and returns the byte after them. */
export function readRice(
  view: DataView,
  start: number,
  positions: Int32Array,
  codes: Int32Array,
  from: number,
  to: number,
  base: number,
  range: number,
  codeBits: number,
): number {
  const k = riceBits(range, to - from);
  let position = base;
  const gapMask = (1 << k) - 1;
  const codeMask = (1 << codeBits) - 1;
  const fixedBits = 1 + k + codeBits;
  const isShort = fixedBits <= MAX_BITS - 6;
  let bit = 0;
  for (let i = from; i < to; i++) {
    let word = view.getInt32(start + (bit >> 3), true) >> (bit & 7);
    const length = trailingZeros(word) + fixedBits;
    // Where gaps are small, nearly every posting is within this one load.
    if (isShort && length <= MAX_BITS && word !== 0) {
      const rest = word >> (length - k - codeBits);
      position += ((length - fixedBits) << k) | (rest & gapMask);
      positions[i] = position;
      codes[i] = (rest >> k) & codeMask;
      bit += length;
      continue;
    }
    let high = 0;
    while (word === 0) {
      high += MAX_BITS;
      bit += MAX_BITS;
      word = view.getInt32(start + (bit >> 3), true) >> (bit & 7);
    }
    const zeros = trailingZeros(word);
    bit += zeros + 1;
    position += ((high + zeros) << k) | ((view.getInt32(start + (bit >> 3), true) >>> (bit & 7)) & gapMask);
    bit += k;
    positions[i] = position;
    codes[i] = (view.getInt32(start + (bit >> 3), true) >>> (bit & 7)) & codeMask;
    bit += codeBits;
  }
  return start + ((bit + 7) >> 3);
}

/** Like `readRice`, for the positions of a packed chunk. */
export function unpackGaps(
  view: DataView,
  start: number,
  positions: Int32Array,
  from: number,
  to: number,
  base: number,
): number {
  const bits = view.getUint8(start);
  const mask = (-1 >>> (32 - bits)) | 0;
  let position = base;
  let bit = 8;
  let i = from;
  for (const end = 2 * bits <= MAX_BITS ? to - 1 : from; i < end; i += 2, bit += 2 * bits) {
    const word = view.getInt32(start + (bit >> 3), true) >> (bit & 7);
    positions[i] = position = (position + (word & mask)) | 0;
    positions[i + 1] = position = (position + ((word >> bits) & mask)) | 0;
  }
  for (; i < to; i++, bit += bits) {
    positions[i] = position = (position + ((view.getInt32(start + (bit >> 3), true) >> (bit & 7)) & mask)) | 0;
  }
  return start + ((bit + 7) >> 3);
}

/** And for its codes. */
export function unpackCodes(
  view: DataView,
  start: number,
  codes: Int32Array,
  from: number,
  to: number,
  bits: number,
): number {
  const mask = (1 << bits) - 1;
  let bit = 0;
  let i = from;
  for (const end = 2 * bits <= MAX_BITS ? to - 1 : from; i < end; i += 2, bit += 2 * bits) {
    const word = view.getInt32(start + (bit >> 3), true) >> (bit & 7);
    codes[i] = word & mask;
    codes[i + 1] = (word >> bits) & mask;
  }
  for (; i < to; i++, bit += bits) codes[i] = (view.getInt32(start + (bit >> 3), true) >> (bit & 7)) & mask;
  return start + ((bit + 7) >> 3);
}
