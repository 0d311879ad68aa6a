import type { IndexSettings } from '../../common/api/types.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import { OccurrenceReader } from '../plan/occurrences.js';

/** What the parts of one scan share. */
export class ScanContext {
  readonly settings: IndexSettings;
  readonly fetcher: Fetcher;
  readonly occurrences: OccurrenceReader;
  /** The postings decoded, and the size of the lists that they came from. */
  postings = 0;
  bytes = 0;

  constructor(settings: IndexSettings, fetcher: Fetcher, occurrences = new OccurrenceReader(fetcher)) {
    this.settings = settings;
    this.fetcher = fetcher;
    this.occurrences = occurrences;
  }
}
