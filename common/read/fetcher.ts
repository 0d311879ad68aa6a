/**
 * How a call reads the index, in two steps: it says what it wants, from any number of places, and then one `fetch` gets
 * it all. So the round trips of a query do not grow with its keys or with the segments.
 */

import { TrikeyError } from '../api/errors.js';
import { viewOf } from '../format/bytes.js';
import type { Directory, PartId } from '../format/directory.js';
import { CHUNK, headBytes, type StoredList } from '../format/postings.js';
import { findInBlock, longList } from '../format/table.js';
import { Budget } from '../runtime/budget.js';
import type { Cache, Slots } from './cache.js';
import { FilesUnavailable, type PartReader } from './parts.js';
import { RangedList } from './ranged-list.js';

/** A list of up to this many blocks is fetched whole, since another round trip would cost more. */
const MAX_UNRANGED_BLOCKS = 4;
/** Bounds one read, and with it a message and the time between turns. */
const BYTES_PER_READ = 2 ** 20;
/** The work of a lookup, and of a block beyond its bytes. */
const UNITS_PER_LOOKUP = 200;
const UNITS_PER_BLOCK = 500;
const BYTES_PER_UNIT_SHIFT = 3;

interface Block {
  bytes: Uint8Array;
  view: DataView;
  /** The generation of the list cache that has its lists. */
  listed: number;
}

let parts = 0;

/** A part as readers know it. Its directory, once fetched, stays as long as this object. */
export class Part {
  readonly id: PartId;
  /** What the list cache calls it. */
  readonly number = ++parts;
  directory: Directory | undefined;
  /** A list of several blocks stands at the place of its first. */
  blocks!: Slots<Block | RangedList>;

  constructor(id: PartId) {
    this.id = id;
  }
}

/** A value that is there after the next `fetch`. */
export type Wanted<T> = () => T;

/** The components of a key, for an error to name. */
export type KeyTerms = { text: string }[];

/**
 * `ranges` fetches only the head of a long posting list. `once` leaves the block out of the cache. `block` gives a list
 * whose bytes are its whole block.
 */
type Use = 'whole' | 'ranges' | 'once' | 'block';

/** The answer to `want`. */
export class Lookup {
  readonly part: Part;
  readonly key: string;
  readonly terms: KeyTerms | undefined;
  readonly use: Use;
  /** Whether it waits for a `fetch`. */
  isPending = false;
  /** After the next `fetch`: the key's list, or undefined if it has none. */
  list: StoredList | undefined = undefined;
  /** Set if only some of the list's bytes may be there. */
  ranged: RangedList | undefined = undefined;

  constructor(part: Part, key: string, terms: KeyTerms | undefined, use: Use) {
    this.part = part;
    this.key = key;
    this.terms = terms;
    this.use = use;
  }

  /** A value that the index must have. */
  required(): StoredList {
    if (this.list) return this.list;
    const { segment, file } = this.part.id;
    throw new TrikeyError(
      'corrupt',
      `index file ${file} in segment ${segment} lacks the key ${JSON.stringify(this.key)}`,
    );
  }
}

/** A block to fetch, and those who wait for it. */
interface WantedBlock {
  part: Part;
  block: number;
  lookups: Lookup[];
}

/** One call's reads. A `fetch` must have ended before the next starts. */
export class Fetcher {
  readonly budget: Budget;
  readonly cache: Cache;
  private readonly reader: PartReader;
  /** Those whose directory is not here yet. */
  private readonly unplaced: Lookup[] = [];
  private blocks: Map<number, WantedBlock> | undefined;

  constructor(reader: PartReader, cache: Cache, budget: Budget) {
    this.reader = reader;
    this.cache = cache;
    this.budget = budget;
  }

  /** Another, for reads of the same call that go on beside these. */
  fork(signal: AbortSignal): Fetcher {
    return new Fetcher(this.reader, this.cache, new Budget(signal));
  }

