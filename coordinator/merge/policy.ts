/** Which adjoining segments to merge. A query pays a fixed cost for each segment, and a merge rewrites all it touches. */
import type { Range } from '../../common/api/types.js';
import type { Manifest } from '../../common/manifest/manifest.js';

/** Sizes are in positions, which is about words. A merge holds one index file of its segments in memory. */
const MAX_SEGMENT = 200_000_000;
/** Up to this size, a segment is merged with those after it once they are a quarter of its size. */
const SMALL_TIER = 24_000_000;
const SMALL_RATIO = 4;
/** Above it, ten segments are merged when none of them is most of the whole. */
const LARGE_RUN = 10;
const MAX_DELETED_SHARE = 0.25;

interface Sized {
  size: number;
  deleted: number;
  documents: number;
}

function sizesOf(manifest: Manifest): Sized[] {
  return manifest.segments.map(({ positions, documents, deleted }) => ({
    size: positions * (1 - deleted / documents),
    deleted,
    documents,
  }));
}

function total(segments: Sized[]): number {
  return segments.reduce((sum, { size }) => sum + size, 0);
}

/** The longest run of small segments that ends at `to` and is due. */
function smallRun(segments: Sized[], to: number): Range | undefined {
  let run: Range | undefined;
  for (let from = to - 1, after = segments[to].size; from >= 0; after += segments[from--].size) {
    if (after + segments[from].size > SMALL_TIER) break;
    if (segments[from].size <= SMALL_RATIO * after) run = [from, to];
  }
  return run;
}

export function dueMerge(manifest: Manifest): Range | undefined {
  const segments = sizesOf(manifest);
  for (let to = segments.length - 1; to > 0; to--) {
    const run = smallRun(segments, to);
    if (run) return run;
  }
  for (let from = 0; from + LARGE_RUN <= segments.length; from++) {
    const run = segments.slice(from, from + LARGE_RUN);
    const size = total(run);
    if (size <= MAX_SEGMENT && run.every((segment) => segment.size <= size / 2)) return [from, from + LARGE_RUN - 1];
  }
  const index = segments.findIndex(({ deleted, documents }) => deleted > documents * MAX_DELETED_SHARE);
  return index < 0 ? undefined : [index, index];
}

/** The next merge of a compaction: as many segments as fit together, or one that has deleted documents. */
export function forcedMerge(manifest: Manifest): Range | undefined {
  const segments = sizesOf(manifest);
  for (let from = 0; from < segments.length; from++) {
    let to = from;
    while (to + 1 < segments.length && total(segments.slice(from, to + 2)) <= MAX_SEGMENT) to++;
    if (to > from || segments[from].deleted > 0) return [from, to];
  }
  return undefined;
}
