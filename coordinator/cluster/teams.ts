/**
 * Which workers make up each shard. A batch is copied to every worker of its shard, so teams are small and a larger
 * cluster has more of them. Files follow their team by the moves of `placement.ts`.
 */
import { MAX_FILES } from '../../common/format/index-files.js';
import type { Layout, Manifest, Shard } from '../../common/manifest/manifest.js';
import { positionsIn, segmentsByShard, slotOf } from '../../common/manifest/shards.js';
import { type Fleet, finishMoves, startMoves } from './placement.js';

/** Enough to spread one batch, and few enough that its copies cost little. A team has up to twice this, less one. */
const TEAM_WORKERS = 4;

export function shardsFor(workers: number, replicas: number): number {
  return Math.max(1, Math.floor(workers / Math.max(TEAM_WORKERS, replicas)));
}

export function rowOf(placement: string[][], shard: number): string[][] {
  return placement.slice(slotOf(shard, 0), slotOf(shard, MAX_FILES));
}

/** Newcomers join the smallest team. Then workers change teams until no two differ by more than one. */
export function evenTeams(teams: string[][], newcomers: string[]): string[][] {
  const even = teams.map((team) => [...team]);
  const bySize = (): string[][] => even.toSorted((a, b) => a.length - b.length);
  for (const worker of newcomers.toSorted()) bySize()[0].push(worker);
  for (let sorted = bySize(); sorted[sorted.length - 1].length > sorted[0].length + 1; sorted = bySize()) {
    sorted[0].push(sorted[sorted.length - 1].pop() as string);
  }
  return even;
}

/** Adds a shard with about half the segments of the largest. Their files stay where they are until its team has them. */
function split(manifest: Manifest): Manifest {
  const all = segmentsByShard(manifest);
  const sizes = all.map(positionsIn);
  const largest = sizes.indexOf(Math.max(...sizes));
  const [kept, ...others] = all[largest].toSorted((a, b) => b.positions - a.positions);
  const ids: string[] = [];
  let lead = kept?.positions ?? 0;
  for (const { id, positions } of others) {
    if (lead > 0) ids.push(id);
    lead += lead > 0 ? -positions : positions;
  }
  const shards = manifest.shards.map((shard) => ({ ...shard, ids: shard.ids.filter((id) => !ids.includes(id)) }));
  const placement = [...manifest.placement, ...rowOf(manifest.placement, largest)];
  return { ...manifest, shards: [...shards, { workers: [], ids }], placement };
}

/** The shards that the fleet calls for. Shards are never joined: with fewer workers, their teams get smaller. */
function regroup(manifest: Manifest, fleet: Fleet, mayGrow: boolean): Pick<Manifest, 'shards' | 'placement'> {
  const teams = manifest.shards.map(({ workers }) => workers.filter((worker) => !fleet.isRetiring(worker)));
  const newcomers = mayGrow ? fleet.takers.filter((worker) => !teams.flat().includes(worker)) : [];
  let next = manifest;
  for (
    const wanted = mayGrow ? shardsFor(fleet.takers.length, fleet.replicas) : 0;
    teams.length < wanted;
    teams.push([])
  ) {
    next = split(next);
  }
  const shards = evenTeams(teams, newcomers).map((workers, i): Shard => ({ ...next.shards[i], workers }));
  return { shards, placement: next.placement };
}

/** The fleet as one shard sees it. A team with fewer live workers than replicas borrows, from the holders first. */
function fleetOfShard(fleet: Fleet, team: string[], shard: number, row: string[][]): Fleet {
  const takers = fleet.takers.filter((worker) => team.includes(worker));
  const holders = new Set(row.flat());
  const others = fleet.takers.filter((worker) => !team.includes(worker)).sort();
  const lenders = [
    ...others.filter((worker) => holders.has(worker)),
    ...others.filter((worker) => !holders.has(worker)),
  ];
  takers.push(...lenders.slice(0, Math.max(0, fleet.replicas - takers.length)));
  return {
    replicas: fleet.replicas,
    takers,
    isRetiring: (worker) => !team.includes(worker) && !takers.includes(worker),
    holds: (worker, file) => fleet.holds(worker, slotOf(shard, file)),
  };
}

/** One step towards the teams and the placement that the fleet calls for. `mayGrow` lets new workers in. */
export function rebalance(manifest: Manifest, fleet: Fleet, mayGrow: boolean): Pick<Manifest, 'shards' | 'placement'> {
  const { shards, placement } = regroup(manifest, fleet, mayGrow);
  const rows = shards.map(({ workers }, shard) => {
    const row = rowOf(placement, shard);
    const own = fleetOfShard(fleet, workers, shard, row);
    return startMoves(finishMoves(row, own), (manifest.layout as Layout).files, own);
  });
  return { shards, placement: rows.flat() };
}
