import type { DocumentStarts } from '../../common/format/starts.js';
import { END, type MatchCursor } from './cursor.js';

/** A query of gaps alone: every run of so many words in a document. */
export class EveryCursor implements MatchCursor {
  isMatch = false;
  readonly isClosest = true;
  ordinal = -1;
  readonly positions: number[];
  readonly gaps: number[];
  readonly slack = 0;
  private readonly starts: DocumentStarts;

  constructor(words: number, starts: DocumentStarts) {
    this.positions = Array.from({ length: words }, () => 0);
    this.gaps = this.positions;
    this.starts = starts;
  }

  seek(earliest: number, until: number): number {
    const { positions, starts } = this;
    this.isMatch = false;
    if (earliest > until) return END;
    this.ordinal = starts.at(earliest);
    const start = Math.max(earliest, starts.first(this.ordinal));
    // To stop early at the next document lets the scan take its turns among many that are too short.
    if (start + positions.length - 1 > starts.last(this.ordinal)) return starts.first(this.ordinal + 1);
    for (let i = 0; i < positions.length; i++) positions[i] = start + i;
    this.isMatch = true;
    return start;
  }
}
