import type { Manifest } from '../../common/manifest/manifest.js';
import { positionsIn, segmentsByShard, shardsById } from '../../common/manifest/shards.js';

/** Small writes stay with one shard until it is this many words ahead, since each change of shard is a run to record. */
const STAY_WORDS = 2_000_000;

/** Gives each of one call's segments to the smallest shard that is not building another. */
export class ShardChooser {
  private readonly sizes: number[];
  private readonly busy = new Set<number>();
  private last: number;

  constructor(manifest: Manifest) {
    this.sizes = segmentsByShard(manifest).map(positionsIn);
    this.last = shardsById(manifest).get(manifest.order?.at(-1)?.[0] ?? manifest.segments.at(-1)?.id ?? '') ?? 0;
  }

  /** There may be more `shards` now than at the start. An embedded index has none, and gets 0. */
  take(shards: number, words: number): number {
    const { sizes, busy, last } = this;
    while (sizes.length < shards) sizes.push(0);
    const price = (shard: number): number => sizes[shard] - (shard === last ? STAY_WORDS - words : 0);
    const free = [...sizes.keys()].filter((shard) => !busy.has(shard));
    this.last = free.sort((a, b) => price(a) - price(b))[0] ?? last;
    sizes[this.last] += words;
    busy.add(this.last);
    return this.last;
  }

  free(shard: number): void {
    this.busy.delete(shard);
  }
}
