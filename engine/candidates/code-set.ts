import { type Arena, heap } from '../../common/simd/heap.js';

const LISTED = 4;
const HEAD_INTS = 6;

/**
 * Some of a segment's codes, as the kernels take them: a word, a lemma and a wildcard are each one of these. The commonest
 * are compared with several cells at once, and the rest are a bitmap. Returns the address of
 *
 *     set = code:i32{4} first:i32 range:i32 bit{range}
 */
export function codeSetOf(given: number[], arena: Arena): number {
  const set = arena.ints();
  const codes = given.length > LISTED ? Int32Array.from(given).sort() : given;
  const first = codes.length > LISTED ? codes[LISTED] : 0;
  const range = codes.length > LISTED ? codes[codes.length - 1] + 1 - first : 0;
  const bits = set.reserve(HEAD_INTS + (range >> 5) + 1) + 4 * HEAD_INTS;
  for (let i = 0; i < LISTED; i++) set.set(i, i < codes.length ? codes[i] : -1);
  set.set(4, first);
  set.set(5, range);
  if (range > 0) heap.bytes.fill(0, bits, bits + (range >> 3) + 1);
  for (let i = LISTED; i < codes.length; i++)
    heap.bytes[bits + ((codes[i] - first) >> 3)] |= 1 << ((codes[i] - first) & 7);
  return set.address;
}
