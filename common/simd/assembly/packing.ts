/** Encodes the chunks of `format/postings.ts`, and the pages of `format/forward.ts`. */
import { get, put } from './arrays';

const CHUNK = 64;
/** A 32-bit load at any bit offset holds at least this many bits. */
const MAX_BITS = 24;
/** A chunk's gaps or codes, and then zeros. */
const VALUES = memory.data(4 * CHUNK + 32, 16);

export function unionOfBits(values: usize, count: i32): i32 {
  let all = 0;
  for (let i = 0; i < count; i++) all |= get(values, i);
  return all;
}

export function packRice(positions: usize, codes: usize, count: i32, range: i32, codeBits: i32, out: usize): i32 {
  // Gaps come in bursts, so the best k is below that of their mean.
  const k = min(MAX_BITS, 31 - clz(i32((0.75 * f64(range)) / f64(count)) | 1));
  let at = out;
  // `pending` holds the `used` bits of the byte at `at`. Each posting stores eight bytes and keeps the unfinished one.
  let pending: u64 = 0;
  let used = 0;
  for (let i = 0, previous = 0; i < count; i++) {
    const gap = get(positions, i) - previous;
    previous += gap;
    for (used += gap >>> k; used > 14; used -= 8) {
      store<u8>(at++, pending);
      pending = 0;
    }
    const code = u64(get(codes, i) & ((1 << codeBits) - 1));
    pending |= ((code << u64(k + 1)) | u64(((gap & ((1 << k) - 1)) << 1) | 1)) << u64(used);
    used += k + 1 + codeBits;
    store<u64>(at, pending);
    at += used >> 3;
    pending >>= u64(used & 56);
    used &= 7;
  }
  return i32(at - out) + i32(used > 0);
}

/** Each two neighbours of four values as one number. */
function pairsAt(at: usize, bits: i32): v128 {
  const values = v128.load(at);
  return v128.or(i64x2.shr_u(i64x2.shl(values, 32), 32), i64x2.shl(i64x2.shr_u(values, 32), bits));
}

/** Stores `value` at a bit of `out`, after the `width` bits of `before`. There are at least 8 of those. */
function storeAfter(out: usize, bit: i32, value: u64, before: u64, width: i32): void {
  store<u64>(out + (bit >> 3), (value << u64(bit & 7)) | ((before >> 1) >> u64(width - (bit & 7) - 1)));
}

/** Packs `VALUES` eight at a time, which take `bits` bytes. Returns the byte after them. */
function packBits(count: i32, bits: i32, out: usize): usize {
  const end = VALUES + (count << 2);
  v128.store(end, i32x4.splat(0));
  v128.store(end, i32x4.splat(0), 16);
  if (bits > MAX_BITS) memory.copy(out, VALUES, count << 2);
  else if (bits > 16) {
    for (let from = VALUES, at = out; from < end; from += 32, at += bits) {
      const low = pairsAt(from, bits);
      const high = pairsAt(from + 16, bits);
      v128.store(at, low);
      storeAfter(at, 2 * bits, i64x2.extract_lane(low, 1), i64x2.extract_lane(low, 0), 2 * bits);
      storeAfter(at, 4 * bits, i64x2.extract_lane(high, 0), i64x2.extract_lane(low, 1), 2 * bits);
      storeAfter(at, 6 * bits, i64x2.extract_lane(high, 1), i64x2.extract_lane(high, 0), 2 * bits);
    }
  } else {
    for (let from = VALUES, at = out; from < end; from += 32, at += bits) {
      const low = pairsAt(from, bits);
      const high = pairsAt(from + 16, bits);
      const fours = v128.or(i64x2.shuffle(low, high, 0, 2), i64x2.shl(i64x2.shuffle(low, high, 1, 3), 2 * bits));
      const first: u64 = i64x2.extract_lane(fours, 0);
      const second: u64 = i64x2.extract_lane(fours, 1);
      if (bits <= 8) store<u64>(at, first | (second << u64(4 * bits)));
      else {
        store<u64>(at, first);
        storeAfter(at, 4 * bits, second, first, 4 * bits);
      }
    }
  }
  return out + ((count * bits + 7) >> 3);
}

/** Sets `VALUES`, and returns how many bits they need. */
function takeGaps(positions: usize, count: i32, base: i32): i32 {
  let before = i32x4.splat(base);
  let all = i32x4.splat(1);
  for (let i = 0; i < count; i += 4) {
    const own = v128.load(positions + (i << 2));
    const isTaken = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count - i));
    const gaps = v128.and(i32x4.sub(own, i32x4.shuffle(before, own, 3, 4, 5, 6)), isTaken);
    v128.store(VALUES + (i << 2), gaps);
    all = v128.or(all, gaps);
    before = own;
  }
  all = v128.or(all, i32x4.shuffle(all, all, 2, 3, 0, 1));
  const bits = 32 - clz(i32x4.extract_lane(all, 0) | i32x4.extract_lane(all, 1));
  return bits > MAX_BITS ? 32 : bits;
}

export function packChunks(
  positions: usize,
  codes: usize,
  count: i32,
  base: i32,
  codeBits: i32,
  offset: i32,
  skips: usize,
  out: usize,
): i32 {
  const codeMask = i32x4.splat((1 << codeBits) - 1);
  let at = out;
  for (let first = 0, last = base; first < count; first += CHUNK) {
    const size = min(CHUNK, count - first);
    const gapBits = takeGaps(positions + (first << 2), size, last);
    store<u8>(at, gapBits);
    at = packBits(size, gapBits, at + 1);
    if (codeBits > 0) {
      for (let i = 0; i < size; i += 4)
        v128.store(VALUES + (i << 2), v128.and(v128.load(codes + ((first + i) << 2)), codeMask));
      at = packBits(size, codeBits, at);
    }
    last = get(positions, first + size - 1);
    put(skips, first >> 5, last);
    put(skips, (first >> 5) + 1, offset + i32(at - out));
  }
  return i32(at - out);
}

export function packCodes(numbers: usize, count: i32, codes: usize, out: usize): i32 {
  let at = out;
  for (let i = 0; i < count; i++) {
    let rest = get(codes, get(numbers, i));
    for (; rest >= 1 << 21; rest >>= 7) store<u8>(at++, rest | 128);
    // One, two and three bytes come in no order, so a branch between them would be guessed wrong.
    const second = i32(rest >= 1 << 7);
    const third = i32(rest >= 1 << 14);
    store<i32>(at, (rest & 127) | (second << 7) | ((rest << 1) & 0x7f00) | (third << 15) | ((rest >> 14) << 16));
    at += 1 + second + third;
  }
  return i32(at - out);
}

export function movePostings(positions: usize, codes: usize, count: i32, by: i32, out: usize, outCodes: usize): void {
  for (let at: usize = 0; at < usize(count) << 2; at += 16) {
    v128.store(out + at, i32x4.add(v128.load(positions + at), i32x4.splat(by)));
    v128.store(outCodes + at, v128.load(codes + at));
  }
}
