/**
 * The order in which documents were added. Consecutive batches go to different shards, and each shard merges its own,
 * so a segment's documents can lie between another's.
 */
import type { DocumentRun, Manifest, Segment } from './manifest.js';

type Ordered = Pick<Manifest, 'segments' | 'order'>;

export function runsInOrder({ segments, order }: Ordered): DocumentRun[] {
  return order ?? segments.map(({ id, documents }) => [id, 0, documents]);
}

function withRuns(segments: Segment[], runs: DocumentRun[]): Ordered {
  const order: DocumentRun[] = [];
  for (const [id, from, to] of runs.filter((run) => run[1] < run[2])) {
    const last = order.at(-1);
    if (last?.[0] === id && last[2] === from) last[2] = to;
    else order.push([id, from, to]);
  }
  const isPlain = order.length === segments.length && order.every(([id], i) => id === segments[i].id);
  return { segments, order: isPlain ? undefined : order };
}

export function withAppended(manifest: Ordered, segment: Segment): Ordered {
  return withRuns([...manifest.segments, segment], [...runsInOrder(manifest), [segment.id, 0, segment.documents]]);
}

/**
 * Puts `merged`, if any documents are left for it, in the place of its sources. `sources` gives for each of them, by
 * id, where a boundary between its ordinals falls in `merged`.
 */
export function withMerged(
  manifest: Ordered,
  sources: Map<string, (ordinal: number) => number>,
  merged: Segment | undefined,
): Ordered {
  const [first] = sources.keys();
  const segments = manifest.segments.flatMap((segment) => {
    if (!sources.has(segment.id)) return segment;
    return segment.id === first && merged ? merged : [];
  });
  const runs = runsInOrder(manifest).map(([id, from, to]): DocumentRun => {
    const moved = sources.get(id);
    return moved ? [merged?.id ?? '', moved(from), moved(to)] : [id, from, to];
  });
  return withRuns(segments, runs);
}
