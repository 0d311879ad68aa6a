import { expect, test } from 'vitest';
import { median, percentile } from '../../bench/measure/statistics.js';
import { leadsFor } from '../../bench/modes/targets.js';
import { countsTable } from '../../bench/report/answers.js';
import { cellText, target, times, verdict } from '../../bench/report/findings.js';
import { joinRuns } from '../../bench/report/runs.js';

test('a percentile is the value of its nearest rank', () => {
  const values = Array.from({ length: 200 }, (_, i) => 200 - i);
  expect([0, 50, 99, 100].map((percent) => percentile(values, percent))).toEqual([1, 100, 198, 200]);
  expect(median([10, 9, 100])).toBe(10);
  expect(median([])).toBeNaN();
});

test('a target that was not measured is never met, even after a trip through JSON', () => {
  const absent = target('size', Number.NaN, 'at most', 7);
  expect([absent, JSON.parse(JSON.stringify(absent))].map(verdict)).toEqual(['not measured', 'not measured']);
});

test('only "under" leaves out the limit itself', () => {
  const bounds = ['at least', 'at most', 'under'] as const;
  expect(bounds.map((bound) => verdict(target('', 3, bound, 3)))).toEqual(['met', 'met', 'missed']);
  expect(bounds.map((bound) => verdict(target('', 2, bound, 3)))).toEqual(['missed', 'met', 'met']);
});

test('counts that differ are reported by class and direction', () => {
  const answers = (...totals: number[]) => totals.map((total, i) => ({ class: 'near', query: `q${i}`, total }));
  const { rows } = countsTable('ours', answers(5, 5, 5), [
    ['same', answers(5, 5, 5)],
    ['other', answers(5, 4, 7)],
  ]);
  expect(rows).toEqual([
    ['same', 'all', 3, 0, 0, ''],
    ['other', 'near', 3, 1, 1, '`q1`: 4 against 5'],
  ]);
});

test('several runs give the median of each figure with its range, and keep a row that only one of them has', () => {
  const run = (ms, ...more) => ({
    data: ms,
    tables: [{ title: '', head: [], rows: [['near', 5, ms, times(60 / ms)], ...more] }],
    targets: [target('speed', 60 / ms, 'at least', 25)],
  });
  const { tables, targets } = joinRuns([run(2), run(6, ['wrong count', 1, 1, times(Number.NaN)]), run(3)]);
  expect(tables[0].rows.map((row) => row.map(cellText))).toEqual([
    ['near', '5', '3 (2–6)', '20× (10–30)'],
    ['wrong count', '1', '1', '–'],
  ]);
  expect(targets.map(verdict)).toEqual(['missed']);
});

test.each([
  [['the', 'of', 'и'], undefined, 150],
  [['и', 'не', 'de'], undefined, 50],
  [['и', 'не', 'de'], 200, 20],
])('common words %j and passages of %s words have a target of %d', (stopWords, passages, limit) => {
  expect(leadsFor({ 'stop-near': [150, 20, 50] }, stopWords, passages)).toEqual({ 'stop-near': limit });
});
