import { expect, test } from 'vitest';
import { Load } from '../../coordinator/indexing/utilization.js';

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
