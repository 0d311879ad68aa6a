import { expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../../common/api/settings.js';
import { emptyManifest } from '../../common/manifest/manifest.js';
import { placeFiles } from '../../coordinator/cluster/placement.js';
import { rebalance, rowOf } from '../../coordinator/cluster/teams.js';
import { Ledger } from '../../coordinator/commit/ledger.js';
import { Random, seeds } from '../seeds.js';

const files = Array.from({ length: 64 }, () => ({ holds: 'lemmas', phase: 0, share: 1 / 64 }));
const named = (count) => Array.from({ length: count }, (_, i) => `w${i + 10}`);

function clusterOf(workers, replicas, sizes = [5, 4, 3, 2]) {
  const segments = sizes.map((positions, i) => ({ id: `s${i}`, positions }));
  const shards = [{ workers, ids: segments.map(({ id }) => id) }];
  return { segments, shards, layout: { files }, placement: placeFiles(files, workers, replicas) };
}

/** Balances until nothing changes, with every copy taking one step. Workers that are not `takers` are draining. */
function settle(start, takers, replicas) {
  const fleet = { replicas, takers, isRetiring: (worker) => !takers.includes(worker), holds: () => true };
  let manifest = start;
  for (let step = 0; step < 20; step++) {
    const next = { ...manifest, ...rebalance(manifest, fleet, true) };
    if (JSON.stringify(next) === JSON.stringify(manifest)) return manifest;
    // No step takes a file off all the workers that had it.
    expect(
      manifest.placement.every((holders, slot) => holders.some((each) => next.placement[slot].includes(each))),
    ).toBe(true);
    manifest = next;
  }
  throw new Error('the balancer does not settle');
}

test('four more workers form a shard of their own, and take half of the segments', () => {
  const before = clusterOf(named(4), 2);
  const { shards, placement } = settle(before, named(8), 2);
  expect(shards).toEqual([
    { workers: named(4), ids: ['s0', 's3'] },
    { workers: named(8).slice(4), ids: ['s1', 's2'] },
  ]);
  expect(rowOf(placement, 0)).toEqual(before.placement);
});

test.each(seeds(12))('as workers come and go, each holds files, and only those of its team (seed %i)', (seed) => {
  const random = new Random(seed);
  const replicas = random.integer(1, 3);
  let manifest = clusterOf(named(4), replicas);
  for (let change = 0; change < 6; change++) {
    const takers = named(40).filter((_, i) => i < replicas || random.chance(change % 2 ? 0.1 : 0.6));
    manifest = settle(manifest, takers, replicas);
    const { shards, placement } = manifest;
    const sizes = shards.map(({ workers }) => workers.length);
    expect(shards.flatMap(({ workers }) => workers).sort()).toEqual(takers);
    expect([...new Set(placement.flat())].sort()).toEqual(takers);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(Math.min(7, Math.min(...sizes) + 1));
    expect(placement.every((holders) => new Set(holders).size === replicas && holders.length === replicas)).toBe(true);
    expect(shards.flatMap(({ ids }) => ids).sort()).toEqual(['s0', 's1', 's2', 's3']);
    for (const [shard, { workers }] of shards.entries()) {
      if (workers.length >= replicas) expect(workers).toEqual(expect.arrayContaining(rowOf(placement, shard).flat()));
    }
  }
});

test('a segment is not committed if a file has moved off the only worker that has its part', async () => {
  let manifest = {
    ...emptyManifest('', DEFAULT_SETTINGS),
    shards: [{ workers: [], ids: [] }],
    placement: [['old', 'new']],
  };
  const ledger = new Ledger({ current: () => manifest, commit: async (next) => (manifest = next) });
  const id = await ledger.reserve(0);
  ledger.noteHolders(id, 0, ['old']);
  expect([ledger.isWrittenTo('old', 0), ledger.isWrittenTo('new', 0), ledger.isWrittenTo('new', 1)]).toEqual([
    true,
    false,
    true,
  ]);
  await ledger.update(() => ({ placement: [['new']] }));
  await expect(ledger.update(() => ({ segments: [{ id }] }))).rejects.toThrow('index file 0 moved to new');
  expect(manifest.segments).toEqual([]);
});
