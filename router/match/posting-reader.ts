import { CHUNK, ChunkDecoder, type ListFormat, type StoredList } from '../../common/format/postings.js';
import type { Fetcher, Lookup } from '../../common/read/fetcher.js';
import { END } from './cursor.js';
import { scratch } from './scratch.js';

/** How many of the seven positions from `at` on, `step` apart, are below `target`. A branch would be guessed wrong. */
function countBelow(positions: Int32Array, at: number, step: number, target: number): number {
  return (
    ((positions[at] - target) >>> 31) +
    ((positions[at + step] - target) >>> 31) +
    ((positions[at + 2 * step] - target) >>> 31) +
    ((positions[at + 3 * step] - target) >>> 31) +
    ((positions[at + 4 * step] - target) >>> 31) +
    ((positions[at + 5 * step] - target) >>> 31) +
    ((positions[at + 6 * step] - target) >>> 31)
  );
}

/** What the posting readers of one scan share. */
export class ScanContext {
  readonly fetcher: Fetcher;
  /** Whether lists are read without skipping and to their ends, as the paper reads an ordinary index. */
  readonly isBaseline: boolean;
  /** The postings decoded, and the size of the lists that they came from. */
  postings = 0;
  bytes = 0;
  /** The scan's results so far are of the matches that start up to here, in one of its slices. */
  place = { slice: 0, ordinal: 0, position: -1 };
  /** In a baseline, the readers that have yet to reach their ends. */
  readonly unfinished: PostingReader[] = [];

  constructor(fetcher: Fetcher, isBaseline = false) {
    this.fetcher = fetcher;
    this.isBaseline = isBaseline;
  }
}

/**
 * A place in a posting list, which can move either way and decodes only the chunks it lands in. Cursors hold one and do
 * not extend it, so that its hot code sees objects of one shape.
 */
export class PostingReader {
  readonly context: ScanContext;
  readonly decoder: ChunkDecoder;
  /** The current chunk's postings, and the place among them. Anchors past its size are END. */
  readonly anchors: Int32Array;
  readonly codes: Int32Array;
  chunk = -1;
  size = 0;
  index = 0;
  /** The current chunk's last position. */
  ceiling = -1;
  /** After a move that returned false: whether it stopped early, rather than at the end of the list. */
  isStalled = false;
  private readonly lookup: Lookup;
  /** Every position in earlier chunks is at most this. */
  private floor = END;
  private furthest = -1;

  /** The lookup has a list. */
  constructor(lookup: Lookup, format: ListFormat, context: ScanContext) {
    const list = lookup.list as StoredList;
    this.context = context;
    this.lookup = lookup;
    this.decoder = new ChunkDecoder().open(list, format);
    this.anchors = scratch(CHUNK);
    this.codes = scratch(Math.min(CHUNK, list.count));
    context.bytes += list.end - list.start;
    if (context.isBaseline) context.unfinished.push(this);
  }

  /** Reads the chunks that no move has reached. False if it stopped early. */
  finish(): boolean {
    return this.furthest === this.decoder.chunks - 1 || this.load(this.decoder.chunks - 1);
  }

  /** Moves to the first posting at or after `target`. */
  moveTo(target: number): boolean {
    this.isStalled = false;
    if ((target <= this.floor || target > this.ceiling) && !this.turnTo(target)) return false;
    const eighth = 8 * countBelow(this.anchors, 7, 8, target);
    this.index = eighth + countBelow(this.anchors, eighth, 1, target);
    return true;
  }

  /** Goes to the chunk that has the first posting at or after `target`. */
  private turnTo(target: number): boolean {
    const chunk = this.decoder.find(target, Math.max(0, this.chunk));
    return chunk < this.decoder.chunks && (chunk === this.chunk || this.load(chunk)) && target <= this.ceiling;
  }

  nextChunk(): boolean {
    return this.chunk + 1 < this.decoder.chunks && this.load(this.chunk + 1);
  }

  private load(chunk: number): boolean {
    const { context } = this;
    while (context.isBaseline && this.furthest + 1 < chunk) {
      if (!this.decode(this.furthest + 1)) return false;
      this.isStalled = context.fetcher.budget.isSpent;
      if (this.isStalled) return false;
    }
    return this.decode(chunk);
  }

  private decode(chunk: number): boolean {
    const { decoder, context, lookup } = this;
    if (lookup.ranged && !lookup.ranged.isWhole) {
      const [from, to] = [decoder.offset(chunk), decoder.offset(chunk + 1)];
      this.isStalled = !lookup.ranged.has(from, to);
      if (this.isStalled) {
        context.fetcher.wantRange(lookup, from, to);
        return false;
      }
    }
    this.size = decoder.decode(chunk, this.anchors, this.codes, 0);
    for (let i = this.size; i < CHUNK; i++) this.anchors[i] = END;
    this.ceiling = this.anchors[this.size - 1];
    this.index = 0;
    this.chunk = chunk;
    this.floor = chunk > 0 ? decoder.bound(chunk - 1) : -1;
    context.fetcher.budget.spend(this.size);
    if (chunk > this.furthest) {
      this.furthest = chunk;
      context.postings += this.size;
    }
    return true;
  }
}
