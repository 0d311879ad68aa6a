import type { ListFormat } from '../../common/format/postings.js';
import type { Lookup } from '../../common/read/fetcher.js';
import { END, type MatchCursor } from './cursor.js';
import type { KeyTable } from './key-tables.js';
import { PostingReader, type ScanContext } from './posting-reader.js';

/** For a pattern of up to three words that one key covers: each posting is a match, and nothing needs joining. */
export class WholeKeyCursor extends PostingReader implements MatchCursor {
  isMatch = false;
  readonly positions: number[];
  private readonly table: KeyTable;
  private readonly window: number;

  constructor(
    lookup: Lookup,
    format: ListFormat,
    context: ScanContext,
    table: KeyTable,
    words: number,
    window: number,
  ) {
    super(lookup, format, context);
    this.positions = new Array(words).fill(0);
    this.table = table;
    this.window = window;
  }

  seek(from: number, until: number, maxSpan: number): number {
    const window = Math.min(maxSpan, this.window);
    const { anchors, codes, positions } = this;
    const { spans, distances } = this.table;
    let start = END;
    let end = END;
    let middle = END;
    this.isMatch = false;
    if (!this.moveTo(from)) return this.isStalled ? from : END;
    // Postings are in order of their anchors, so a match that starts earlier can come up to a window later.
    for (let lastAnchor = until; ; ) {
      let index = this.index;
      for (const { size } = this; index < size && anchors[index] <= lastAnchor; index++) {
        const code = codes[index];
        if (spans[code] > window) continue;
        const anchor = anchors[index];
        const first = anchor + Math.min(0, distances.second[code], distances.third[code]);
        const last = first + spans[code];
        const between = 3 * anchor + distances.second[code] + distances.third[code] - first - last;
        if (first < from || first > start) continue;
        if (first === start && (last > end || (last === end && between >= middle))) continue;
        start = first;
        middle = between;
        end = last;
        lastAnchor = Math.min(until, start + window);
      }
      this.index = index;
      if (index < this.size) break;
      const ruledOut = Math.min(start, anchors[index - 1] - window);
      if (start === END && ruledOut > from && this.context.fetcher.budget.isSpent) return ruledOut;
      if (this.nextChunk()) continue;
      if (this.isStalled) return Math.max(from, ruledOut);
      break;
    }
    this.isMatch = start !== END;
    if (positions.length > 2) positions[1] = middle;
    positions[positions.length - 1] = end;
    positions[0] = start;
    return start;
  }
}
