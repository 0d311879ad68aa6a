/**
 * How a pattern's words are found. One union of lists proposes candidates, others may narrow them down, and the words
 * around those that are left come from the forward index or from the lists. Any choice gives the same matches.
 */

import type { QueryKey } from './keys.js';
import type { Place } from './places.js';
import type { Extent, Pattern } from './tree.js';

/** It is plain data, and holds for every segment of its snapshot. */
export interface Access {
  pattern: Pattern;
  extent: Extent;
  margin: Extent;
  /** Unions of which every match has a posting. The first leads. If there is none, every position is a candidate. */
  unions: QueryKey[][];
  /** Lists that are only read for the words that they show. */
  shown: QueryKey[];
  /** By word. */
  isFromForward: boolean[];
  /** A word that stands only where the leading lists have it, so that its positions are the candidates'; or -1. */
  leadingWord: number;
  /** Those from the forward index that every match has, the rarest first. */
  checks: Pick<Place, 'word' | 'earliest' | 'latest'>[];
  /** `proof`: each posting of the one key is a match. `joins`: a leading posting may lie in the margin of its match. */
  lead: 'words' | 'proof' | 'joins';
}

/** Estimates for the whole snapshot. */
export interface ScanCost {
  /** About the nanoseconds that it takes with everything in the cache. */
  work: number;
  /** Lists are fetched by the block and the forward index by the page, so a scan fetches far more than it uses. */
  bytes: number;
  /** The index file that most of those come from. */
  heaviestFile: number;
}

/** The lists of an access, without those of wildcards. */
export function keysOf({ unions, shown }: Access): QueryKey[] {
  return [...unions.flat(), ...shown].filter(({ wildcard }) => wildcard < 0);
}
