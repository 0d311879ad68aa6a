/** How many live documents of the whole index have each term, which BM25 needs. */
import { DOCUMENT_LEVEL } from '../../common/format/keys.js';
import type { Fetcher, Wanted } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import { Frequencies } from '../match/frequencies.js';
import type { Term } from '../query/lexicon.js';

const UNITS_PER_DELETED = 4;
const MAX_KNOWN_COUNTS = 10_000;

/** How many of a segment's deleted documents have the term. It reads the term's list once for each set of deletions. */
async function countDeleted(term: Term, segment: SegmentReader, fetcher: Fetcher): Promise<number> {
  const known = segment.deletedByTerm;
  let count = known.get(term.key);
  if (count !== undefined) return count;
  const deleted = await segment.readDeleted(fetcher);
  const frequencies = new Frequencies([term], segment, fetcher);
  await fetcher.fetch();
  count = 0;
  for (const ordinal of deleted) {
    if (frequencies.of(0, ordinal) > 0) count++;
    if (fetcher.budget.spend(UNITS_PER_DELETED)) await fetcher.budget.renew();
  }
  if (known.size === MAX_KNOWN_COUNTS) known.clear();
  known.set(term.key, count);
  return count;
}

/** `listed` gives the length of a term's document-level list in a segment, both by their indexes. */
export async function sumLiveDocuments(
  terms: Term[],
  segments: SegmentReader[],
  fetcher: Fetcher,
  listed: (segment: number, term: number) => number,
): Promise<number[]> {
  const counts = terms.map(() => 0);
  for (let term = 0; term < terms.length; term++) {
    for (let i = 0; i < segments.length; i++) {
      const all = listed(i, term);
      counts[term] +=
        all > 0 && segments[i].info.deleted > 0 ? all - (await countDeleted(terms[term], segments[i], fetcher)) : all;
    }
  }
  return counts;
}

/** For a caller that will not read the lists. The length of a long one is in its directory. */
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
  return sumLiveDocuments(terms, segments, fetcher, (segment, term) => wanted[segment][term]());
}
