/** Reads the sections `field-names` and `field-values`. */
import type { FieldStats } from '../api/types.js';
import { type Item, itemOf, nameKey, valuePrefix } from '../format/fields.js';
import { eachDocument } from '../format/frequencies.js';
import { DOCUMENTS_FILE } from '../format/index-files.js';
import { textOf } from '../format/keys.js';
import type { StoredList } from '../format/postings.js';
import { type Section, sectionKey } from '../format/sections.js';
import type { Fetcher } from './fetcher.js';
import { type Entry, readRange } from './key-ranges.js';
import type { SegmentReader } from './segment.js';

const LISTED_FIELDS = 1000;
const LISTED_VALUES = 5;

function rangeOf(segment: SegmentReader, section: Section, prefix: string, fetcher: Fetcher): AsyncGenerator<Entry[]> {
  return readRange(segment.parts[DOCUMENTS_FILE], sectionKey(section, prefix), fetcher);
}

/** Tells `visit` of each value that a field has in a segment, with the list of its documents. */
export async function eachValue(
  segment: SegmentReader,
  name: string,
  fetcher: Fetcher,
  visit: (item: Item, documents: StoredList) => void,
): Promise<void> {
  for await (const entries of rangeOf(segment, 'field-values', valuePrefix(name), fetcher)) {
    for (const [key, list] of entries) visit(itemOf(key), list);
  }
}

/** The segment's deletions have been read. */
function countLive(list: StoredList, { info, deleted, formats }: SegmentReader): number {
  let count = list.count;
  if (info.deleted > 0)
    eachDocument(list, formats['document-level'], (ordinal) => (count -= Number(deleted?.has(ordinal))));
  return count;
}

/** Tells `visit` each key of a range that some live document has, in order, with how many do. It stops at a `false`. */
async function eachLiveKey(
  segments: SegmentReader[],
  [section, prefix]: [Section, string],
  fetcher: Fetcher,
  visit: (key: string, documents: number) => boolean,
): Promise<void> {
  let open = segments
    .filter(({ info }) => info.columns.includes('fields'))
    .map((segment) => ({ segment, rest: rangeOf(segment, section, prefix, fetcher), entries: [] as Entry[], at: 0 }));
  for (const { segment } of open) await segment.readDeleted(fetcher);
  for (;;) {
    for (const each of open) {
      if (each.at < each.entries.length) continue;
      Object.assign(each, { entries: (await each.rest.next()).value ?? [], at: 0 });
      if (each.entries.length === 0) open = open.filter((other) => other !== each);
    }
    if (open.length === 0) return;
    const key = open.map(({ entries, at }) => entries[at][0]).sort()[0];
    let documents = 0;
    for (const each of open) {
      if (each.entries[each.at][0] === key) documents += countLive(each.entries[each.at++][1], each.segment);
    }
    if (documents > 0 && !visit(key, documents)) return;
  }
}

/** The first fields by name, and how many live documents have each. */
export async function listFields(segments: SegmentReader[], fetcher: Fetcher): Promise<Map<string, number>> {
  const found = new Map<string, number>();
  await eachLiveKey(
    segments,
    ['field-names', ''],
    fetcher,
    (key, count) => found.set(textOf(key), count).size < LISTED_FIELDS,
  );
  return found;
}

export async function hasField(segments: SegmentReader[], name: string, fetcher: Fetcher): Promise<boolean> {
  for (const segment of segments.filter(({ info }) => info.columns.includes('fields'))) {
    const lookup = fetcher.want(segment.parts[DOCUMENTS_FILE], sectionKey('field-names', nameKey(name)));
    await fetcher.fetch();
    if (!lookup.list) continue;
    if (lookup.list.count > segment.info.deleted) return true;
    await segment.readDeleted(fetcher);
    if (countLive(lookup.list, segment) > 0) return true;
  }
  return false;
}

/** It reads every distinct value, and holds few. */
export async function describeFields(segments: SegmentReader[], fetcher: Fetcher): Promise<FieldStats[]> {
  const all: FieldStats[] = [];
  for (const [name, documents] of await listFields(segments, fetcher)) {
    const stats: FieldStats = { name, documents, values: 0, commonest: [] };
    const { commonest } = stats;
    await eachLiveKey(segments, ['field-values', valuePrefix(name)], fetcher, (key, count) => {
      const item = itemOf(key);
      const [least, greatest] = stats.range ?? [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
      if (typeof item === 'number') stats.range = [Math.min(least, item), Math.max(greatest, item)];
      if (count > (commonest[LISTED_VALUES - 1]?.documents ?? 0)) {
        commonest.push({ value: String(item), documents: count });
        commonest.sort((a, b) => b.documents - a.documents).splice(LISTED_VALUES);
      }
      stats.values++;
      return true;
    });
    all.push(stats);
  }
  return all;
}
