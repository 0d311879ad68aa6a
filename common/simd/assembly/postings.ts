/** Decodes the lists of `format/postings.ts`, and reads what their postings say of other words. */
import { advance, END, get, greater, insert, lesser, put, seal } from './arrays';

const CHUNK = 64;

/**
 * For each width of up to 32 bits, and each half of eight packed values: the bytes that hold each value, and the factor
 * that moves it to the top of its lane. There is no shift by a different count in each lane.
 */
const LANES = memory.data(33 * 64, 16);
for (let bits = 1; bits <= 32; bits++) {
  for (let value = 0; value < 8; value++) {
    const bit = value * bits - (value < 4 ? 0 : (4 * bits) & ~7);
    const lane = LANES + bits * 64 + (value >> 2) * 32 + (value & 3) * 4;
    store<i32>(lane, 0x03020100 + (bit >> 3) * 0x01010101);
    store<i32>(lane, 1 << (32 - bits - (bit & 7)), 16);
  }
}

function withSums(gaps: v128, before: v128): v128 {
  const zero = i32x4.splat(0);
  const pairs = i32x4.add(gaps, i32x4.shuffle(zero, gaps, 3, 4, 5, 6));
  return i32x4.add(i32x4.add(pairs, i32x4.shuffle(zero, pairs, 2, 3, 4, 5)), i32x4.shuffle(before, before, 3, 3, 3, 3));
}

/** With a `base` of 0 or more, the values are gaps from it. Returns the byte after them. */
function unpackBits(start: usize, bits: i32, count: i32, base: i32, out: usize): usize {
  const lanes = LANES + bits * 64;
  const lowBytes = v128.load(lanes);
  const lowFactors = v128.load(lanes, 16);
  const highBytes = v128.load(lanes, 32);
  const highFactors = v128.load(lanes, 48);
  let high = i32x4.splat(base);
  for (let at = start, to = out; to < out + ((<usize>count) << 2); at += bits, to += 32) {
    const before = high;
    let low = i32x4.shr_u(i32x4.mul(i8x16.swizzle(v128.load(at), lowBytes), lowFactors), 32 - bits);
    high = i32x4.shr_u(i32x4.mul(i8x16.swizzle(v128.load(at + (bits >> 1)), highBytes), highFactors), 32 - bits);
    if (base >= 0) {
      low = withSums(low, before);
      high = withSums(high, low);
    }
    v128.store(to, low);
    v128.store(to, high, 16);
  }
  return start + ((count * bits + 7) >> 3);
}

function bitsAt(start: usize, bit: i32): u64 {
  return load<u64>(start + (bit >> 3)) >> u64(bit & 7);
}

function unpackRice(start: usize, codeBits: i32, count: i32, base: i32, range: i32, out: usize, codes: usize): usize {
  const k = min(24, 31 - clz(i32((0.75 * f64(range)) / f64(count)) | 1));
  let position = base;
  let bit = 0;
  for (let i = 0; i < count; i++) {
    const first = bit;
    while (u32(bitsAt(start, bit)) === 0) bit += 32;
    bit += i32(ctz(bitsAt(start, bit)));
    const rest = bitsAt(start, bit + 1);
    position += ((bit - first) << k) | (i32(rest) & ((1 << k) - 1));
    put(out, i, position);
    if (codes !== 0) put(codes, i, i32(rest >> u64(k)) & ((1 << codeBits) - 1));
    bit += 1 + k + codeBits;
  }
  return start + ((bit + 7) >> 3);
}

export function unpackList(
  list: usize,
  first: i32,
  last: i32,
  wanted: usize,
  low: i32,
  high: i32,
  positions: usize,
  codes: usize,
): i32 {
  const skips = <usize>get(list, 0);
  const chunks = <usize>get(list, 1);
  const count = get(list, 2);
  const codeBits = get(list, 4);
  const isRice = count <= CHUNK || get(list, 5) !== 0;
  let length = 0;
  for (let chunk = first, near = wanted; chunk <= last; chunk++) {
    const base = chunk > 0 ? get(skips, 2 * chunk - 2) : 0;
    const bound = count > CHUNK ? get(skips, 2 * chunk) : get(list, 3);
    if (wanted !== 0) {
      if (load<i32>(near) + high < base) near = advance(near, base - high);
      if (load<i32>(near) === END) break;
      if (load<i32>(near) + low > bound) continue;
    }
    const offset: i32 = chunk > 0 ? get(skips, 2 * chunk - 1) : 0;
    const start = chunks + offset;
    const size = min(CHUNK, count - chunk * CHUNK);
    const out = positions + ((<usize>length) << 2);
    const outCodes = codes === 0 ? codes : codes + ((<usize>length) << 2);
    let end: usize;
    if (isRice) end = unpackRice(start, codeBits, size, base, bound - base, out, outCodes);
    else {
      end = unpackBits(start + 1, load<u8>(start), size, base, out);
      if (codes !== 0) end = unpackBits(end, codeBits, size, -1, outCodes);
    }
    for (let i = 0; get(list, 6) !== 0 && i < size; i++) {
      const bytes = get(outCodes, i);
      put(outCodes, i, i32(end));
      end += bytes;
    }
    length += size;
  }
  return seal(positions, length);
}

function isWithin(value: i32, bounds: usize, index: i32): i32 {
  return i32(value >= get(bounds, 2 * index)) & i32(value <= get(bounds, 2 * index + 1));
}

export function measureCodes(distances: usize, count: i32, bounds: usize, spans: usize): void {
  for (let code = 0; code < count; code++) {
    const second = i32(load<i8>(distances + 2 * code));
    const third = i32(load<i8>(distances + 2 * code, 1));
    const span = greater(0, greater(second, third)) - lesser(0, lesser(second, third));
    const fits = isWithin(second, bounds, 0) & isWithin(third, bounds, 1) & isWithin(third - second, bounds, 2);
    store<u8>(spans + code, span | (fits - 1));
  }
}

export function keepWithin(positions: usize, codes: usize, count: i32, spans: usize, window: i32): i32 {
  let length = 0;
  for (let i = 0; i < count; i++) {
    const code = get(codes, i);
    put(positions, length, get(positions, i));
    put(codes, length, code);
    length += i32(i32(load<u8>(spans + code)) <= window);
  }
  return seal(positions, length);
}

export function showComponent(positions: usize, codes: usize, count: i32, distances: usize, out: usize): i32 {
  let length = 0;
  for (let i = 0; i < count; i++)
    length = insert(out, length, get(positions, i) + load<i8>(distances + 2 * get(codes, i)));
  return seal(out, length);
}

/** The grammar is in `format/near-stop.ts`. */
export function showInRecords(positions: usize, records: usize, count: i32, reach: i32, lemma: i32, out: usize): i32 {
  let length = 0;
  for (let i = 0; i < count; i++) {
    for (let at = <usize>get(records, i), distance = -reach; distance <= reach; ) {
      const isLast = load<u8>(at) !== 255;
      at += usize(!isLast);
      const byte = i32(load<u8>(at++));
      const own = byte < 224 ? byte - 1 : ((byte - 224) << 8) | i32(load<u8>(at++));
      if (own === lemma) length = insert(out, length, get(positions, i) + distance);
      if (isLast) distance += distance === -1 ? 2 : 1;
    }
  }
  return seal(out, length);
}
