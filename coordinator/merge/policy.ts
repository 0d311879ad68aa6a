/** Which adjoining segments to merge. A query pays a fixed cost for each, and a merge rewrites all it touches. */

import type { Range } from '../../common/api/types.js';
import { runsOfOneKind } from '../../common/legacy/segments.js';
import type { Segment } from '../../common/manifest/manifest.js';
import { bytesIn } from '../../common/manifest/shards.js';

/** A merge holds one index file of its segments in memory, so a segment is full when that comes to this many bytes. */
const MAX_PART_BYTES = 280 * 2 ** 20;
/** Or when it has this many positions, which is about words. */
const MAX_POSITIONS = 200_000_000;
/** Or this many documents. A build of so many has more in memory beside its merges than one of long texts. */
const MAX_DOCUMENTS = 2_500_000;
/** Below this, a part's size is mostly its keys, and says little of its words. */
const MIN_PART_BYTES = 2 ** 20;
/** In ordinary text the largest part is about a twentieth of a segment. */
const LARGEST_SHARE = 1 / 20;

// Sizes from here on are shares of a full segment.
/** Up to this size, a segment is merged with those after it once they are a quarter of its size. */
const SMALL_TIER = 0.12;
const SMALL_RATIO = 4;
/** Above it, ten segments are merged, or as many as fit, when none of them is most of the whole. */
const LARGE_RUN = 10;
const MOST = 2 / 3;
const MAX_DELETED_SHARE = 0.25;

function sizeOf(segment: Segment): number {
  const { positions, documents, deleted, largestPart } = segment;
  const largest = largestPart ?? LARGEST_SHARE * bytesIn([segment]);
  const bytes = largest < MIN_PART_BYTES ? 0 : largest;
  return (
    Math.max(positions / MAX_POSITIONS, documents / MAX_DOCUMENTS, bytes / MAX_PART_BYTES) * (1 - deleted / documents)
  );
}

function total(sizes: number[]): number {
  return sizes.reduce((sum, size) => sum + size, 0);
}

/** The longest run of small segments that ends at `to` and is due. */
function smallRun(sizes: number[], to: number): Range | undefined {
  let run: Range | undefined;
  for (let from = to - 1, after = sizes[to]; from >= 0; after += sizes[from--]) {
    if (after + sizes[from] > SMALL_TIER) break;
    if (sizes[from] <= SMALL_RATIO * after) run = [from, to];
  }
  return run;
}

/** The last segment that fits in one merge with those from `from` on. */
function lastThatFits(sizes: number[], from: number, maxSegments: number): number {
  let to = from;
  while (to + 1 < Math.min(sizes.length, from + maxSegments) && total(sizes.slice(from, to + 2)) <= 1) to++;
  return to;
}

function largeRun(sizes: number[], from: number): Range | undefined {
  const to = lastThatFits(sizes, from, LARGE_RUN);
  const run = sizes.slice(from, to + 1);
  // At the end of the index, the next segment is taken to be like the last.
  const isComplete = run.length === LARGE_RUN || total(run) + (sizes[to + 1] ?? sizes[to]) > 1;
  return isComplete && to > from && Math.max(...run) <= MOST * total(run) ? [from, to] : undefined;
}

function dueAmong(segments: Segment[]): Range | undefined {
  const sizes = segments.map(sizeOf);
  let run: Range | undefined;
  for (let to = sizes.length - 1; to > 0 && !run; to--) run = smallRun(sizes, to);
  for (let from = 0; from < sizes.length && !run; from++) run = largeRun(sizes, from);
  const index = segments.findIndex(({ deleted, documents }) => deleted > documents * MAX_DELETED_SHARE);
  return run ?? (index < 0 ? undefined : [index, index]);
}

function forcedAmong(segments: Segment[]): Range | undefined {
  const sizes = segments.map(sizeOf);
  for (let from = 0; from < sizes.length; from++) {
    const to = lastThatFits(sizes, from, sizes.length);
    if (to > from || segments[from].deleted > 0) return [from, to];
  }
  return undefined;
}

function firstMerge(segments: Segment[], choose: (segments: Segment[]) => Range | undefined): Range | undefined {
  for (const [first, last] of runsOfOneKind(segments)) {
    const run = choose(segments.slice(first, last + 1));
    if (run) return [first + run[0], first + run[1]];
  }
  return undefined;
}

export function dueMerge(segments: Segment[]): Range | undefined {
  return firstMerge(segments, dueAmong);
}

/** The next merge of a compaction: as many segments as fit together, or one that has deleted documents. */
export function forcedMerge(segments: Segment[]): Range | undefined {
  return firstMerge(segments, forcedAmong);
}
