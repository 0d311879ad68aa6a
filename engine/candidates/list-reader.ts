/** Reads one key's list a stretch of positions at a time, and decodes only the chunks that are of use. */

import { PostingDecoder } from '../../common/format/decoder.js';
import { type DistanceCodes, keyCodes } from '../../common/format/distances.js';
import { CHUNK, type StoredList } from '../../common/format/postings.js';
import type { Lookup } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import { type Arena, allocate, heap, type Ints } from '../../common/simd/heap.js';
import { END, kernels } from '../../common/simd/kernels.js';
import type { QueryKey } from '../plan/keys.js';
import type { ScanContext } from './context.js';

/** Chunks are copied to the kernels this many at a time, so that short steps through a list do not each pay for that. */
const STAGED_CHUNKS = 32;
export const MOST_CHUNKS = 512;

const distanceTables = new Map<DistanceCodes, number>();

/** The address of two bytes for each code. */
function distanceTable(codes: DistanceCodes): number {
  let address = distanceTables.get(codes);
  if (address === undefined) {
    address = allocate(2 * codes.second.length);
    for (let code = 0; code < codes.second.length; code++) {
      heap.bytes[address + 2 * code] = codes.second[code];
      heap.bytes[address + 2 * code + 1] = codes.third[code];
    }
    distanceTables.set(codes, address);
  }
  return address;
}

export class ListReader {
  readonly key: QueryKey;
  /** The postings of the last `read` that can be in a match. */
  readonly positions: Ints;
  readonly codes: Ints;
  /** For a key of several components: the address of the distances that its codes stand for. */
  readonly distances: number = 0;

  private readonly decoder: PostingDecoder;
  private readonly list: StoredList;
  private readonly lookup: Lookup | undefined;
  private readonly context: ScanContext;
  private readonly isBaseline: boolean;
  private readonly arena: Arena;
  private readonly distanceCodes: DistanceCodes | undefined;
  /** The address of the spans of `measureCodes`, once they are needed. */
  private spans = 0;
  private chunk = 0;
  /** No chunk from here on has been decoded. */
  private unread = 0;

  /** `lookup` is where the list came from, if some of it may yet have to be fetched. */
  constructor(key: QueryKey, list: StoredList, lookup: Lookup | undefined, source: ListSource) {
    const { context, arena } = source;
    this.key = key;
    this.decoder = new PostingDecoder(arena).open(list, source.segment.formats[key.kind], true);
    this.positions = this.decoder.positions;
    this.codes = this.decoder.codes;
    this.list = list;
    this.lookup = lookup;
    this.context = context;
    this.isBaseline = source.isBaseline;
    this.arena = arena;
    if (key.terms.length < 2) return;

    const { pair, triple } = keyCodes(context.settings.maxDistance, context.settings.postings);
    this.distanceCodes = key.terms.length === 2 ? pair : triple;
    this.distances = distanceTable(this.distanceCodes);
  }

  /** A position from `from` on, up to which the list has at most so many chunks. */
  limit(from: number, chunks: number): number {
    const { decoder } = this;
    if (chunks >= decoder.chunks) return END;
    const last = decoder.find(from + 1, this.chunk) + chunks - 1;
    return last < decoder.chunks - 1 ? decoder.bound(last) - 1 : END;
  }

  /**
   * Reads at least the postings in [from, to] that fit the window; with `wanted`, those in [p + low, p + high] for each p at that address.
   * False if it has to wait for the fetcher.
   */
  read(from: number, to: number, window: number, wanted: number, low: number, high: number): boolean {
    const { decoder, positions } = this;
    const first = decoder.find(from, this.chunk);
    if (first === decoder.chunks) {
      positions.seal(0);
      return true;
    }
    this.chunk = first;
    if (this.isBaseline && !this.readUpTo(first)) return false;
    const last = Math.min(decoder.find(to + 1, first), decoder.chunks - 1);
    if (!this.decode(first, last, this.isBaseline ? 0 : wanted, low, high)) return false;
    const { key, distanceCodes } = this;
    const span = Math.min(window, key.span);
    if (distanceCodes && (key.bounds || span < distanceCodes.widest)) {
      this.spans ||= this.measure(distanceCodes);
      positions.length = kernels.keepWithin(positions.address, this.codes.address, positions.length, this.spans, span);
    }
    return true;
  }

  private measure({ second }: DistanceCodes): number {
    const { bounds } = this.key;
    const table = this.arena.ints();
    const address = table.reserve(6 + (second.length >> 2));
    for (let i = 0; i < 6; i++) table.set(i, bounds ? bounds[i] : i % 2 === 0 ? -END : END);
    kernels.measureCodes(this.distances, second.length, address, address + 24);
    return address + 24;
  }

  /** Decodes the chunks before `end` that have been passed over. False if it has to wait for the fetcher. */
  readUpTo(end = this.decoder.chunks): boolean {
    while (this.unread < end) {
      const last = Math.min(end, this.unread + MOST_CHUNKS) - 1;
      if (!this.decode(this.unread, last, 0, 0, 0) || this.context.fetcher.isDue) return false;
    }
    return true;
  }

  private decode(first: number, last: number, wanted: number, low: number, high: number): boolean {
    const { decoder, context } = this;
    if (!decoder.isStaged(first, last) && !this.stage(first, last)) return false;
    const count = decoder.decode(first, last, wanted, low, high);
    const fresh = Math.min(this.list.count, (last + 1) * CHUNK) - Math.max(first, this.unread) * CHUNK;
    context.postings += Math.max(0, Math.min(count, fresh));
    context.fetcher.budget.spend(count);
    this.unread = Math.max(this.unread, last + 1);
    return true;
  }

  private stage(first: number, last: number): boolean {
    const { decoder, lookup } = this;
    let ahead = Math.min(decoder.chunks - 1, Math.max(last, first + STAGED_CHUNKS));
    if (lookup?.ranged && !lookup.ranged.isWhole) {
      const [from, to] = [decoder.offset(first), decoder.offset(last + 1)];
      if (!lookup.ranged.has(from, to)) {
        this.context.fetcher.wantRange(lookup, from, to);
        return false;
      }
      if (!lookup.ranged.has(from, decoder.offset(ahead + 1))) ahead = last;
    }
    decoder.stage(first, ahead);
    return true;
  }
}

export interface ListSource {
  segment: SegmentReader;
  context: ScanContext;
  arena: Arena;
  isBaseline: boolean;
}
