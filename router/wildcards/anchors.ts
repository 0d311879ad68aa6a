/** Where a wildcard's forms stand, when no rarer word says where to look. */
import { fileOfTerm } from '../../common/format/index-files.js';
import { POSITIONAL } from '../../common/format/keys.js';
import { CHUNK, ChunkDecoder } from '../../common/format/postings.js';
import { ordinalAt } from '../../common/format/starts.js';
import type { FormsReader } from '../../common/read/forms.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Budget } from '../../common/runtime/budget.js';
import { type AnchorCursor, END } from '../match/cursor.js';
import type { Marks } from '../match/marks.js';
import type { ScanContext } from '../match/posting-reader.js';

const LISTS_PER_FETCH = 256;
const POSITIONS_PER_STEP = 1024;
/** Sorting cannot be stopped, so it is done in this many ranges of positions. */
const RANGES = 256;

/** The lists of many terms, read whole and merged into one array. */
export class MergedAnchors implements AnchorCursor {
  /** After a -1. */
  private readonly positions: Int32Array;
  private readonly rows: number[];
  private near = 0;

  private constructor(positions: Int32Array, row: number) {
    this.positions = positions;
    this.rows = [row];
  }

  /** The lists have `count` postings in all. */
  static async read(
    terms: string[],
    count: number,
    row: number,
    segment: SegmentReader,
    context: ScanContext,
  ): Promise<MergedAnchors> {
    const { fetcher } = context;
    const positions = new Int32Array(count + 1).fill(-1, 0, 1);
    const [decoder, codes] = [new ChunkDecoder(), new Int32Array(count + 1 + CHUNK)];
    let length = 1;
    for (let from = 0; from < terms.length; from += LISTS_PER_FETCH) {
      const some = terms.slice(from, from + LISTS_PER_FETCH);
      const lookups = some.map((term) => fetcher.want(segment.parts[fileOfTerm(term)], POSITIONAL + term));
      if (fetcher.isDue) await fetcher.fetch();
      for (const { list } of lookups) {
        if (!list) continue;
        decoder.open(list, segment.formats.positional);
        context.postings += list.count;
        context.bytes += list.end - list.start;
        for (let chunk = 0; chunk < decoder.chunks; chunk++) {
          length += decoder.decode(chunk, positions, codes, length);
          if (fetcher.budget.spend(CHUNK)) await fetcher.budget.renew();
        }
      }
    }
    const sorted =
      terms.length === 1 ? positions : await sortInTurns(positions, codes, segment.info.positions, fetcher.budget);
    return new MergedAnchors(sorted, row);
  }

  seek(from: number): number {
    const { positions } = this;
    this.near = ordinalAt(positions, from - 1, positions[this.near] < from ? this.near : Math.max(0, this.near - 16));
    return this.near + 1 < positions.length ? positions[this.near + 1] : END;
  }

  mark(marks: Marks, from: number, to: number): boolean {
    const { positions } = this;
    this.seek(from);
    for (let at = this.near + 1; at < positions.length && positions[at] <= to; at++)
      marks.set(this.rows, positions[at]);
    return true;
  }
}

async function sortInTurns(values: Int32Array, room: Int32Array, bound: number, budget: Budget): Promise<Int32Array> {
  if (values.length < 16 * POSITIONS_PER_STEP) return values.sort();
  const rangeOf = (value: number): number => ((value / bound) * RANGES) | 0;
  const ends = new Int32Array(RANGES + 1);
  for (const value of values) ends[rangeOf(value) + 1]++;
  for (let range = 1; range <= RANGES; range++) ends[range] += ends[range - 1];
  for (const value of values) room[ends[rangeOf(value)]++] = value;
  for (let range = 0; range < RANGES; range++) {
    if (budget.spend(10 * room.subarray(ends[range - 1] ?? 0, ends[range]).sort().length)) await budget.renew();
  }
  return room.subarray(0, values.length);
}

/** For forms too common to hold the positions of. It only leads the way, and leaves the marks to a `FormCheck`. */
export class ScannedAnchors implements AnchorCursor {
  private readonly forms: FormsReader;
  private readonly fits: (code: number) => boolean;
  private readonly budget: Budget;

  constructor(forms: FormsReader, fits: (code: number) => boolean, budget: Budget) {
    this.forms = forms;
    this.fits = fits;
    this.budget = budget;
  }

  seek(from: number, until: number): number {
    for (let position = from; position <= until; position++) {
      const code = this.forms.at(position);
      if (code < 0 || this.fits(code)) return position;
      if ((position - from) % POSITIONS_PER_STEP === POSITIONS_PER_STEP - 1 && this.budget.spend(POSITIONS_PER_STEP))
        return position;
    }
    return END;
  }

  mark(): boolean {
    return true;
  }
}
