import { type MatchCursor, Relay } from './cursor.js';

/** A cursor's matches, each with all the positions from its first to its last. */
export class FilledCursor extends Relay {
  private readonly inner: MatchCursor;
  private readonly filled: number[] = [];

  constructor(inner: MatchCursor) {
    super();
    this.inner = inner;
  }

  seek(from: number, until: number, maxSlack: number): number {
    const { inner, filled } = this;
    const start = inner.seek(from, until, maxSlack);
    this.isMatch = false;
    if (start > until || !inner.isMatch) return start;
    this.arriveWith(inner, start);
    filled.length = inner.positions.length + inner.slack;
    for (let i = 0; i < filled.length; i++) filled[i] = start + i;
    this.positions = filled;
    return start;
  }
}
