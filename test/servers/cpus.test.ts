import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { usableCpus } from '../../app/threads/cpus.js';

const version1 = (quota) => ({ 'cpu/cpu.cfs_quota_us': quota, 'cpu/cpu.cfs_period_us': '100000' });

test.each([
  ['a quota of two cores', 2, { 'cpu.max': '200000 100000' }],
  ['a quota of a core and a half', 2, { 'cpu.max': '75000 50000' }],
  ['a quota of a tenth of a core', 1, { 'cpu.max': '10000 100000' }],
  ["a quota beyond the host's cores", 16, { 'cpu.max': '6400000 100000' }],
  ['no quota', 16, { 'cpu.max': 'max 100000' }],
  ['a quota under cgroups v1', 3, version1('300000')],
  ['no quota under cgroups v1', 16, version1('-1')],
  ['no cgroups', 16, {}],
])('on 16 cores, %s gives %i threads', (_, threads, files) => {
  const folder = mkdtempSync(join(tmpdir(), 'trikey-cgroups-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'cpu'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), `${text}\n`);
  expect(usableCpus(folder, 16)).toBe(threads);
});
