import type { DocumentStarts } from '../../common/format/starts.js';
import type { Budget } from '../../common/runtime/budget.js';
import { END, type MatchCursor, Relay } from './cursor.js';

const UNITS_PER_DOCUMENT = 20;

/** The matches of `include` in the documents where none of `exclude` has one. */
export class WithoutCursor extends Relay {
  private readonly include: MatchCursor;
  private readonly exclude: MatchCursor[];
  private readonly starts: DocumentStarts;
  private readonly budget: Budget;
  /** How far the check of `ordinal` has come: `passed` of `exclude` have no match there, nor the next one before `from`. */
  private passed = 0;
  private from = 0;

  constructor(include: MatchCursor, exclude: MatchCursor[], starts: DocumentStarts, budget: Budget) {
    super();
    this.include = include;
    this.exclude = exclude;
    this.starts = starts;
    this.budget = budget;
  }

  seek(earliest: number, until: number, maxSlack: number): number {
    const { include, starts } = this;
    this.isMatch = false;
    for (let from = earliest; ; ) {
      const start = include.seek(from, until, maxSlack);
      if (start > until || !include.isMatch) return start;
      const verdict = this.check(include.ordinal);
      if (verdict !== 'dropped') return verdict === 'kept' ? this.arriveWith(include, start) : start;
      from = starts.first(this.ordinal + 1);
      if (this.budget.spend(UNITS_PER_DOCUMENT)) return from;
    }
  }

  private check(ordinal: number): 'kept' | 'dropped' | 'stopped early' {
    const { exclude, starts } = this;
    if (ordinal !== this.ordinal) {
      this.ordinal = ordinal;
      this.passed = 0;
      this.from = starts.first(ordinal);
    }
    for (const last = starts.last(ordinal); this.passed < exclude.length; this.passed++) {
      const cursor = exclude[this.passed];
      this.from = cursor.seek(this.from, last, END);
      if (this.from <= last) return cursor.isMatch ? 'dropped' : 'stopped early';
      this.from = starts.first(ordinal);
    }
    return 'kept';
  }
}
