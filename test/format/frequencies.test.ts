import { expect, test } from 'vitest';
import { ByteWriter } from '../../common/format/bytes.js';
import { denseFrequency, isDense, MAX_FREQUENCY, writeFrequencies } from '../../common/format/frequencies.js';
import { Ints } from '../../common/simd/heap.js';

function written(documents: number, ordinals: number[], frequencies: number[]) {
  const out = new ByteWriter(8);
  // The table's buffer is used again for every list.
  out.bytes.fill(255);
  const codes = Int32Array.from(frequencies, (frequency) => frequency - 1);
  const [positions, staged] = [Int32Array.from(ordinals), codes].map((array) => new Ints().copy(array).address);
  writeFrequencies(out, { universe: documents, codeBits: -1, hasPayload: false }, positions, staged, codes.length);
  out.reserve(4);
  return { count: codes.length, bytes: out.bytes, view: out.view, start: 0, end: out.length };
}

test.each([1, 5, 255, 256, MAX_FREQUENCY])(
  "a common term's frequencies up to %i are read at any ordinal",
  (highest) => {
    const list = written(9, [0, 3, 4, 8], [1, highest, 1, highest]);
    expect(isDense(list)).toBe(true);
    expect(Array.from({ length: 9 }, (_, ordinal) => denseFrequency(list, ordinal))).toEqual([
      1,
      0,
      0,
      highest,
      1,
      0,
      0,
      0,
      highest,
    ]);
  },
);

test('a rare term takes no room for the documents that lack it', () => {
  const list = written(100_000, [7, 99_999], [2, 1]);
  expect([isDense(list), list.end < 10]).toEqual([false, true]);
});
