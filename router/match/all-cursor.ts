import type { DocumentStarts } from '../../common/format/starts.js';
import type { Budget } from '../../common/runtime/budget.js';
import { END, type MatchCursor } from './cursor.js';

const UNITS_PER_SEEK = 20;

/** A match without positions at the start of each document where every cursor has as many matches as its count. */
export class AllCursor implements MatchCursor {
  isMatch = false;
  readonly isClosest = true;
  ordinal = -1;
  readonly positions: number[] = [];
  readonly slack = 0;
  private readonly cursors: MatchCursor[];
  private readonly counts: number[];
  private readonly starts: DocumentStarts;
  private readonly budget: Budget;
  /** How far the check of `ordinal` has come: `passed` cursors have enough there, and the next has `found` before `from`. */
  private passed = 0;
  private found = 0;
  private from = 0;

  constructor(cursors: MatchCursor[], counts: number[], starts: DocumentStarts, budget: Budget) {
    this.cursors = cursors;
    this.counts = counts;
    this.starts = starts;
    this.budget = budget;
  }

  seek(earliest: number, until: number): number {
    const { cursors, starts } = this;
    this.isMatch = false;
    if (earliest > until) return END;
    const at = starts.at(earliest);
    this.enter(starts.first(at) < earliest ? at + 1 : at);
    while (this.passed < cursors.length) {
      const start = cursors[this.passed].seek(this.from, until, END);
      if (start > until) return END;
      const { isMatch } = cursors[this.passed];
      if (start > starts.last(this.ordinal)) this.enter(Math.max(this.ordinal + 1, starts.at(start)));
      else if (isMatch) this.count(start);
      else this.from = start;
      if (!isMatch || this.budget.spend(UNITS_PER_SEEK)) return starts.first(this.ordinal);
    }
    this.isMatch = true;
    return starts.first(this.ordinal);
  }

  private enter(ordinal: number): void {
    if (ordinal === this.ordinal) return;
    this.ordinal = ordinal;
    this.passed = this.found = 0;
    this.from = this.starts.first(ordinal);
  }

  private count(start: number): void {
    this.from = start + 1;
    if (++this.found < this.counts[this.passed]) return;
    this.passed++;
    this.found = 0;
    this.from = this.starts.first(this.ordinal);
  }
}
