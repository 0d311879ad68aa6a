import { CHUNK, ChunkDecoder, type ListFormat, type StoredList } from '../../common/format/postings.js';
import type { Fetcher, Lookup } from '../../common/read/fetcher.js';
import { END } from './cursor.js';
import { scratch } from './scratch.js';

const STRIDE = 8;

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

/** A place in a posting list, which can move either way and decodes only the chunks it lands in. */
export class PostingReader {
  protected readonly context: ScanContext;
  protected readonly decoder: ChunkDecoder;
  /** The current chunk's postings, and the place among them. */
  protected readonly anchors: Int32Array;
  protected readonly codes: Int32Array;
  protected size = 0;
  protected index = 0;
  /** After a move that returned false: whether it stopped early, rather than at the end of the list. */
  protected isStalled = false;
  private readonly lookup: Lookup;
  private chunk = -1;
  /** Every position in earlier chunks is at most this. */
  private floor = -1;
  private furthest = -1;

  /** The lookup has a list. */
  constructor(lookup: Lookup, format: ListFormat, context: ScanContext) {
    const list = lookup.list as StoredList;
    this.context = context;
    this.lookup = lookup;
    this.decoder = new ChunkDecoder().open(list, format);
    this.anchors = scratch(Math.min(CHUNK, list.count));
    this.codes = scratch(Math.min(CHUNK, list.count));
    context.bytes += list.end - list.start;
    if (context.isBaseline) context.unfinished.push(this);
  }

  /** For a list that is here whole, outside a baseline: the first position at or after `target`, or END. */
  next(target: number): number {
    return this.moveTo(target) ? this.anchors[this.index] : END;
  }

  /** Reads the chunks that no move has reached. False if it stopped early. */
  finish(): boolean {
    return this.furthest === this.decoder.chunks - 1 || this.load(this.decoder.chunks - 1);
  }

  /** Moves to the first posting at or after `target`. */
  protected moveTo(target: number): boolean {
    const { anchors } = this;
    this.isStalled = false;
    if (this.chunk < 0 || target <= this.floor || target > anchors[this.size - 1]) {
      const chunk = this.decoder.find(target, Math.max(0, this.chunk));
      if (chunk === this.decoder.chunks || (chunk !== this.chunk && !this.load(chunk))) return false;
    }
    const { size } = this;
    let index = this.index;
    while (index > 0 && anchors[index - 1] >= target) index--;
    // A leap lands anywhere in its chunk, so strides find the place sooner than steps.
    while (index + STRIDE < size && anchors[index + STRIDE] < target) index += STRIDE;
    while (index < size && anchors[index] < target) index++;
    this.index = index;
    return index < size;
  }

  protected nextChunk(): boolean {
    return this.chunk + 1 < this.decoder.chunks && this.load(this.chunk + 1);
  }

  protected load(chunk: number): boolean {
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
