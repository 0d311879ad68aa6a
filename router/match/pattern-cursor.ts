import type { DocumentStarts } from '../../common/format/starts.js';
import type { Budget } from '../../common/runtime/budget.js';
import { isGap, type Pattern } from '../query/pattern.js';
import type { FormCheck } from '../wildcards/form-check.js';
import { type AnchorCursor, END, type MatchCursor } from './cursor.js';
import { markAll } from './key-cursors.js';
import { NOWHERE } from './marks.js';
import { Matcher } from './matcher.js';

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
  private readonly budget: Budget;
  private readonly check: FormCheck | undefined;
  private readonly matcher: Matcher;
  /** Where the document of the last stretch starts and ends. */
  private documentFirst = 0;
  private documentLast = -1;
  /** The arguments with which a `seek` goes on where the matcher stopped. */
  private stoppedAt = -1;
  private stoppedWindow = -1;

  /** `unions` cover the pattern. The shortest leads, so that the others skip the most. */
  constructor(pattern: Pattern, unions: AnchorCursor[], starts: DocumentStarts, budget: Budget, check?: FormCheck) {
    this.pattern = pattern;
    this.unions = unions;
    this.starts = starts;
    this.budget = budget;
    this.check = check;
    this.matcher = new Matcher(pattern, budget);
    this.positions = pattern.words.map(() => 0);
    // Only words in order are told from one another by their places in `positions`.
    this.gapWords = pattern.ordered ? [...pattern.words.keys()].filter((i) => isGap(pattern.words[i])) : [];
    this.gaps = this.gapWords.length > 0 ? this.gapWords.slice() : undefined;
  }

  seek(earliest: number, until: number, maxSlack: number): number {
    const { matcher, pattern } = this;
    const { marks } = matcher;
    const window = Math.min(maxSlack + pattern.words.length - 1, pattern.window);
    let isMarked = earliest === this.stoppedAt && window === this.stoppedWindow;
    this.stoppedAt = -1;
    this.isMatch = false;
    for (let from = earliest; ; isMarked = false) {
      if (!isMarked) {
        from = this.leap(from, until, window);
        if (from > until) return END;
        const to = Math.min(from + 2 * window, this.documentLast);
        marks.clear(pattern.rows.length, from, to - from + 1);
        if (!markAll(this.unions, marks, from, to, window) || this.check?.apply(marks) === false) return from;
        matcher.begin();
      }
      const offset = matcher.find(from - marks.base, window);
      const isSpent = this.budget.spend((window + 4) * pattern.words.length);
      if (offset !== NOWHERE) return this.arrive(marks.base + offset, window);
      from = Math.min(marks.base + window, this.documentLast) + 1;
      if (isSpent) return from;
    }
  }

  /** The first position from `earliest` on, in a document, where a match may start for all that the anchors say. */
  private leap(earliest: number, until: number, window: number): number {
    const { unions, budget } = this;
    for (let from = earliest; from <= until; ) {
      // A match that starts at x has an anchor from every union in [x, x + window].
      let furthest = from;
      for (let i = 0; i < unions.length; ) {
        const anchor = unions[i].seek(from, until, window);
        if (anchor > until) return END;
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

  private arrive(start: number, window: number): number {
    const { offsets, marks, hasStopped } = this.matcher;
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
