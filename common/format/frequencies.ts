/**
 * A document-level list. Ranking asks for a term's frequency in scattered documents, so the list of a common term is
 * an array that can be read at any ordinal.
 *
 *     list  = postings | dense                 postings as in `postings.ts`, whose first byte is below 128
 *     dense = (128 + bits):u8 frequency:bits*  one for each document of the segment, 0 where the term is not in it
 */
import type { Address } from '../simd/build-kernels.js';
import { heap } from '../simd/heap.js';
import type { ByteWriter } from './bytes.js';
import { postingsOf } from './decoder.js';
import { type ListFormat, packPostings, type StoredList } from './postings.js';

const DENSE = 128;
/** A term is common if it is in one document of this many. */
const DENSE_FROM = 8;
/** Higher frequencies are stored as this, which BM25 cannot tell from them. */
export const MAX_FREQUENCY = 2 ** 24 - 1;

/** `codes` are frequencies minus one. */
export function writeFrequencies(
  out: ByteWriter,
  format: ListFormat,
  ordinals: Address,
  codes: Address,
  count: number,
): void {
  if (count * DENSE_FROM < format.universe) {
    packPostings(out, format, ordinals, codes, count);
    return;
  }
  const { ints } = heap;
  let all = 0;
  for (let i = 0; i < count; i++) all |= ints[(codes >> 2) + i] + 1;
  const bits = 32 - Math.clz32(all);
  const length = Math.ceil((format.universe * bits) / 8);
  out.byte(DENSE + bits);
  out.reserve(length + 4);
  out.bytes.fill(0, out.length, out.length + length + 4);
  for (let i = 0; i < count; i++) {
    const bit = ints[(ordinals >> 2) + i] * bits;
    const at = out.length + (bit >>> 3);
    out.view.setInt32(at, out.view.getInt32(at, true) | ((ints[(codes >> 2) + i] + 1) << (bit & 7)), true);
  }
  out.length += length;
}

export function isDense({ bytes, start }: StoredList): boolean {
  return bytes[start] >= DENSE;
}

export function denseFrequency({ bytes, view, start }: StoredList, ordinal: number): number {
  const bits = bytes[start] - DENSE;
  const bit = ordinal * bits;
  return (view.getInt32(start + 1 + (bit >>> 3), true) >>> (bit & 7)) & ((1 << bits) - 1);
}

/** `visit` does not use the kernels. */
export function eachDocument(list: StoredList, format: ListFormat, visit: (ordinal: number) => void): void {
  if (isDense(list)) {
    for (let ordinal = 0; ordinal < format.universe; ordinal++) if (denseFrequency(list, ordinal) > 0) visit(ordinal);
    return;
  }
  for (const { positions } of postingsOf(list, format)) for (const ordinal of positions) visit(ordinal);
}
