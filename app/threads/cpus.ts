import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8').trim();
  } catch {
    return '';
  }
}

/** The cores this process may use. In a container that is its CPU quota, which Node 20 does not look at. */
export function usableCpus(cgroups = '/sys/fs/cgroup', cores = availableParallelism()): number {
  const version2 = read(join(cgroups, 'cpu.max'));
  const [quota, period] = version2
    ? version2.split(' ')
    : [read(join(cgroups, 'cpu/cpu.cfs_quota_us')), read(join(cgroups, 'cpu/cpu.cfs_period_us'))];
  const allowed = Number(quota) / Number(period);
  return allowed > 0 ? Math.min(cores, Math.ceil(allowed)) : cores;
}
