import type { Matches } from '../verify/matches.js';
import type { Collector, OpenSlice } from './collector.js';

/** About what a concordance holds at a time, however many matches there are. */
const MATCHES_PER_RESULT = 2048;

export interface Match {
  /** The segment's place in the snapshot. */
  segment: number;
  ordinal: number;
  /** From the document's start. */
  positions: number[];
}

/** Every match, in the order of the slices and their documents. */
export class MatchLister implements Collector<Match[]> {
  readonly needs = 'every';
  private readonly found: Match[] = [];
  private slice!: OpenSlice;

  enter(slice: OpenSlice): void {
    this.slice = slice;
  }

  add(matches: Matches): void {
    const { place, documents } = this.slice;
    for (let i = 0; i < matches.count; i++) {
      const ordinal = matches.ordinal(i);
      this.found.push({ segment: place, ordinal, positions: matches.positionsOf(i, documents.first(ordinal)) });
    }
  }

  isFull(): boolean {
    return this.found.length >= MATCHES_PER_RESULT;
  }

  finish(): Match[] {
    return this.found;
  }
}
