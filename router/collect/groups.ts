/** Counts matches and documents by key, in each segment's own numbers for forms and for classes of documents. */
import { intsToText, withRoom } from '../../common/format/bytes.js';
import type { DocumentStarts } from '../../common/format/starts.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Segments } from '../../common/read/snapshot.js';
import { type DocumentKey, readClasses } from '../filter/classes.js';
import type { Collector, SliceCollector } from './collector.js';
import { HeldMatches } from './held.js';
import { KeyTable } from './key-table.js';

export const WORD_KEYS = ['match', 'gap', 'left', 'right'] as const;
export type WordKey = (typeof WORD_KEYS)[number];
export const END_OF_WORDS = -1;

/** A table with keys this long is handed on, so that it stays small. */
const INTEGERS_PER_PART = 2 ** 19;
const UNITS_PER_MATCH = 20;
const NO_GAPS: number[] = [];

export interface Grouping {
  ofWords: WordKey[];
  ofDocuments: DocumentKey[];
}

/**
 * Of some matches of one segment. A document can go on in the next part.
 *
 *     entries = (length key matches documents firstOrdinal lastOrdinal)*
 *     key     = class (form* END_OF_WORDS)*       one run of forms for each key of words
 */
export interface GroupsPart {
  segment: number;
  matches: number;
  documents: number;
  first: number;
  last: number;
  /** As `intsToText` gives them. */
  entries: string;
}

/** The numbers that follow a key. */
export const [MATCHES, DOCUMENTS, FIRST, LAST, COLUMNS] = [0, 1, 2, 3, 4];

function entriesOf(table: KeyTable, columns: Int32Array): string {
  const entries = new Int32Array(table.integers + (1 + COLUMNS) * table.size);
  for (let group = 0, at = 0; group < table.size; group++) {
    at = table.write(group, entries, at);
    for (let column = 0; column < COLUMNS; column++) entries[at++] = columns[COLUMNS * group + column];
  }
  return intsToText(entries);
}

class SliceGroups implements SliceCollector<GroupsPart[]> {
  private readonly segment: SegmentReader;
  private readonly grouping: Grouping;
  private readonly fetcher: Fetcher;
  private readonly held: HeldMatches | undefined;
  private readonly keepsGaps: boolean;
  private part: GroupsPart;
  private table: KeyTable | undefined;
  private columns: Int32Array | undefined;

  constructor(place: number, segment: SegmentReader, starts: DocumentStarts, grouping: Grouping, fetcher: Fetcher) {
    this.segment = segment;
    this.grouping = grouping;
    this.fetcher = fetcher;
    const isGrouped = grouping.ofWords.length + grouping.ofDocuments.length > 0;
    this.held = isGrouped ? new HeldMatches(segment, starts, fetcher) : undefined;
    this.keepsGaps = grouping.ofWords.includes('gap');
    this.part = { segment: place, matches: 0, documents: 0, first: -1, last: -1, entries: '' };
  }

  collect(ordinal: number, positions: number[], _: number, gaps = NO_GAPS): boolean {
    const { part } = this;
    if (part.matches++ === 0) part.first = ordinal;
    if (ordinal !== part.last) part.documents++;
    part.last = ordinal;
    return this.held?.add(ordinal, positions, this.keepsGaps ? gaps : undefined) ?? false;
  }

  async drain(isLast: boolean): Promise<GroupsPart[]> {
    const { held, part, segment, fetcher } = this;
    const { ofWords, ofDocuments } = this.grouping;
    if (held?.count) {
      const classes =
        ofDocuments.length > 0 ? (await readClasses(ofDocuments, segment, fetcher)).ofDocument : undefined;
      const dictionary = ofWords.length > 0 ? await segment.readDictionary(fetcher) : undefined;
      if (dictionary) await held.readForms(1, 1);
      this.group(held, classes, dictionary?.formOfCode as Int32Array);
      fetcher.budget.spend(UNITS_PER_MATCH * held.count);
      held.clear();
    }
    const { table, columns } = this;
    if (part.matches === 0 || (!isLast && Number(table?.integers) < INTEGERS_PER_PART)) return [];
    if (table && columns) part.entries = entriesOf(table, columns);
    this.part = { ...part, matches: 0, documents: 0, last: -1, entries: '' };
    this.table = this.columns = undefined;
    return [part];
  }

  private group(held: HeldMatches, classes: Int32Array | undefined, formOfCode: Int32Array): void {
    const { count, ordinals, firsts, lasts, starts, forms } = held;
    const { ofWords } = this.grouping;
    this.table ??= new KeyTable();
    let columns = this.columns ?? new Int32Array(COLUMNS);
    let key: Int32Array = new Int32Array(16);
    for (let i = 0; i < count; i++) {
      const [ordinal, first, last] = [ordinals[i], firsts[i], lasts[i]];
      key = withRoom(key, 1 + ofWords.length * (last - first + 2));
      key[0] = classes ? classes[ordinal] : 0;
      let length = 1;
      for (const kind of ofWords) {
        if (kind === 'match') for (let at = first; at <= last; at++) key[length++] = formOfCode[forms.at(at)];
        else if (kind === 'gap') for (const at of held.extrasOf(i)) key[length++] = formOfCode[forms.at(at)];
        else if (kind === 'left' ? first > starts.first(ordinal) : last < starts.last(ordinal))
          key[length++] = formOfCode[forms.at(kind === 'left' ? first - 1 : last + 1)];
        key[length++] = END_OF_WORDS;
      }
      const at = COLUMNS * this.table.numberOf(key, length);
      columns = withRoom(columns, at + COLUMNS);
      const isNew = columns[at + MATCHES]++ === 0;
      if (isNew) columns[at + FIRST] = ordinal;
      if (isNew || columns[at + LAST] !== ordinal) columns[at + DOCUMENTS]++;
      columns[at + LAST] = ordinal;
    }
    this.columns = columns;
  }
}

export function groupsCollector(grouping: Grouping, { segments }: Segments, fetcher: Fetcher): Collector<GroupsPart[]> {
  return {
    needs: 'every',
    empty: () => [],
    merge: (a, b) => a.concat(b),
    isFull: (parts) => parts.reduce((sum, { entries }) => sum + entries.length, 0) >= 5 * INTEGERS_PER_PART,
    open: (place, starts) => new SliceGroups(place, segments[place], starts, grouping, fetcher),
  };
}
