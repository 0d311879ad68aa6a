/** The document-level index: which documents have a term, and how often. */

import { PostingDecoder } from '../../common/format/decoder.js';
import { denseFrequency, isDense } from '../../common/format/frequencies.js';
import { DOCUMENT_LEVEL } from '../../common/format/keys.js';
import type { StoredList } from '../../common/format/postings.js';
import type { Fetcher, Lookup, Wanted } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import { Arena } from '../../common/simd/heap.js';
import type { Term } from '../plan/lexicon.js';

const STAGED_CHUNKS = 16;
const UNITS_PER_DELETED = 4;
const MAX_KNOWN_COUNTS = 10_000;

/** It can be read after the next `fetch`. */
export function wantDocuments(term: Term, segment: SegmentReader, fetcher: Fetcher): Lookup {
  return fetcher.want(segment.parts[term.file], DOCUMENT_LEVEL + term.key, [term]);
}

/** A term's frequency in any document of a segment. Ordinals that ascend are the fastest. */
export class Frequencies {
  private readonly list: StoredList;
  /** Unless the list is dense. */
  private readonly decoder: PostingDecoder | undefined;
  private chunk = -1;

  constructor(list: StoredList, { formats }: SegmentReader, arena: Arena) {
    this.list = list;
    this.decoder = isDense(list) ? undefined : new PostingDecoder(arena).open(list, formats['document-level']);
  }

  of(ordinal: number): number {
    const { decoder } = this;
    if (!decoder) return denseFrequency(this.list, ordinal);
    const chunk = decoder.find(ordinal, Math.max(0, this.chunk));
    if (chunk === decoder.chunks) return 0;
    if (!decoder.isStaged(chunk, chunk)) decoder.stage(chunk, Math.min(decoder.chunks - 1, chunk + STAGED_CHUNKS));
    if (chunk !== this.chunk) decoder.decode(chunk, chunk);
    const { positions } = decoder;
    const index = positions.firstFrom(ordinal);
    this.chunk = chunk;
    return positions.at(index) === ordinal ? decoder.codes.at(index) + 1 : 0;
  }
}

/** How many of a segment's deleted documents have the term. It reads the term's list once for each set of deletions. */
export async function countDeletedWith(term: Term, segment: SegmentReader, fetcher: Fetcher): Promise<number> {
  const known = segment.deletedByTerm;
  let count = known.get(term.key);
  if (count !== undefined) return count;
  const deleted = await segment.readDeleted(fetcher);
  const lookup = wantDocuments(term, segment, fetcher);
  await fetcher.fetch();
  const arena = new Arena();
  count = 0;
  try {
    const frequencies = new Frequencies(lookup.required(), segment, arena);
    for (const ordinal of deleted) {
      if (frequencies.of(ordinal) > 0) count++;
      if (fetcher.budget.spend(UNITS_PER_DELETED)) await fetcher.budget.renew();
    }
  } finally {
    arena.release();
  }
  if (known.size === MAX_KNOWN_COUNTS) known.clear();
  known.set(term.key, count);
  return count;
}

/** How many live documents have each term, for a caller that will not read the lists. A long one's directory says. */
export async function countTermDocuments(
  terms: Term[],
  segments: SegmentReader[],
  fetcher: Fetcher,
): Promise<number[]> {
  for (const { parts } of segments) for (const term of terms) fetcher.wantDirectory(parts[term.file], [term]);
  await fetcher.fetch();
  const wanted = segments.map(({ parts }) =>
    terms.map((term): Wanted<number> => {
      const key = DOCUMENT_LEVEL + term.key;
      const { directory } = parts[term.file];
      const block = directory?.find(key) ?? -1;
      const count = block < 0 ? 0 : directory?.count(block);
      const lookup = count ? undefined : fetcher.want(parts[term.file], key, [term]);
      return () => count || (lookup?.list?.count ?? 0);
    }),
  );
  await fetcher.fetch();
  const counts = terms.map(() => 0);
  for (const [place, segment] of segments.entries()) {
    for (const [i, term] of terms.entries()) {
      const all = wanted[place][i]();
      counts[i] += all > 0 && segment.info.deleted > 0 ? all - (await countDeletedWith(term, segment, fetcher)) : all;
    }
  }
  return counts;
}
