import type { Fetcher } from '../../common/read/fetcher.js';
import type { Snapshot } from '../../common/read/snapshot.js';
import type { QueryKey } from './unions.js';

/** About the most postings that a list packed into a shared block can have. */
const SHORT_LIST_POSTINGS = 500;
/** Zipf's law: the lemma of rank r is about this share of all words, divided by r. */
const ZIPF_SHARE = 0.1;
const RANK_OF_UNLISTED = 20_000;
const UNITS_PER_SIZE = 50;

/** The sizes of lists, from directories alone. */
export class ListSizes {
  /** Whether a directory was lacking. The fetcher has been told of those. */
  hasGuessed = false;
  readonly snapshot: Snapshot;
  private readonly maxDistance: number;
  private readonly fetcher: Fetcher;

  constructor(snapshot: Snapshot, maxDistance: number, fetcher: Fetcher) {
    this.snapshot = snapshot;
    this.maxDistance = maxDistance;
    this.fetcher = fetcher;
  }

  /** Exact for long lists. A short one costs a block's read whatever it holds, so an estimate is enough to break ties. */
  postings({ file, key, terms }: QueryKey): number {
    let density = 1 / (2 * this.maxDistance);
    for (const { flNumber } of terms) {
      density *= (2 * this.maxDistance * ZIPF_SHARE) / (Math.min(flNumber, RANK_OF_UNLISTED) + 1);
    }
    let postings = 0;
    for (const { parts, live } of this.snapshot.segments) {
      const { directory } = parts[file];
      this.hasGuessed ||= !directory;
      this.fetcher.wantDirectory(parts[file], terms);
      this.fetcher.budget.spend(UNITS_PER_SIZE);
      const block = directory ? directory.find(key) : 0;
      if (block < 0) continue;
      const expected = live.words * density;
      postings += directory?.count(block) || (SHORT_LIST_POSTINGS * expected) / (SHORT_LIST_POSTINGS + expected);
    }
    return postings;
  }
}
