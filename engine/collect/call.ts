import { ScanContext } from '../candidates/context.js';
import type { PlanContext } from '../plan/context.js';
import type { Plan } from '../plan/plan.js';
import type { Goal, ResultOf } from './goal.js';
import type { ScanOutcome } from './task.js';
import type { Vocabulary } from './vocabulary.js';

/** What one call works with. */
export interface Call extends PlanContext {
  vocabulary: Vocabulary;
  scans: Scans;
}

/** Runs a plan over the whole snapshot, here or elsewhere. */
export interface Scans {
  /** For a goal whose results are never full: those of its shares, in any order. */
  all<G extends Goal>(goal: G, plan: Plan, call: Call): Promise<ScanOutcome<ResultOf<G>>[]>;
  /** Results in the order the documents were added, and no faster than they are taken. */
  inOrder<G extends Goal>(
    goal: G,
    plan: Plan,
    call: Call,
    onProgress?: (share: number) => void,
  ): AsyncGenerator<ResultOf<G>>;
}

export function contextOf({ lexicon, fetcher, occurrences }: Call): ScanContext {
  return new ScanContext(lexicon.settings, fetcher, occurrences);
}
