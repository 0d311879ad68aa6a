import { expect, test } from 'vitest';
import { withFlagNames } from '../../app/cli/flag-names.js';

test.each([
  ['the window (`within`) is 2000', 'the window (--within) is 2000'],
  ['`batchWords` must be a whole number', '--batch-words must be a whole number'],
  ['or run `reindex` with `maxDistance` 7', 'or run trikey reindex --max-distance 7'],
  ['reach that index with `connect`', 'reach that index with --server'],
  ['"a `within` \\" `b`": use `within` N', '"a `within` \\" `b`": use --within N'],
])('in a terminal, %s reads %s', (message, shown) => {
  expect(withFlagNames(message)).toBe(shown);
});