  /** Whether `fetch` has anything to do. */
  get isDue(): boolean {
    return this.unplaced.length > 0 || this.blocks !== undefined || this.budget.isSpent;
  }

  want(part: Part, key: string, terms?: KeyTerms): Lookup {
    return this.place(new Lookup(part, key, terms, 'whole'));
  }

  /** For `listsIn`. */
  wantBlockOf(part: Part, key: string, terms?: KeyTerms): Lookup {
    return this.place(new Lookup(part, key, terms, 'block'));
  }

  /** For a value that the caller caches in another form. */
  wantOnce(part: Part, key: string): Lookup {
    return this.place(new Lookup(part, key, undefined, 'once'));
  }

  /** Of a long posting list, wants only what it takes to find its chunks. `wantRange` gets those. */
  wantByRange(part: Part, key: string, terms?: KeyTerms): Lookup {
    return this.place(new Lookup(part, key, terms, 'ranges'));
  }

  /** Bytes [from, to) of a list that has `ranged`. */
  wantRange(lookup: Lookup, from: number, to: number): void {
    const ranged = lookup.ranged as RangedList;
    for (const block of ranged.blocksFor(from, to)) this.wantBlock(lookup, ranged.firstBlock + block);
  }

  wantDirectory(part: Part, terms?: KeyTerms): void {
    // No list has the empty key.
    if (!part.directory) this.want(part, '', terms);
  }

  /**
   * Gets all that is wanted, in one round trip, and one before it for directories not seen yet. If the budget is spent,
   * it also waits for the next turn.
   */
  async fetch(): Promise<void> {
    const { budget } = this;
    if (this.unplaced.length > 0) await this.fetchDirectories(this.unplaced.splice(0));
    const wanted = [...(this.blocks?.values() ?? [])];
    this.blocks = undefined;
    for (let from = 0, to = 0; from < wanted.length; from = to) {
      if (budget.isSpent) await budget.renew();
      for (let bytes = 0; to < wanted.length && bytes < BYTES_PER_READ; to++) {
        bytes += (wanted[to].part.directory as Directory).length(wanted[to].block);
      }
      const some = wanted.slice(from, to);
      const ids = some.map(({ part, block }) => (part.directory as Directory).blockId(block));
      const read = await this.reader.readBlocks(ids, budget.signal).catch((error) => {
        throw namingKeys(
          error,
          some.flatMap(({ lookups }) => lookups),
        );
      });
      for (let i = 0; i < some.length; i++) this.receive(some[i], read[i]);
    }
    for (const { lookups } of wanted) for (const lookup of lookups) lookup.isPending = false;
    if (budget.isSpent) await budget.renew();
  }

  private async fetchDirectories(lookups: Lookup[]): Promise<void> {
    const parts = [...new Set(lookups.map(({ part }) => part))];
    const ids = parts.map(({ id }) => id);
    const directories = await this.reader.readDirectories(ids, this.budget.signal).catch((error) => {
      throw namingKeys(error, lookups);
    });
    parts.forEach((part, i) => {
      if (part.directory) return;
      part.directory = directories[i];
      part.blocks = this.cache.slots(directories[i].blocks);
    });
    for (const lookup of lookups) this.place(lookup);
  }

  /** Answers a lookup from the cache, or notes what it lacks. */
  private place(lookup: Lookup): Lookup {
    const { directory, blocks } = lookup.part;
    this.budget.spend(UNITS_PER_LOOKUP);
    lookup.isPending = !directory;
    if (!directory) {
      this.unplaced.push(lookup);
      return lookup;
    }
    const { lists } = this.cache;
    const { part, key, use } = lookup;
    const known = use === 'block' || use === 'once' ? undefined : lists.get(part.number, key);
    if (typeof known === 'object') {
      lookup.list = known;
      return lookup;
    }
    const first = known ?? directory.find(key);
    if (first < 0) return lookup;
    if (known === undefined && (use === 'whole' || use === 'ranges') && directory.count(first) > 0)
      lists.addLong(part.number, key, first);
    let held = blocks.get(first);
    const end = held ? 0 : directory.end(first);
    if (end > first + 1) {
      held = new RangedList(directory, first, end);
      blocks.set(first, held, held.list.end);
    }
    held ??= this.readNow(lookup, first);
    if (!held) this.wantBlock(lookup, first);
    else if (held instanceof RangedList) this.placeRanged(lookup, held);
    else this.answer(lookup, held, first);
    return lookup;
  }

