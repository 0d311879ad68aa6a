import { expect, test } from 'vitest';
import { runsInOrder, withAppended, withMerged } from '../../common/manifest/order.js';
import { movedOrdinals } from '../../coordinator/merge/plan.js';
import { Random, seeds } from '../seeds.js';

test.each(seeds(20))('documents keep the order of adding, whichever segments are merged (seed %i)', (seed) => {
  const random = new Random(seed);
  const numbers = new Map();
  let manifest = { segments: [] };
  let live = [];
  for (let step = 0, next = 0; step < 40; step++) {
    const id = `s${step}`;
    const sources = manifest.segments.filter(() => random.chance(0.4));
    if (sources.length === 0 || random.chance(0.6)) {
      numbers.set(
        id,
        random.many(random.integer(1, 5), () => next++),
      );
      live.push(...numbers.get(id));
      manifest = withAppended(manifest, { id, documents: numbers.get(id).length });
    } else {
      const all = sources.flatMap((source) => numbers.get(source.id));
      const dropped = all.filter(() => random.chance(0.3));
      const segments = sources.map((source) => ({
        ...source,
        ordinalCuts: numbers
          .get(source.id)
          .flatMap((number, ordinal) => (dropped.includes(number) ? [[ordinal, 1]] : [])),
      }));
      numbers.set(
        id,
        all.filter((number) => !dropped.includes(number)),
      );
      live = live.filter((number) => !dropped.includes(number));
      const documents = numbers.get(id).length;
      manifest = withMerged(manifest, movedOrdinals({ segments }), documents > 0 ? { id, documents } : undefined);
    }
    expect(runsInOrder(manifest).flatMap(([segment, from, to]) => numbers.get(segment).slice(from, to))).toEqual(live);
  }
});

test('nothing is recorded while only neighbours are merged', () => {
  const manifest = ['a', 'b', 'c'].reduce((last, id) => withAppended(last, { id, documents: 2 }), { segments: [] });
  const segments = manifest.segments.slice(1).map((segment) => ({ ...segment, ordinalCuts: [[0, 1]] }));
  expect(withMerged(manifest, movedOrdinals({ segments }), { id: 'd', documents: 2 })).toEqual({
    segments: [manifest.segments[0], { id: 'd', documents: 2 }],
    order: undefined,
  });
});
