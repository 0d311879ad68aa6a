import type { DocumentStarts } from '../../common/format/starts.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import { isGap, type Pattern } from '../query/pattern.js';
import type { FormCheck } from '../wildcards/form-check.js';
import { type AnchorCursor, END, type MatchCursor } from './cursor.js';
import { markAll } from './key-cursors.js';
import { NOWHERE } from './marks.js';
import { Matcher, sortDistinct } from './matcher.js';

const UNITS_PER_ANCHOR = 4;

export interface Covered {
  pattern: Pattern;
  /** They cover the pattern. The shortest leads, so that the others skip the most. */
  unions: AnchorCursor[];
  /** Whether the words are loose and distinct, and each union has just the positions of one. */
  isWordByWord: boolean;
  check?: FormCheck;
}

/** Finds a pattern's matches. It leaps to a stretch where all its unions have postings, marks it, and matches there. */
export class PatternCursor implements MatchCursor {
  isMatch = false;
  readonly isClosest = false;
  ordinal = -1;
  readonly positions: number[];
  slack = 0;
  readonly gaps: number[] | undefined;
  private readonly gapWords: number[];
  private readonly pattern: Pattern;
  private readonly unions: AnchorCursor[];
  private readonly starts: DocumentStarts;
  private readonly fetcher: Fetcher;
  private readonly check: FormCheck | undefined;
  /** By union: where the last leap left it. Only for `isWordByWord`. */
  private readonly anchors: number[] | undefined;
  private matcher: Matcher | undefined;
  /** Where the document of the last stretch starts and ends. */
  private documentFirst = 0;
  private documentLast = -1;
  /** The arguments with which a `seek` goes on where the matcher stopped. */
  private stoppedAt = -1;
  private stoppedWindow = -1;

  constructor({ pattern, unions, isWordByWord, check }: Covered, starts: DocumentStarts, fetcher: Fetcher) {
    this.pattern = pattern;
    this.unions = unions;
    this.starts = starts;
    this.fetcher = fetcher;
    this.check = check;
    this.anchors = isWordByWord ? unions.map(() => 0) : undefined;
    this.positions = pattern.words.map(() => 0);
    // Only words in order are told from one another by their places in `positions`.
    this.gapWords = pattern.ordered ? [...pattern.words.keys()].filter((i) => isGap(pattern.words[i])) : [];
    this.gaps = this.gapWords.length > 0 ? this.gapWords.slice() : undefined;
  }

  seek(earliest: number, until: number, maxSlack: number): number {
    const { pattern } = this;
    const { budget } = this.fetcher;
    const window = Math.min(maxSlack + pattern.words.length - 1, pattern.window);
    let isMarked = earliest === this.stoppedAt && window === this.stoppedWindow;
    this.stoppedAt = -1;
    this.isMatch = false;
    for (let from = earliest; ; isMarked = false) {
      if (!isMarked) {
        from = this.leap(from, until, window);
        if (from > until) return END;
        if (this.anchors && this.takeAnchors(this.anchors, from)) return this.positions[0];
      }
      this.matcher ??= new Matcher(pattern, budget);
      const { matcher } = this;
      const { marks } = matcher;
      if (!isMarked) {
        const to = Math.min(from + 2 * window, this.documentLast);
        marks.clear(pattern.rows.length, from, to - from + 1);
        if (!markAll(this.unions, marks, from, to, window) || this.check?.apply(marks) === false) return from;
        matcher.begin();
      }
      const offset = matcher.find(from - marks.base, window);
      const isSpent = budget.spend((window + 4) * pattern.words.length);
      if (offset !== NOWHERE) return this.arrive(matcher, marks.base + offset, window);
      from = Math.min(marks.base + window, this.documentLast) + 1;
      if (isSpent) return from;
    }
  }

  /** The first position from `earliest` on, in a document, where a match may start for all that the anchors say. */
  private leap(earliest: number, until: number, window: number): number {
    const { unions, anchors } = this;
    const { budget } = this.fetcher;
    for (let from = earliest; from <= until; ) {
      // A match that starts at x has an anchor from every union in [x, x + window].
      let furthest = from;
      for (let i = 0; i < unions.length; ) {
        const anchor = unions[i].seek(from, until, window);
        if (anchor > until) return END;
        if (anchors) anchors[i] = anchor;
        furthest = Math.max(furthest, anchor);
        // A longer union is asked only where all the shorter ones agree.
        const isAgreed = anchor - window <= from;
        from = Math.max(from, anchor - window);
        i = isAgreed || i === 0 ? i + 1 : 0;
        if (!isAgreed && budget.isSpent) break;
      }
      if (furthest < this.documentFirst || furthest > this.documentLast) this.enterDocument(furthest);
      from = Math.max(from, this.documentFirst);
      if (from <= this.documentLast) return from;
      // Only a cursor that stopped early leads to where no document has words.
      from = this.starts.first(this.ordinal + 1);
    }
    return END;
  }

  /** The anchors of single words are the next match as they stand, unless one is in doubt, is shared, or is in an earlier document. */
  private takeAnchors(anchors: number[], from: number): boolean {
    const { positions, fetcher } = this;
    if (fetcher.isDue || !sortDistinct(anchors) || anchors[0] < from || anchors[anchors.length - 1] > this.documentLast)
      return false;
    for (let i = 0; i < anchors.length; i++) positions[i] = anchors[i];
    this.slack = anchors[anchors.length - 1] - anchors[0] - anchors.length + 1;
    this.isMatch = true;
    fetcher.budget.spend(UNITS_PER_ANCHOR * anchors.length);
    return true;
  }

  private arrive({ offsets, marks, hasStopped }: Matcher, start: number, window: number): number {
    this.isMatch = !hasStopped;
    if (hasStopped) {
      this.stoppedAt = start;
      this.stoppedWindow = window;
    }
    for (let i = 0; i < offsets.length; i++) this.positions[i] = marks.base + offsets[i];
    this.slack = offsets[offsets.length - 1] - offsets[0] - offsets.length + 1;
    for (let i = 0; this.gaps && i < this.gaps.length; i++) this.gaps[i] = this.positions[this.gapWords[i]];
    return start;
  }

  private enterDocument(position: number): void {
    this.ordinal = this.starts.at(position);
    this.documentFirst = this.starts.first(this.ordinal);
    this.documentLast = this.starts.last(this.ordinal);
  }
}
