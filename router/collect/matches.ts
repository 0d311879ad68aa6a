import { type Collector, mergeSorted } from './collector.js';

/** What a concordance holds at a time, however many matches there are. */
export const MATCHES_PER_RESULT = 256;

const MATCHES_PER_TASK = 4096;

export interface Match {
  /** The segment's place in the snapshot. */
  segment: number;
  ordinal: number;
  positions: number[];
}

function byPlace(a: Match, b: Match): number {
  return a.segment - b.segment || a.ordinal - b.ordinal || a.positions[0] - b.positions[0];
}

/** Every match, in the order of the segments and their documents. */
export const MATCH_LIST: Collector<Match[]> = {
  needs: 'every',
  empty: () => [],
  merge: (a, b) => mergeSorted(a, b, byPlace),
  isFull: ({ length }) => length >= MATCHES_PER_TASK,
  open(segment) {
    const matches: Match[] = [];
    return {
      collect: (ordinal, positions) =>
        matches.push({ segment, ordinal, positions: positions.slice() }) === MATCHES_PER_RESULT,
      drain: () => matches.splice(0),
    };
  },
};
