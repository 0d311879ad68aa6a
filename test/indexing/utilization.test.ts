import { expect, test } from 'vitest';
import { Load, Timeline } from '../../coordinator/indexing/utilization.js';

function coefficients(...batches: number[][][]) {
  const load = new Load();
  for (const tasks of batches) load.add(tasks.map(([startedAt, endedAt]) => ({ startedAt, endedAt })));
  return [load.utilization, load.maxLoad];
}

test('U and M are 1 when each task starts as another ends', () => {
  expect(
    coefficients([
      [0, 4],
      [0, 10],
      [4, 10],
    ]),
  ).toEqual([1, 1]);
});

test('U and M follow the formulas of the paper', () => {
  // RefCount is 2 for 2 s, 3 for 2 s, 2 for 2 s and 1 for 4 s.
  expect(
    coefficients([
      [0, 10],
      [0, 4],
      [2, 6],
    ]),
  ).toEqual([18 / 30, 2 / 10]);
});

test('a pause within a batch counts as idle, and one between batches does not', () => {
  expect(
    coefficients([
      [0, 1],
      [3, 4],
    ]),
  ).toEqual([0.5, 0.5]);
  expect(coefficients([[0, 1]], [[3, 4]])).toEqual([1, 1]);
});

test('without tasks both are 0', () => {
  expect(coefficients([])).toEqual([0, 0]);
});

test('over a call, shards that build at once add up, and analysis counts only while something is built', () => {
  const timeline = new Timeline();
  const during = (startedAt, endedAt) => ({ startedAt, endedAt });
  timeline.addAnalysis(during(-50, 2));
  timeline.addBatch([during(0, 8)]);
  timeline.addBatch([during(4, 10)]);
  timeline.addBatch([during(100, 102), during(100, 102)]);
  // Two threads work for 2 + 4 + 2 s, and one for 2 + 2 s.
  expect([timeline.whole().utilization, timeline.whole().maxLoad]).toEqual([20 / 24, 8 / 12]);
  expect(timeline.during([during(4, 10)]).utilization).toBe(10 / 12);
});