  private placeRanged(lookup: Lookup, ranged: RangedList): void {
    const { list } = ranged;
    lookup.list = list;
    if (ranged.isWhole) return;
    lookup.ranged = ranged;
    const byRange = lookup.use === 'ranges' && ranged.blocks > MAX_UNRANGED_BLOCKS && list.count > CHUNK;
    this.wantRange(lookup, 0, byRange ? headBytes(list.count) : list.bytes.length);
  }

  private wantBlock(lookup: Lookup, block: number): void {
    const { part } = lookup;
    const place = part.blocks.base + block;
    lookup.isPending = true;
    this.blocks ??= new Map();
    const wanted = this.blocks.get(place);
    if (wanted) wanted.lookups.push(lookup);
    else this.blocks.set(place, { part, block, lookups: [lookup] });
  }

  private readNow({ part, use }: Lookup, block: number): Block | undefined {
    if (!this.reader.readBlockNow || this.budget.isSpent) return undefined;
    const bytes = this.reader.readBlockNow((part.directory as Directory).blockId(block));
    return bytes && this.keep(part, block, bytes, use);
  }

  private receive({ part, block, lookups }: WantedBlock, bytes: Uint8Array): void {
    if (lookups[0].ranged) {
      this.budget.spend(UNITS_PER_BLOCK + (bytes.length >> BYTES_PER_UNIT_SHIFT));
      for (const { ranged } of lookups) ranged?.fill(block - ranged.firstBlock, bytes);
      return;
    }
    const held = this.keep(part, block, bytes, lookups[0].use);
    for (const lookup of lookups) this.answer(lookup, held, block);
  }

  private answer(lookup: Lookup, held: Block, block: number): void {
    const { part, key, use } = lookup;
    const { lists } = this.cache;
    const count = (part.directory as Directory).count(block);
    lookup.list = count > 0 ? longList(held.bytes, held.view, count) : findInBlock(held, key);
    if (count > 0 || use === 'once' || use === 'block' || held.listed === lists.generation) return;
    // The neighbours of a word's entry or list are often asked for, and those of a key of several words seldom.
    if (lists.isCrowded || Number(lookup.terms?.length) > 1) {
      if (lookup.list) lists.add(part.number, key, lookup.list);
    } else {
      lists.addBlock(part.number, held.bytes);
      held.listed = lists.generation;
    }
  }

  private keep(part: Part, block: number, bytes: Uint8Array, use: Use): Block {
    const held = { bytes, view: viewOf(bytes), listed: -1 };
    this.budget.spend(UNITS_PER_BLOCK + (bytes.length >> BYTES_PER_UNIT_SHIFT));
    if (use !== 'once') part.blocks.set(block, held, bytes.length);
    return held;
  }
}

function namingKeys(error: unknown, lookups: Lookup[]): unknown {
  if (!(error instanceof FilesUnavailable)) return error;
  const lost = lookups.flatMap(({ part, terms }) => (terms && error.files.includes(part.id.file) ? [terms] : []));
  const keys = [...new Set(lost.map((terms) => `(${terms.map(({ text }) => text).join(', ')})`))];
  return keys.length === 0
    ? error
    : new TrikeyError('unavailable', `${error.message}; the query needs the keys ${keys.join(' ')}`);
}
