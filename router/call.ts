import type { Fetcher } from '../common/read/fetcher.js';
import type { Snapshot } from '../common/read/snapshot.js';
import type { Lexicon } from './query/lexicon.js';
import type { Scanners } from './scatter/scanners.js';

/** What one call of the router works with. */
export interface Call {
  snapshot: Snapshot;
  lexicon: Lexicon;
  fetcher: Fetcher;
  scanners?: Scanners;
}
