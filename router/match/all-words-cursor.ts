import type { DocumentStarts } from '../../common/format/starts.js';
import type { Budget } from '../../common/runtime/budget.js';
import { END, type MatchCursor } from './cursor.js';
import type { Frequencies, PatternTerms } from './frequencies.js';
import type { PostingReader } from './posting-reader.js';

const UNITS_PER_TERM = 4;

/**
 * A repeated word with several lemmas. Frequencies cannot tell how often a document has it, since one `saw` counts under
 * both `see` and `saw`, so its positions are counted.
 */
export interface Repeat {
  count: number;
  lists: PostingReader[];
}

/** A match without positions at the start of each document that holds every word, and a repeated one often enough. */
export class AllWordsCursor implements MatchCursor {
  isMatch = false;
  readonly isClosest = true;
  ordinal = -1;
  readonly positions: number[] = [];
  private readonly words: PatternTerms;
  private readonly frequencies: Frequencies;
  private readonly repeats: Repeat[];
  private readonly starts: DocumentStarts;
  private readonly budget: Budget;

  constructor(
    words: PatternTerms,
    frequencies: Frequencies,
    repeats: Repeat[],
    starts: DocumentStarts,
    budget: Budget,
  ) {
    this.words = words;
    this.frequencies = frequencies;
    this.repeats = repeats;
    this.starts = starts;
    this.budget = budget;
  }

  seek(from: number, until: number): number {
    const { starts, words, frequencies } = this;
    this.isMatch = false;
    if (from > until) return END;
    let ordinal = starts.at(from);
    if (starts.first(ordinal) < from) ordinal++;
    while (ordinal < starts.count && starts.first(ordinal) <= until) {
      const tried = ordinal;
      for (const terms of words.ofRow) {
        let next = END;
        for (const term of terms) next = Math.min(next, frequencies.next(term, ordinal));
        if (next === END) return END;
        ordinal = next;
      }
      if (ordinal === tried) {
        this.ordinal = ordinal;
        this.isMatch = this.holdsAll(ordinal);
        if (this.isMatch) return starts.first(ordinal);
        ordinal++;
      }
      if (this.budget.spend(UNITS_PER_TERM * words.terms.length)) return starts.first(ordinal);
    }
    return END;
  }

  private holdsAll(ordinal: number): boolean {
    const { starts, words, frequencies } = this;
    const often = (row: number): number =>
      words.ofRow[row].reduce((sum, term) => sum + frequencies.of(term, ordinal), 0);
    return (
      words.pattern.rows.every(({ count }, row) => often(row) >= count) &&
      this.repeats.every(({ count, lists }) => {
        let at = starts.first(ordinal) - 1;
        for (let found = 0; found < count; found++) at = Math.min(END, ...lists.map((list) => list.next(at + 1)));
        return at <= starts.last(ordinal);
      })
    );
  }
}
