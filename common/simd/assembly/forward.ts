/** Reads the forward index in the ring of `read/forward-ring.ts`. `ring` is its cells, their mask, a segment's base and its length. */
import { get, greater, lesser, put, seal } from './arrays';

const PAGE_SHIFT = 10;
/** Where loads that are only made for the processor's cache end up. */
const SINK = memory.data(4, 4);

function stopsAt(at: usize): u64 {
  return u64(i8x16.bitmask(v128.load(at)) ^ 0xffff);
}

export function unpackPage(bytes: usize, length: i32, out: usize): i32 {
  let count = 0;
  let start = bytes;
  for (let at = bytes; at < bytes + length; at += 64) {
    // A bit for each byte that ends a varint.
    let stops = stopsAt(at) | (stopsAt(at + 16) << 16) | (stopsAt(at + 32) << 32) | (stopsAt(at + 48) << 48);
    if (at + 64 > bytes + length) stops &= (u64(1) << u64(bytes + length - at)) - 1;
    for (; stops !== 0; stops &= stops - 1) {
      const end = at + usize(ctz(stops)) + 1;
      const word = load<u32>(start) & (u32(-1) >>> u32(32 - 8 * i32(end - start)));
      put(out, count++, (word & 0x7f) | ((word >> 1) & 0x3f80) | ((word >> 2) & 0x1fc000) | ((word >> 3) & 0xfe00000));
      start = end;
    }
  }
  return count;
}

export function absentPages(
  ring: usize,
  tags: usize,
  firsts: usize,
  lasts: usize,
  count: i32,
  low: i32,
  high: i32,
  out: usize,
): i32 {
  const cells = <usize>get(ring, 0);
  const mask = get(ring, 1);
  const base = get(ring, 2);
  const end = get(ring, 3) - 1;
  let length = 0;
  let touched = 0;
  for (let i = 0, listed = -1; i < count && tags !== 0; i++) {
    const first = max(0, get(firsts, i) + low);
    const last = min(end, get(lasts, i) + high);
    for (let page = first >> PAGE_SHIFT; page <= last >> PAGE_SHIFT; page++) {
      const slot = ((base + (page << PAGE_SHIFT)) & mask) >> PAGE_SHIFT;
      if (get(tags, 2 * slot) === get(ring, 4) && get(tags, 2 * slot + 1) === page) continue;
      if (page > listed) put(out, length++, page);
      listed = max(listed, page);
    }
  }
  // In a loop of their own the waits for memory overlap. Amid the checks, each would be waited for in turn.
  for (let i = 0; i < count && length === 0; i++)
    touched |= get(cells, (base + get(firsts, i) + low) & mask) | get(cells, (base + get(lasts, i) + high) & mask);
  store<i32>(SINK, touched);
  return length;
}

/** A bit for each of up to 32 cells whose code is in the set. A few codes are compared with eight cells at once. */
function membersIn(cells: usize, width: i32, codes: usize, size: i32): u32 {
  let found: u32 = 0;
  for (let i = 0; size < 0 && i < width; i++) {
    const code = lesser(get(cells, i), -size);
    found |= ((i32(load<u8>(codes + (code >> 3))) >> (code & 7)) & 1) << i;
  }
  for (let i = 0; size > 0 && i < width; i += 8) {
    const low = v128.load(cells + 4 * i);
    const high = v128.load(cells + 4 * i, 16);
    let inLow = i32x4.splat(0);
    let inHigh = inLow;
    for (let at = codes; at < codes + 4 * size; at += 4) {
      inLow = v128.or(inLow, i32x4.eq(low, v128.load32_splat(at)));
      inHigh = v128.or(inHigh, i32x4.eq(high, v128.load32_splat(at)));
    }
    found |= (i32x4.bitmask(inLow) | (i32x4.bitmask(inHigh) << 4)) << i;
  }
  return found & (u32(-1) >>> u32(32 - width));
}

function cellOf(ring: usize, position: i32): usize {
  return <usize>get(ring, 0) + ((<usize>((get(ring, 2) + position) & get(ring, 1))) << 2);
}

export function keepWithCode(
  ring: usize,
  positions: usize,
  count: i32,
  low: i32,
  high: i32,
  codes: usize,
  size: i32,
): i32 {
  let length = 0;
  for (let i = 0; i < count; i++) {
    const position = get(positions, i);
    let found: u32 = 0;
    for (let at = low; at <= high; at += 32)
      found |= membersIn(cellOf(ring, position + at), min(32, high - at + 1), codes, size);
    put(positions, length, position);
    length += i32(found !== 0);
  }
  return seal(positions, length);
}

export function findCodes(
  ring: usize,
  positions: usize,
  count: i32,
  low: i32,
  high: i32,
  codes: usize,
  size: i32,
  out: usize,
): i32 {
  let length = 0;
  for (let i = 0, next = 0; i < count; i++) {
    const last = min(get(positions, i) + high, get(ring, 3) - 1);
    for (let from = greater(next, get(positions, i) + low); from <= last; from += 32) {
      let found = membersIn(cellOf(ring, from), min(32, last - from + 1), codes, size);
      // Most stretches have the word once or twice, and those are written without a test.
      do {
        put(out, length, from + ctz(found));
        length += i32(found !== 0);
        found &= found - 1;
        put(out, length, from + ctz(found));
        length += i32(found !== 0);
        found &= found - 1;
      } while (found !== 0);
    }
    next = last + 1;
  }
  return seal(out, length);
}

export function countCodes(ring: usize, ranges: usize, count: i32, counts: usize): void {
  const cells = <usize>get(ring, 0);
  const mask = get(ring, 1);
  const base = get(ring, 2);
  for (let i = 0; i < count; i++) {
    for (let at = base + get(ranges, 2 * i), end = base + get(ranges, 2 * i + 1); at < end; at++) {
      const code = get(cells, at & mask);
      put(counts, code, get(counts, code) + 1);
    }
  }
}

export function listCounts(counts: usize, bound: i32, out: usize): i32 {
  let length = 0;
  for (let code = 0; code < bound; code += 4) {
    const four = v128.load(counts + ((<usize>code) << 2));
    for (let lanes = i32x4.bitmask(i32x4.ne(four, i32x4.splat(0))); lanes !== 0; lanes &= lanes - 1) {
      put(out, length++, code + ctz(lanes));
      put(out, length++, get(counts, code + ctz(lanes)));
    }
  }
  return length;
}
