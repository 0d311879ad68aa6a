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

function isListed(cells: v128, set: usize): v128 {
  const low = v128.or(i32x4.eq(cells, v128.load32_splat(set)), i32x4.eq(cells, v128.load32_splat(set, 4)));
  return v128.or(low, v128.or(i32x4.eq(cells, v128.load32_splat(set, 8)), i32x4.eq(cells, v128.load32_splat(set, 12))));
}

/** A bit for each of up to 32 cells whose code is in a `CodeSet`. Only a cell within the range of its bitmap is looked up there. */
function membersIn(cells: usize, width: i32, set: usize): u32 {
  const first = v128.load32_splat(set, 16);
  const range = v128.load32_splat(set, 20);
  let found: u32 = 0;
  let doubts: u32 = 0;
  for (let i = 0; i < width; i += 4) {
    const four = v128.load(cells + 4 * i);
    found |= i32x4.bitmask(isListed(four, set)) << i;
    doubts |= i32x4.bitmask(i32x4.lt_u(i32x4.sub(four, first), range)) << i;
  }
  const lanes = u32(-1) >>> u32(32 - width);
  for (doubts &= lanes; doubts !== 0; doubts &= doubts - 1) {
    const bit = get(cells, ctz(doubts)) - get(set, 4);
    found |= ((i32(load<u8>(set + (bit >> 3), 24)) >> (bit & 7)) & 1) << ctz(doubts);
  }
  return found & lanes;
}

function cellOf(ring: usize, position: i32): usize {
  return <usize>get(ring, 0) + ((<usize>((get(ring, 2) + position) & get(ring, 1))) << 2);
}

export function keepWithCode(ring: usize, positions: usize, count: i32, low: i32, high: i32, set: usize): i32 {
  let length = 0;
  for (let i = 0; i < count; i++) {
    const position = get(positions, i);
    let found: u32 = 0;
    for (let at = low; at <= high; at += 32)
      found |= membersIn(cellOf(ring, position + at), min(32, high - at + 1), set);
    put(positions, length, position);
    length += i32(found !== 0);
  }
  return seal(positions, length);
}

export function findCodes(ring: usize, positions: usize, count: i32, low: i32, high: i32, set: usize, out: usize): i32 {
  let length = 0;
  for (let i = 0, next = 0; i < count; i++) {
    const last = min(get(positions, i) + high, get(ring, 3) - 1);
    for (let from = greater(next, get(positions, i) + low); from <= last; from += 32) {
      let found = membersIn(cellOf(ring, from), min(32, last - from + 1), set);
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

function countRange(ring: usize, from: i32, to: i32, counts: usize): void {
  const cells = <usize>get(ring, 0);
  const mask = get(ring, 1);
  for (let at = get(ring, 2) + from, last = get(ring, 2) + to; at <= last; at++) {
    const code = get(cells, at & mask);
    put(counts, code, get(counts, code) + 1);
  }
}

export function countAround(
  ring: usize,
  starts: usize,
  ends: usize,
  edges: usize,
  count: i32,
  left: i32,
  right: i32,
  counts: usize,
): void {
  for (let i = 0; i < count; i++) {
    countRange(ring, greater(get(starts, i) - left, get(edges, 2 * i)), get(starts, i) - 1, counts);
    countRange(ring, get(ends, i) + 1, lesser(get(ends, i) + right, get(edges, 2 * i + 1)), counts);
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
