import type { DeletedSet } from '../../common/format/deletions.js';
import type { DocumentStarts } from '../../common/format/starts.js';
import { END, type MatchCursor, type Needs } from './cursor.js';
import type { KeyTable } from './key-tables.js';
import type { PostingReader } from './posting-reader.js';

const UNITS_PER_PASSED = 3;

export interface WholeKey {
  table: KeyTable;
  words: number;
  window: number;
}

/** For a pattern of up to three words that one key covers: each posting is a match, and nothing needs joining. */
export class WholeKeyCursor implements MatchCursor {
  isMatch = false;
  isClosest = false;
  ordinal = -1;
  readonly positions: number[];
  slack = 0;
  passedOver = 0;
  private readonly reader: PostingReader;
  private readonly key: WholeKey;
  private readonly starts: DocumentStarts;
  /** Whether a shorter match goes before an earlier one of the same document. */
  private readonly prefersCloser: boolean;

  constructor(reader: PostingReader, key: WholeKey, starts: DocumentStarts, needs: Needs) {
    this.reader = reader;
    this.positions = new Array<number>(key.words).fill(0);
    this.key = key;
    this.starts = starts;
    this.prefersCloser = needs === 'closest';
  }

  seek(from: number, until: number, maxSlack: number): number {
    const { reader, positions, starts, prefersCloser } = this;
    const { anchors, codes } = reader;
    const { spans, distances } = this.key.table;
    const window = Math.min(maxSlack + positions.length - 1, this.key.window);
    let start = END;
    let span = window;
    let middle = END;
    let lastAnchor = until;
    this.isMatch = false;
    this.isClosest = prefersCloser;
    if (!reader.moveTo(from)) return reader.isStalled ? from : END;
    if (positions.length === 1) return this.arriveAtWord(anchors[reader.index]);
    for (;;) {
      let { index } = reader;
      for (const { size } = reader; index < size && anchors[index] <= lastAnchor; index++) {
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
      if (index < reader.size) break;
      // Every match that starts before this has been seen.
      const seen = anchors[index - 1] - window;
      const isSpent = seen > from && reader.context.fetcher.budget.isSpent;
      if (!isSpent && reader.nextChunk()) continue;
      if (!isSpent && !reader.isStalled) break;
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

  passOver(from: number, until: number, maxSlack: number, deleted: DeletedSet): number {
    const { reader, starts } = this;
    const { anchors, codes } = reader;
    const { window, words, table } = this.key;
    const { spans } = table;
    const wanted = maxSlack + words - 1;
    // The last document with a match.
    let ordinal = -1;
    let last = -1;
    this.passedOver = 0;
    if (!reader.moveTo(from)) return reader.isStalled ? from : END;
    for (;;) {
      for (let { index, size } = reader; index < size; index++) {
        const span = spans[codes[index]];
        if (span > window) continue;
        const anchor = anchors[index];
        if (anchor > last) {
          if (ordinal >= 0 && !deleted.has(ordinal)) this.passedOver++;
          if (anchor > until) return END;
          ordinal = starts.at(anchor);
          last = starts.last(ordinal);
        }
        if (span <= wanted) return Math.max(from, starts.first(ordinal), anchor - wanted);
      }
      const isSettled = maxSlack < 0 && last >= reader.ceiling;
      const isSpent = reader.context.fetcher.budget.spend(UNITS_PER_PASSED * reader.size);
      if (!isSpent && reader.ceiling <= until && (isSettled ? reader.moveTo(last + 1) : reader.nextChunk())) continue;
      if (isSpent || reader.isStalled) return ordinal < 0 ? from : Math.max(from, starts.first(ordinal));
      if (ordinal >= 0 && !deleted.has(ordinal)) this.passedOver++;
      return END;
    }
  }

  private arriveAtWord(position: number): number {
    this.isMatch = true;
    this.ordinal = this.starts.at(position);
    this.positions[0] = position;
    return position;
  }
}
