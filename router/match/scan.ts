import type { OpenSegment } from '../../common/read/snapshot.js';
import type { Pattern } from '../query/pattern.js';
import { type Cursor, KeyCursor } from './cursors.js';
import { END } from './list-cursor.js';
import { marks } from './marks.js';
import type { Matcher } from './matcher.js';

/** Finds a pattern's matches in one segment. It leaps to where all the unions have postings close together. */
export class Scan {
  /** Of the match last found: its document, and where that starts and ends in the segment. */
  ordinal = -1;
  documentStart = 0;
  documentLast = -1;
  /** The match's first position in the segment, and its span. */
  start = 0;
  span = 0;
  readonly pattern: Pattern;
  private readonly segment: OpenSegment;
  private readonly cursors: Cursor[];
  private readonly matcher: Matcher;
  private readonly exclusions: Scan[];
  /** The only cursor, if its key is the whole pattern. */
  private readonly wholeKey: KeyCursor | undefined;
  private hidden = false;
  private resumeAt = 0;
  /** The current document's best match so far, if `eachBest` paused while it looked for a closer one. */
  private unfinished: number[] | undefined;

  constructor(segment: OpenSegment, pattern: Pattern, matcher: Matcher, cursors: Cursor[], exclusions: Scan[]) {
    this.segment = segment;
    this.pattern = pattern;
    this.matcher = matcher;
    this.cursors = cursors;
    this.exclusions = exclusions;
    const [first] = cursors;
    this.wholeKey = cursors.length === 1 && first instanceof KeyCursor && first.table.isWhole ? first : undefined;
  }

  /** Whether the last step stopped to let other work run, rather than for want of matches. */
  get paused(): boolean {
    return this.matcher.pausedAt >= 0;
  }

  /** Ends a pause, and returns the position to go on from. */
  resume(): number {
    this.matcher.startTurn();
    return this.resumeAt;
  }

  /** The first match of span at most `window` that starts at or after `earliest`, in a document that starts by `until`. */
  next(earliest: number, until: number, window: number): boolean {
    const { cursors, matcher } = this;
    for (let from = earliest; ; ) {
      // A match that starts at x has an anchor from every union in [x, x + window].
      let furthest = from;
      for (let i = 0, agreed = 0; agreed < cursors.length; i = i + 1 === cursors.length ? 0 : i + 1) {
        const anchor = cursors[i].seek(from, until, window);
        if (anchor > until || anchor === END) return false;
        if (anchor > furthest) furthest = anchor;
        if (anchor - window > from) {
          from = anchor - window;
          agreed = 0;
        }
        agreed++;
      }
      if (furthest < this.documentStart || furthest > this.documentLast) this.enterDocument(furthest);
      if (this.hidden) {
        from = this.documentLast + 1;
        continue;
      }
      from = Math.max(from, this.documentStart);
      const to = Math.min(from + 2 * window, this.documentLast);
      marks.clear(this.pattern.rows.length, from, to - from + 1);
      for (let i = 0; i < cursors.length; i++) cursors[i].mark(from, to, window);
      if (matcher.find(window, window)) {
        this.start = from + matcher.offsets[0];
        this.span = matcher.offsets[matcher.offsets.length - 1] - matcher.offsets[0];
        return true;
      }
      if (this.paused) {
        this.resumeAt = from + matcher.pausedAt;
        return false;
      }
      from = Math.min(from + window, this.documentLast) + 1;
    }
  }

  /** Writes the positions of the match last found, counted from its document's start. */
  positionsInto(positions: number[]): void {
    const { offsets } = this.matcher;
    const base = this.start - offsets[0] - this.documentStart;
    for (let i = 0; i < offsets.length; i++) positions[i] = base + offsets[i];
  }

  /**
   * Tells `found` of each document's best match, in an array that is used again for the next. After a pause, call it
   * again with what `resume` returns.
   */
  eachBest(earliest: number, found: (ordinal: number, positions: number[]) => void): void {
    const { window, words } = this.pattern;
    const positions = this.unfinished ?? words.map(() => 0);
    const { wholeKey } = this;
    let from = earliest;
    if (this.unfinished) {
      this.unfinished = undefined;
      if (!this.narrow(from, positions)) return;
      found(this.ordinal, positions);
      from = this.documentLast + 1;
    }
    while (wholeKey ? this.nextByKey(wholeKey, from, positions) : this.next(from, END, window)) {
      if (!wholeKey) {
        this.positionsInto(positions);
        if (!this.narrow(this.start + 1, positions)) return;
      }
      found(this.ordinal, positions);
      from = this.documentLast + 1;
    }
  }

  /** Whether the document is deleted or has an excluded phrase. */
  hides(ordinal: number): boolean {
    const { deleted, documents } = this.segment;
    if (deleted.size > 0 && deleted.has(ordinal)) return true;
    for (const exclusion of this.exclusions) {
      const start = documents.starts[ordinal];
      if (exclusion.next(start, start + documents.words(ordinal) - 1, exclusion.pattern.window)) return true;
    }
    return false;
  }

  finish(): void {
    for (const cursor of this.cursors) cursor.finish();
    for (const exclusion of this.exclusions) exclusion.finish();
  }

  /** Replaces `positions` with ever closer matches in this document, until the words are adjacent. False on a pause. */
  private narrow(earliest: number, positions: number[]): boolean {
    let from = earliest;
    while (this.span >= positions.length && this.next(from, this.documentLast, this.span - 1)) {
      this.positionsInto(positions);
      from = this.start + 1;
    }
    if (!this.paused) return true;
    this.unfinished = positions;
    return false;
  }

  /** The best match of the next document, where each posting of the key is a match and nothing needs joining. */
  private nextByKey(key: KeyCursor, earliest: number, positions: number[]): boolean {
    const { window } = this.pattern;
    for (let from = earliest; ; from = this.documentLast + 1) {
      const anchor = key.seek(from, END, window);
      if (anchor === END) return false;
      this.enterDocument(anchor);
      if (this.hidden) continue;
      key.closest(this.documentStart, this.documentLast, window, positions);
      return true;
    }
  }

  private enterDocument(position: number): void {
    const { documents } = this.segment;
    this.ordinal = documents.at(position);
    this.documentStart = documents.starts[this.ordinal];
    this.documentLast = this.documentStart + documents.words(this.ordinal) - 1;
    this.hidden = this.hides(this.ordinal);
  }
}
