import { expect, test } from 'vitest';
import { makespan } from '../../bench/measure/statistics.js';
import { equalWidthFiles } from '../../bench/paper/equal-width.js';
import { rewritesOf, simulate } from '../../bench/scaling/simulator.js';

const files = Array.from({ length: 64 }, () => ({ holds: 'lemmas', phase: 0, share: 1 / 64 }));
const costs = {
  intake: 1,
  coordination: 0.5,
  analysis: 16,
  copy: 2,
  tasks: Array(64).fill(1),
  merge: 32,
  warming: 3,
  files,
  wordsPerMb: 1e6,
};
const scenario = { mb: 320, batchWords: 16e6, routers: 1, cores: 1, linkMbPerSecond: 100, hasMerges: false };

test('the costliest tasks go first, each to the thread that is free soonest', () => {
  expect([1, 2, 3, 9].map((threads) => makespan([4, 8, 6, 6], threads))).toEqual([24, 12, 10, 8]);
});

test('workers share the analysis, and a shard its tasks, but each of a shard makes its own copy', () => {
  expect(simulate(costs, { ...scenario, workers: 1 })).toMatchObject({ seconds: 3 + 320 * 82, limit: 'workers' });
  // Two shards of four: 16/8 for analysis, and (2 + 64/4) for half of the text.
  expect(simulate(costs, { ...scenario, workers: 8, cores: 2 })).toMatchObject({ seconds: (3 + 320 * 11) / 2 });
});

test('when text comes in slower than it is built, the build ends one round after the last of it', () => {
  const outcome = simulate(costs, { ...scenario, workers: 8, linkMbPerSecond: 1 / 20 });
  expect(outcome).toMatchObject({ seconds: 320 * 20 + 32 * 9, limit: 'routers' });
  expect(simulate(costs, { ...scenario, workers: 8, routers: 4, linkMbPerSecond: 1 / 80 })).toEqual(outcome);
  const coordinated = simulate({ ...costs, coordination: 20 }, { ...scenario, workers: 8, routers: 4 });
  expect(coordinated).toEqual({ ...outcome, limit: 'coordinator' });
});

test('merges are those of the policy', () => {
  expect([rewritesOf(9, 16e6), rewritesOf(10, 16e6), rewritesOf(2, 8e6)]).toEqual([0, 1, 1]);
  const merged = simulate(costs, { ...scenario, workers: 8, hasMerges: true });
  expect(merged.busiest).toBe(3 + 320 * (11 + 32 / 8));
});

test('an equal-width plan covers every key, in groups no costlier than the balanced ones', () => {
  // Each pair f ≤ s of four lemmas costs 1.
  const model = {
    byFirst: Float64Array.of(4, 3, 2, 1),
    bySecond: ([from, to]: number[]) => Float64Array.from([0, 1, 2, 3], (s) => Math.max(0, Math.min(to, s) - from + 1)),
  };
  const files = equalWidthFiles(model, [
    { holds: 'triples', phase: 0, share: 4, first: [0, 0], groups: [[0, 3]] },
    {
      holds: 'triples',
      phase: 1,
      share: 6,
      first: [1, 3],
      groups: [
        [1, 2],
        [3, 3],
      ],
    },
  ]);
  expect(
    files.map(({ first, groups, phase, share }) => `${first} | ${groups.join(' ')} | ${phase} | ${share}`),
  ).toEqual(['0,1 | 0,1 2,3 | 0 | 7', '2,3 | 2,3 | 1 | 3']);
});
