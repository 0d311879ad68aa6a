/** Reads what the index holds of documents, in any segments at once: their columns, and who has an id. */
import { type Column, type ColumnValues, EMPTY, PAGE_SHIFT, PAGE_VALUES, type Value } from '../format/columns.js';
import { hashOfId } from '../format/ids.js';
import { utf8 } from '../format/keys.js';
import type { Fetcher, Wanted } from './fetcher.js';
import type { SegmentReader } from './segment.js';
import type { Snapshot } from './snapshot.js';

const UNITS_PER_PAGE = 2000;
const DOCUMENTS_PER_READ = 8 * PAGE_VALUES;
/** Fewer ids than this cost less to look up than the filters do to read. */
const MIN_FILTERED_IDS = 64;

export interface DocumentRef {
  segment: SegmentReader;
  ordinal: number;
}

/** A page that is not in the cache, and where its values are to go. */
interface MissingPage {
  segment: SegmentReader;
  column: Column;
  page: number;
  wanted: Wanted<Value[]>;
  into: Value[];
  indexes: number[];
}

/** For each column, the values of `documents` in order. */
export async function readColumns<Names extends Column>(
  documents: DocumentRef[],
  columns: Names[],
  fetcher: Fetcher,
): Promise<ColumnValues<Names>> {
  const found: Partial<Record<Column, Value[]>> = {};
  let missing: Map<string, MissingPage> | undefined;
  for (const column of columns) {
    const into: Value[] = [];
    const empty = EMPTY[column];
    found[column] = into;
    for (let i = 0; i < documents.length; i++) {
      const { segment, ordinal } = documents[i];
      const page = ordinal >> PAGE_SHIFT;
      const values = segment.page(column, page);
      into.push(values?.[ordinal % PAGE_VALUES] ?? empty);
      if (values) continue;
      const name = `${segment.info.id}/${column}/${page}`;
      missing ??= new Map();
      if (!missing.has(name)) {
        const wanted = segment.store.wantPage(column, page, fetcher);
        missing.set(name, { segment, column, page, wanted, into, indexes: [] });
      }
      missing.get(name)?.indexes.push(i);
    }
  }
  if (missing) await fetcher.fetch();
  for (const { segment, column, page, wanted, into, indexes } of missing?.values() ?? []) {
    const values = wanted();
    segment.keepPage(column, page, values);
    for (const i of indexes) into[i] = values[documents[i].ordinal % PAGE_VALUES] ?? EMPTY[column];
    if (fetcher.budget.spend(UNITS_PER_PAGE)) await fetcher.budget.renew();
  }
  return found as ColumnValues<Names>;
}

/** The live documents in the order they were added, some of one segment at a time, with their lengths. */
export async function* liveDocuments(
  snapshot: Snapshot,
  fetcher: Fetcher,
): AsyncGenerator<(DocumentRef & { words: number })[]> {
  for (const slice of snapshot.slicesInOrder()) {
    const segment = snapshot.segments[slice.segment];
    const starts = await segment.readStarts(fetcher);
    const deleted = await segment.readDeleted(fetcher);
    for (let from = slice.from; from < slice.to; from += DOCUMENTS_PER_READ) {
      const some = [];
      for (let ordinal = from; ordinal < Math.min(from + DOCUMENTS_PER_READ, slice.to); ordinal++) {
        if (!deleted.has(ordinal)) some.push({ segment, ordinal, words: starts.words(ordinal) });
      }
      yield some;
      if (fetcher.budget.spend(UNITS_PER_PAGE * (DOCUMENTS_PER_READ / PAGE_VALUES))) await fetcher.budget.renew();
    }
  }
}

/** The live document with each id, if there is one. */
export async function findDocuments(
  ids: string[],
  segments: SegmentReader[],
  fetcher: Fetcher,
): Promise<(DocumentRef | undefined)[]> {
  const found: (DocumentRef | undefined)[] = ids.map(() => undefined);
  const filters = ids.length < MIN_FILTERED_IDS ? [] : segments.map(({ store }) => store.wantIdFilter(fetcher));
  await fetcher.fetch();
  const loaded = filters.map((filter) => filter());
  for (let from = 0; from < ids.length && segments.length > 0; from += DOCUMENTS_PER_READ) {
    const asked: { index: number; segment: SegmentReader; wanted: Wanted<number | undefined> }[] = [];
    for (let index = from; index < Math.min(from + DOCUMENTS_PER_READ, ids.length); index++) {
      const hash = hashOfId(utf8(ids[index]));
      segments.forEach((segment, i) => {
        if (loaded[i]?.mayHave(hash) === false) return;
        asked.push({ index, segment, wanted: segment.store.wantOrdinal(ids[index], fetcher) });
      });
      fetcher.budget.spend(segments.length);
    }
    await fetcher.fetch();
    for (const { index, segment, wanted } of asked) {
      const ordinal = wanted();
      if (ordinal !== undefined && !(await segment.readDeleted(fetcher)).has(ordinal))
        found[index] = { segment, ordinal };
    }
  }
  return found;
}
