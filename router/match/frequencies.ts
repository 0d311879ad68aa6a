/** The document-level index: which documents have a query word, and how often. */
import { denseFrequency, isDense } from '../../common/format/frequencies.js';
import { DOCUMENT_LEVEL } from '../../common/format/keys.js';
import type { Fetcher, Lookup } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import { type Term, UNLISTED } from '../query/lexicon.js';
import type { Pattern } from '../query/pattern.js';
import { PostingReader, ScanContext } from './posting-reader.js';

/** The terms of a pattern's distinct words, each once. */
export class PatternTerms {
  readonly pattern: Pattern;
  readonly terms: Term[] = [];
  /** By row: indexes into `terms`. */
  readonly ofRow: number[][];

  constructor(pattern: Pattern) {
    this.pattern = pattern;
    this.ofRow = pattern.rows.map(({ terms }) =>
      terms.map((term) => {
        const index = this.terms.findIndex(({ key }) => key === term.key);
        return index < 0 ? this.terms.push(term) - 1 : index;
      }),
    );
  }
}

function wantList(term: Term, segment: SegmentReader, fetcher: Fetcher): Lookup {
  const isListed = term.flNumber !== UNLISTED;
  const known = isListed ? segment.frequencies.get(term.flNumber) : undefined;
  if (known) return known;
  const lookup = fetcher.want(segment.parts[term.file], DOCUMENT_LEVEL + term.key, [term]);
  // One that is whole before any fetch came from the cache, so this is its second use at least.
  if (isListed && lookup.list && !lookup.ranged)
    segment.frequencies.set(term.flNumber, lookup, lookup.list.bytes.length);
  return lookup;
}

/** The document-level lists of some terms in one segment. They can be read after the next `fetch`. */
export class Frequencies {
  private readonly segment: SegmentReader;
  private readonly fetcher: Fetcher;
  private readonly lookups: Lookup[];
  private readonly readers: (PostingReader | undefined)[] = [];

  constructor(terms: Term[], segment: SegmentReader, fetcher: Fetcher) {
    this.segment = segment;
    this.fetcher = fetcher;
    this.lookups = terms.map((term) => wantList(term, segment, fetcher));
  }

  /** How many documents have the term, deleted ones included. */
  documents(term: number): number {
    return this.lookups[term].list?.count ?? 0;
  }

  of(term: number, ordinal: number): number {
    const { list } = this.lookups[term];
    if (!list) return 0;
    if (isDense(list)) return denseFrequency(list, ordinal);
    // A context of its own, since these postings are not among those read to find matches.
    this.readers[term] ??= new PostingReader(
      this.lookups[term],
      this.segment.formats['document-level'],
      new ScanContext(this.fetcher),
    );
    const reader = this.readers[term];
    return reader.moveTo(ordinal) && reader.anchors[reader.index] === ordinal ? reader.codes[reader.index] + 1 : 0;
  }
}
