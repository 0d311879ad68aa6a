/** What stands in for the sections that segments of formats 1 and 2 lack. */

import type { Range } from '../api/types.js';
import type { Section } from '../format/sections.js';

type Described = { sections: Section[] };

/** Zipf's law: the lemma of rank r is about this share of all words, divided by r. */
const ZIPF_SHARE = 0.1;
const RANK_OF_UNLISTED = 20_000;

/** Without the section `lemmas`, a plan goes by this, and reads the words' lists where it would read the forward index. */
export function guessOccurrences(words: number, flNumber: number): number {
  return Math.ceil((words * ZIPF_SHARE) / (Math.min(flNumber, RANK_OF_UNLISTED) + 1));
}

/** A segment of format 1 has no forward index, and so has a merge of one. */
export function hasForwardIndex({ sections }: Described): boolean {
  return sections.includes('forms');
}

/** A merge without a forward index would lose the text of the segments that keep theirs in it. So these are merged apart. */
export function runsOfOneKind(segments: Described[]): Range[] {
  const runs: Range[] = [];
  for (const [i, segment] of segments.entries()) {
    if (i > 0 && hasForwardIndex(segment) === hasForwardIndex(segments[i - 1])) runs[runs.length - 1][1] = i;
    else runs.push([i, i]);
  }
  return runs;
}
