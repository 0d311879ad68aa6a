/**
 * A gap is a run of extents that no part leads to. LevelDB would never free it, since no later write falls in its range,
 * and freeing it rewrites the tables that it shares with live parts. So a gap stays until that work is in proportion to
 * the room it gains. Gaps are found from the catalog, so none is forgotten in a crash.
 */
import { extentKey, flush, type Level } from './extents.js';

/** About the largest that a table is. */
export const TABLE_BYTES = 8 * 2 ** 20;
/** About how many bytes may be rewritten to free one. */
const MOST_REWRITTEN = 8;
/**
 * LevelDB maps each table that it has open, and the pages read count as the process's memory until the table is closed. So
 * no more than about this is read at once by a merge, or freed at once.
 */
export const MOST_MAPPED = 256 * 2 ** 20;

/** The extents [from, to). */
interface Gap {
  from: number;
  to: number;
}

/** Gaps so near each other that they are freed together, and their size. */
export interface Cluster extends Gap {
  gaps: Gap[];
  bytes: number;
}

function sizeOf(blocks: Level, from: number, to: number): Promise<number> {
  return blocks.approximateSize(extentKey(from), extentKey(to));
}

async function clustersIn(blocks: Level, live: number[], first: number, end: number): Promise<Cluster[]> {
  const clusters: Cluster[] = [];
  let from = first;
  for (const to of [...live.filter((extent) => extent >= first).sort((a, b) => a - b), end]) {
    const bytes = from < to ? await sizeOf(blocks, from, to) : 0;
    const last = clusters.at(-1);
    if (bytes > 0) {
      const worthCrossing = Math.min(TABLE_BYTES, MOST_REWRITTEN * Math.min(bytes, last?.bytes ?? 0));
      if (last && (await sizeOf(blocks, last.to, from)) <= worthCrossing) {
        last.gaps.push({ from, to });
        last.to = to;
        last.bytes += bytes;
      } else clusters.push({ from, to, bytes, gaps: [{ from, to }] });
    }
    from = to + 1;
  }
  return clusters;
}

export interface Survey {
  /** The extents of all parts, and the next to be written. */
  live: number[];
  end: number;
  /** Extents that must go whatever it costs. */
  damaged: number[];
  /** A store that stays open lets a table's share gather, since a compaction costs more than a small commit. */
  isClosing: boolean;
  /** Earlier extents have just been seen to. */
  first: number;
}

/** As much of these as may be freed at once, and the extent that the rest starts at. */
async function firstShare(blocks: Level, clusters: Cluster[]): Promise<{ cleared: Cluster[]; rest?: number }> {
  let room = MOST_MAPPED;
  for (const [i, cluster] of clusters.entries()) {
    if (cluster.bytes > room) {
      const { from } = cluster;
      let to = from + 1;
      while (to < cluster.to && (await sizeOf(blocks, from, to + 1)) <= room) to++;
      const gaps = cluster.gaps.filter((gap) => gap.from < to).map((gap) => ({ ...gap, to: Math.min(gap.to, to) }));
      return { cleared: [...clusters.slice(0, i), { ...cluster, to, gaps }], rest: to };
    }
    room -= cluster.bytes;
  }
  return { cleared: clusters };
}

/** Deletes the keys of the gaps that are worth freeing, or of the first of them. Nothing else may be written meanwhile. */
export async function clearGaps(blocks: Level, survey: Survey): Promise<{ cleared: Cluster[]; rest?: number }> {
  const { live, end, damaged, isClosing, first } = survey;
  if (isClosing || damaged.length > 0) await flush(blocks);
  const cost = isClosing ? Math.min(TABLE_BYTES, await sizeOf(blocks, 0, end)) : TABLE_BYTES;
  const due = (await clustersIn(blocks, live, first, end)).filter(
    ({ from, to, bytes }) => MOST_REWRITTEN * bytes >= cost || damaged.some((extent) => from <= extent && extent < to),
  );
  // A table is compacted with all that lies between its first key and its last, so each cluster's deletions get their own.
  if (due.length > 0) await flush(blocks);
  const share = await firstShare(blocks, due);
  for (const { gaps } of share.cleared) {
    for (const { from, to } of gaps) await blocks.clear({ gte: extentKey(from), lt: extentKey(to) });
    await flush(blocks);
  }
  return share;
}

export async function compactGaps(blocks: Level, cleared: Cluster[]): Promise<void> {
  for (const { from, to } of cleared) await blocks.compactRange(extentKey(from), extentKey(to));
}
