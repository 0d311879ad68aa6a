import type { DocumentStarts } from '../../common/format/starts.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import { FormsReader } from '../../common/read/forms.js';
import type { SegmentReader } from '../../common/read/segment.js';

const MATCHES_PER_DRAIN = 1024;

/** A slice's matches, kept until a drain can read the stored forms around them. Positions are the segment's. */
export class HeldMatches {
  count = 0;
  readonly ordinals: number[] = [];
  readonly firsts: number[] = [];
  readonly lasts: number[] = [];
  readonly starts: DocumentStarts;
  readonly forms: FormsReader;
  /** The matches' further positions end to end, and where each one's end. */
  private readonly extras: number[] = [];
  private readonly ends = [0];

  constructor(segment: SegmentReader, starts: DocumentStarts, fetcher: Fetcher) {
    this.starts = starts;
    this.forms = new FormsReader(segment, fetcher);
  }

  /** `positions` count from the document's start. Returns whether it is time to drain. */
  add(ordinal: number, positions: number[], extras?: number[]): boolean {
    const i = this.count++;
    const start = this.starts.first(ordinal);
    this.ordinals[i] = ordinal;
    this.firsts[i] = start + positions[0];
    this.lasts[i] = start + positions[positions.length - 1];
    if (extras) {
      for (let j = 0; j < extras.length; j++) this.extras[this.ends[i] + j] = extras[j];
      this.ends[i + 1] = this.ends[i] + extras.length;
    }
    return this.count === MATCHES_PER_DRAIN;
  }

  /** If every match was added with some. */
  extrasOf(i: number): number[] {
    return this.extras.slice(this.ends[i], this.ends[i + 1]);
  }

  /** Makes `forms` have each match, with so many words before and after it. */
  readForms(before: number, after: number): Promise<void> {
    const { forms, firsts, lasts, count } = this;
    for (let i = 0; i < count; i++) forms.hold(firsts[i] - before, lasts[i] + after);
    return forms.fetch();
  }

  clear(): void {
    this.count = 0;
    this.forms.release();
  }
}
