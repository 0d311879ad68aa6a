import { keyString } from '../format/keys.js';
import type { StoredList } from '../format/postings.js';
import { listsIn } from '../format/table.js';
import type { Fetcher, KeyTerms, Part } from './fetcher.js';

const BLOCKS_PER_READ = 64;
const UNITS_PER_KEY = 20;

/** A key less the prefix that was asked for, and its list. */
export type Entry = [suffix: string, list: StoredList];

/** The lists of a part whose keys start with `prefix`, in order and some at a time. */
export async function* readRange(
  part: Part,
  prefix: string,
  fetcher: Fetcher,
  terms?: KeyTerms,
): AsyncGenerator<Entry[]> {
  fetcher.wantDirectory(part, terms);
  if (fetcher.isDue) await fetcher.fetch();
  const directory = part.directory as NonNullable<Part['directory']>;
  for (let block = directory.firstFrom(prefix), isOver = false; !isOver; ) {
    const wanted = [];
    while (!isOver && wanted.length < BLOCKS_PER_READ) {
      const key = block < directory.blocks ? keyString(directory.key(block)) : undefined;
      isOver = key === undefined || (key > prefix && !key.startsWith(prefix));
      if (key === undefined || isOver) break;
      // A block is reached by its first key.
      wanted.push({ key, isPacked: directory.count(block) === 0, lookup: fetcher.wantBlockOf(part, key, terms) });
      block = directory.end(block);
    }
    if (fetcher.isDue) await fetcher.fetch();
    for (const { key, isPacked, lookup } of wanted) {
      const list = lookup.list as StoredList;
      const entries: Entry[] = isPacked ? listsIn(list, prefix) : [[key.slice(prefix.length), list]];
      if (entries.length > 0) yield entries;
      if (fetcher.budget.spend(UNITS_PER_KEY * entries.length)) await fetcher.budget.renew();
    }
  }
}

/** For a range that is known to be short. */
export async function readShortRange(part: Part, prefix: string, fetcher: Fetcher, terms?: KeyTerms): Promise<Entry[]> {
  const all: Entry[] = [];
  for await (const entries of readRange(part, prefix, fetcher, terms)) all.push(...entries);
  return all;
}
