/** What an engine's process reports, whichever engine it is. */
import type { BuildReport } from '../../common/api/types.js';
import type { Query } from '../work/draw.js';

export interface Built {
  /** From opening an empty index to closing it, synced. */
  ms: number;
  peakBytes: number;
  segments: number;
  /** Absent for an index behind a server. */
  diskBytes?: number;
  /** Trikey's report of its last call. */
  report?: BuildReport;
  /** Lucene's merge into one segment, which is not part of `ms`. */
  mergeMs?: number;
  version?: string;
}

export interface Answer extends Query {
  ms: number;
  total: number;
  /** Lucene does not count them. */
  postings?: number;
}

export interface Searched {
  answers: Answer[];
  /** How many searches warmed the engine. */
  warmed: number;
  peakBytes: number;
  /** For Trikey: how much of its memory at the end was mapped files, which the system can take back. */
  mappedBytes?: number;
}

export const TOP = 10;

/** While warming, each class runs this long in its turn, so the compiler sees the cheap ones many thousand times. */
export const WARMING_TURN_MS = 25;
