import { TrikeyError } from '../../common/api/errors.js';
import { hasForwardIndex } from '../../common/legacy/segments.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { Snapshot } from '../../common/read/snapshot.js';
import type { Lexicon } from './lexicon.js';
import type { OccurrenceReader } from './occurrences.js';

/** What planning a query works with. */
export interface PlanContext {
  snapshot: Snapshot;
  lexicon: Lexicon;
  fetcher: Fetcher;
  occurrences: OccurrenceReader;
}

export function checkHasSections({ snapshot }: PlanContext, feature: string): void {
  if (snapshot.segments.every(({ info }) => hasForwardIndex(info))) return;
  throw new TrikeyError('conflict', `some of the index is too old for ${feature}; run \`reindex\` first`);
}
