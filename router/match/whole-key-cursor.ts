import type { ListFormat } from '../../common/format/postings.js';
import type { DocumentStarts } from '../../common/format/starts.js';
import type { Lookup } from '../../common/read/fetcher.js';
import { END, type MatchCursor, type Needs } from './cursor.js';
import type { KeyTable } from './key-tables.js';
import { PostingReader, type ScanContext } from './posting-reader.js';

export interface WholeKey {
  table: KeyTable;
  words: number;
  window: number;
}

/** For a pattern of up to three words that one key covers: each posting is a match, and nothing needs joining. */
export class WholeKeyCursor extends PostingReader implements MatchCursor {
  isMatch = false;
  isClosest = false;
  ordinal = -1;
  readonly positions: number[];
  slack = 0;
  private readonly key: WholeKey;
  private readonly starts: DocumentStarts;
  /** Whether a shorter match goes before an earlier one of the same document. */
  private readonly prefersCloser: boolean;

  constructor(
    lookup: Lookup,
    format: ListFormat,
    context: ScanContext,
    key: WholeKey,
    starts: DocumentStarts,
    needs: Needs,
  ) {
    super(lookup, format, context);
    this.positions = Array.from({ length: key.words }, () => 0);
    this.key = key;
    this.starts = starts;
    this.prefersCloser = needs === 'closest';
  }

  seek(from: number, until: number, maxSlack: number): number {
    const { anchors, codes, positions, starts, prefersCloser } = this;
    const { spans, distances } = this.key.table;
    const window = Math.min(maxSlack + positions.length - 1, this.key.window);
    let start = END;
    let span = window;
    let middle = END;
    let lastAnchor = until;
    this.isMatch = false;
    this.isClosest = prefersCloser;
    if (!this.moveTo(from)) return this.isStalled ? from : END;
    if (positions.length === 1) return this.arriveAtWord(anchors[this.index]);
    for (;;) {
      let { index } = this;
      for (const { size } = this; index < size && anchors[index] <= lastAnchor; index++) {
        const code = codes[index];
        const own = spans[code];
        if (own > (prefersCloser ? span : window)) continue;
        const anchor = anchors[index];
        const first = anchor + Math.min(0, distances.second[code], distances.third[code]);
        const between = 3 * anchor + distances.second[code] + distances.third[code] - 2 * first - own;
        const order = (prefersCloser ? own - span || first - start : first - start || own - span) || between - middle;
        if (first < from || order >= 0) continue;
        if (start === END) {
          this.ordinal = starts.at(anchor);
          lastAnchor = starts.last(this.ordinal);
        }
        start = first;
        span = own;
        middle = between;
        // Postings are in order of their anchors, so a match that starts earlier can come up to a window later.
        if (!prefersCloser || span < positions.length) lastAnchor = Math.min(lastAnchor, start + window);
      }
      this.index = index;
      if (index < this.size) break;
      // Every match that starts before this has been seen.
      const seen = anchors[index - 1] - window;
      const isSpent = seen > from && this.context.fetcher.budget.isSpent;
      if (!isSpent && this.nextChunk()) continue;
      if (!isSpent && !this.isStalled) break;
      if (start >= seen) return Math.max(from, seen);
      this.isClosest = false;
      break;
    }
    this.isMatch = start !== END;
    if (positions.length > 2) positions[1] = middle;
    positions[positions.length - 1] = start + span;
    positions[0] = start;
    this.slack = span - positions.length + 1;
    return start;
  }

  private arriveAtWord(position: number): number {
    this.isMatch = true;
    this.ordinal = this.starts.at(position);
    this.positions[0] = position;
    return position;
  }
}
