import type { DocumentStarts } from '../../common/format/starts.js';
import type { Selection } from '../../common/read/selection.js';
import type { Budget } from '../../common/runtime/budget.js';
import { END, type MatchCursor, Relay } from '../match/cursor.js';

/** Passing through this many positions costs about as much as leaping over them. */
const LEAST_REACH = 2 ** 14;
const UNITS_PER_LEAP = 20;

/** The matches in the selected documents. It searches as far as those stand close together, and leaps to the next. */
export class SelectedCursor extends Relay {
  private readonly include: MatchCursor;
  private readonly selection: Selection;
  private readonly starts: DocumentStarts;
  private readonly budget: Budget;
  /** The positions being searched end at `last`, which is at most `reach` past where they began, and a document. */
  private first = 0;
  private last = -1;
  private reach = LEAST_REACH;

  constructor(include: MatchCursor, selection: Selection, starts: DocumentStarts, budget: Budget) {
    super();
    this.include = include;
    this.selection = selection;
    this.starts = starts;
    this.budget = budget;
  }

  seek(earliest: number, until: number, maxSlack: number): number {
    const { include, selection, starts } = this;
    this.isMatch = false;
    for (let from = earliest; from <= until; ) {
      from = Math.max(from, starts.first(selection.next(starts.at(from))));
      if (from > until) break;
      if (from < this.first || from > this.last) this.enter(from);
      const last = Math.min(this.last, until);
      const start = include.seek(from, last, maxSlack);
      if (start <= last && !include.isMatch) return start;
      if (start <= last && selection.has(include.ordinal)) return this.arriveWith(include, start);
      from = starts.first(starts.at(Math.max(from, Math.min(start, last))) + 1);
      if (this.budget.spend(UNITS_PER_LEAP)) return from;
    }
    return END;
  }

  private enter(from: number): void {
    const { selection, starts } = this;
    const end = starts.first(starts.count) - 1;
    this.reach = from - this.last < this.reach / 4 ? Math.min(2 * this.reach, end) : LEAST_REACH;
    this.first = from;
    this.last = starts.last(selection.previous(starts.at(Math.min(from + this.reach, end))));
  }
}
