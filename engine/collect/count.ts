import { END } from '../../common/simd/kernels.js';
import type { Matches } from '../verify/matches.js';
import type { Needs } from '../verify/verifier.js';
import type { Collector } from './collector.js';

/** Counts the documents that have at least so many matches. It reads nothing but the lists that find them. */
export class DocumentCounter implements Collector<number> {
  readonly needs: Needs;
  private readonly least: number;
  private readonly onDocument: ((ordinal: number) => void) | undefined;
  private documents = 0;
  /** The last document, and its matches so far. */
  private ordinal = -1;
  private matches = 0;

  constructor(least = 1, onDocument?: (ordinal: number) => void) {
    this.needs = least > 1 ? 'every' : 'any';
    this.least = least;
    this.onDocument = onDocument;
  }

  enter(): void {
    this.ordinal = -1;
  }

  add(matches: Matches): void {
    for (let i = 0; i < matches.count; i++) {
      if (matches.ordinal(i) !== this.ordinal) this.matches = 0;
      this.ordinal = matches.ordinal(i);
      if (++this.matches !== this.least) continue;
      this.documents++;
      this.onDocument?.(this.ordinal);
    }
  }

  maxSlack(): number {
    return this.matches >= this.least ? -1 : END;
  }

  finish(): number {
    return this.documents;
  }
}
