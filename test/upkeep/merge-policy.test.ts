import { expect, test } from 'vitest';
import { ALL_SECTIONS } from '../../common/format/sections.js';
import { dueMerge, forcedMerge } from '../../coordinator/merge/policy.js';

/** Sizes are in millions of words. Each segment has 100 documents. */
function segmentsOf(sizes: number[], deleted: number[] = []) {
  return sizes.map((size, i) => ({
    id: `${i}`,
    deleted: deleted[i] ?? 0,
    documents: 100,
    positions: size * 1e6,
    sizes: [],
    sections: ALL_SECTIONS,
  }));
}

test.each([
  ['one segment is left alone', [1], undefined],
  ['a small addition does not rewrite a large segment', [10, 0.01], undefined],
  ['small segments of like size are merged', [10, 0.01, 0.01], [1, 2]],
  ['a segment joins those after it once they are a quarter of its size', [8, 1, 1], [0, 2]],
  ['nine full batches are left alone', Array(9).fill(16), undefined],
  ['ten full batches are merged', Array(10).fill(16), [0, 9]],
  ['a merged segment is not merged with the next nine batches', [160, ...Array(9).fill(16)], undefined],
])('%s', (_, sizes, range) => {
  expect(dueMerge(segmentsOf(sizes))).toEqual(range);
});

test('a segment is rewritten once over a quarter of it is deleted', () => {
  expect(dueMerge(segmentsOf([150, 150], [0, 25]))).toBeUndefined();
  expect(dueMerge(segmentsOf([150, 150], [0, 26]))).toEqual([1, 1]);
});

test('a compaction merges all that fits, and reclaims even one document', () => {
  expect(forcedMerge(segmentsOf([190, 100, 1, 50]))).toEqual([1, 3]);
  expect(forcedMerge(segmentsOf([190, 151]))).toBeUndefined();
  expect(forcedMerge(segmentsOf([190, 151], [0, 1]))).toEqual([1, 1]);
});

test('segments without a forward index are merged with each other, and never with those that have one', () => {
  const mixed = (sizes: number[], old: number) =>
    segmentsOf(sizes).map((segment, i) => (i < old ? { ...segment, sections: [] } : segment));
  for (const merge of [dueMerge, forcedMerge]) {
    expect(merge(mixed([1, 1], 1))).toBeUndefined();
    expect(merge(mixed([1, 1, 1], 2))).toEqual([0, 1]);
    expect(merge(mixed([1, 1, 1], 1))).toEqual([1, 2]);
  }
});

/** Adds batches one at a time, and makes every merge that falls due. */
function grow(batch: number, batches: number) {
  const sizes: number[] = [];
  let [rewritten, most] = [0, 0];
  for (let i = 0; i < batches; i++) {
    sizes.push(batch);
    for (let range = dueMerge(segmentsOf(sizes)); range; range = dueMerge(segmentsOf(sizes))) {
      const merged = sizes.splice(range[0], range[1] - range[0] + 1).reduce((a, b) => a + b);
      sizes.splice(range[0], 0, merged);
      rewritten += merged;
    }
    most = Math.max(most, sizes.length);
  }
  return { sizes, most, rewrites: rewritten / (batch * batches) };
}

test('over a thousand additions, segments stay few and a word is rewritten few times', () => {
  const { most, rewrites } = grow(0.1, 1000);
  expect(most).toBeLessThanOrEqual(10);
  expect(rewrites).toBeLessThan(15);
});

test.each([1, 5, 11, 13, 16, 20, 21, 25, 32, 45, 51, 64])(
  'two billion words in batches of %i million end in few segments',
  (batch) => {
    const { sizes, rewrites } = grow(batch, Math.ceil(2000 / batch));
    expect(sizes.length).toBeLessThanOrEqual(25);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(200);
    expect(rewrites).toBeLessThan(batch < 12 ? 8 : 2);
  },
);

test('segments with large parts, as at a wide MaxDistance, are merged only as far as memory allows', () => {
  const segments = segmentsOf([2, 2, 2, 2, 2]);
  for (const segment of segments) segment.largestPart = 100 * 2 ** 20;
  expect([dueMerge(segments), forcedMerge(segments)]).toEqual([
    [0, 1],
    [0, 1],
  ]);
});

test('segments of very short documents are full at 2.5 million of them', () => {
  const segments = segmentsOf([15, 15, 15, 15]).map((segment) => ({ ...segment, documents: 800_000 }));
  expect([dueMerge(segments), forcedMerge(segments)]).toEqual([
    [0, 2],
    [0, 2],
  ]);
});
