import { LRUCache } from 'lru-cache';
import { TrikeyError } from '../api/errors.js';
import { viewOf } from '../format/bytes.js';
import type { BlockId, Directory } from '../format/directory.js';
import type { StoredList } from '../format/postings.js';
import { findInBlock, longList } from '../format/table.js';
import { FilesUnavailable, type PartReader } from './parts.js';

/** A part's directory, with the range of cache keys that its blocks use. */
interface OpenPart {
  directory: Directory;
  cacheBase: number;
}

/** The directories of one segment that have been read so far, by file. They live as long as this object. */
export class SegmentParts {
  readonly id: string;
  readonly open: (OpenPart | undefined)[] = [];

  constructor(id: string) {
    this.id = id;
  }
}

export interface PartRequest {
  segment: SegmentParts;
  file: number;
  /** The components of the key that is wanted, for an error to name. */
  terms?: { text: string }[];
}

export interface ListRequest extends PartRequest {
  key: string;
}

/** A packed block, or all the blocks of a long list joined. */
interface Loaded {
  bytes: Uint8Array;
  view: DataView;
}

/** What a cached block costs beyond its bytes. */
const ENTRY_OVERHEAD = 400;

/** Finds lists by key. Blocks never change, so it keeps recent ones; it never keeps a query's result. */
export class ListReader {
  readonly partReader: PartReader;
  private readonly cache: LRUCache<number, Loaded>;
  private nextCacheKey = 0;

  constructor(partReader: PartReader, cacheBytes: number) {
    this.partReader = partReader;
    this.cache = new LRUCache({
      maxSize: cacheBytes,
      maxEntrySize: Math.ceil(cacheBytes / 4),
      sizeCalculation: (loaded) => loaded.bytes.length + ENTRY_OVERHEAD,
    });
  }

  /** Reads the directories that are not yet open, in one round trip. */
  async open(parts: PartRequest[], signal?: AbortSignal): Promise<void> {
    const closed = new Map<string, PartRequest>();
    for (const part of parts) {
      if (!part.segment.open[part.file]) closed.set(`${part.segment.id}/${part.file}`, part);
    }
    if (closed.size === 0) return;
    const wanted = [...closed.values()];
    const ids = wanted.map(({ segment, file }) => ({ segment: segment.id, file }));
    (await this.partReader.readDirectories(ids, signal).catch((error) => nameKeys(error, parts))).forEach(
      (directory, i) => {
        wanted[i].segment.open[wanted[i].file] ??= { directory, cacheBase: this.nextCacheKey };
        this.nextCacheKey += directory.blocks;
      },
    );
  }

  /** The list of each key, or undefined where the key has none. With directories open, one round trip at most. */
  async read(requests: ListRequest[], signal?: AbortSignal): Promise<(StoredList | undefined)[]> {
    if (requests.some(({ segment, file }) => !segment.open[file])) await this.open(requests, signal);
    const lists: (StoredList | undefined)[] = [];
    const blocks: BlockId[] = [];
    const misses = new Map<number, { from: number; to: number; waiting: { request: number; count: number }[] }>();
    for (let request = 0; request < requests.length; request++) {
      const { segment, file, key } = requests[request];
      const { directory, cacheBase } = segment.open[file] as OpenPart;
      const block = directory.find(key);
      const loaded = block < 0 ? undefined : this.cache.get(cacheBase + block);
      lists.push(loaded && listIn(loaded, key, directory.count(block)));
      if (block < 0 || loaded) continue;
      let miss = misses.get(cacheBase + block);
      if (!miss) {
        const from = blocks.length;
        for (let i = block, end = directory.end(block); i < end; i++) blocks.push(directory.blockId(i));
        miss = { from, to: blocks.length, waiting: [] };
        misses.set(cacheBase + block, miss);
      }
      miss.waiting.push({ request, count: directory.count(block) });
    }
    if (blocks.length === 0) return lists;

    const read = await this.partReader.readBlocks(blocks, signal).catch((error) => nameKeys(error, requests));
    for (const [cacheKey, { from, to, waiting }] of misses) {
      const bytes = to - from === 1 ? read[from] : Buffer.concat(read.slice(from, to));
      const loaded = { bytes, view: viewOf(bytes) };
      this.cache.set(cacheKey, loaded);
      for (const { request, count } of waiting) lists[request] = listIn(loaded, requests[request].key, count);
    }
    return lists;
  }
}

function nameKeys(error: unknown, requests: PartRequest[]): never {
  if (!(error instanceof FilesUnavailable)) throw error;
  const lost = requests.flatMap(({ file, terms }) => (terms && error.files.includes(file) ? [terms] : []));
  const keys = [...new Set(lost.map((terms) => `(${terms.map(({ text }) => text).join(', ')})`))];
  throw keys.length === 0
    ? error
    : new TrikeyError('unavailable', `${error.message}; the query needs the keys ${keys.join(' ')}`);
}

function listIn({ bytes, view }: Loaded, key: string, count: number): StoredList | undefined {
  return count > 0 ? longList(bytes, view, count) : findInBlock(bytes, view, key);
}
