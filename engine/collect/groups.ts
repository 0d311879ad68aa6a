/** Counts matches and documents by key, in each segment's own numbers for forms and for classes of documents. */

import { intsToText, withRoom } from '../../common/format/bytes.js';
import type { DocumentStarts } from '../../common/format/starts.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import { ForwardReader } from '../../common/read/forward.js';
import { type DocumentKey, readClasses } from '../filter/classes.js';
import type { Matches } from '../verify/matches.js';
import type { Collector, OpenSlice } from './collector.js';
import { KeyTable } from './key-table.js';

export const WORD_KEYS = ['match', 'gap', 'left', 'right'] as const;
export type WordKey = (typeof WORD_KEYS)[number];
export const END_OF_WORDS = -1;

/** A result with keys this long is handed on, so that it stays small. */
const INTEGERS_PER_RESULT = 2 ** 19;
const UNITS_PER_MATCH = 20;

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

export class GroupCounter implements Collector<GroupsPart[]> {
  readonly needs = 'every';
  private readonly grouping: Grouping;
  private readonly fetcher: Fetcher;
  private readonly parts: GroupsPart[] = [];
  /** Of the keys of those parts. */
  private integers = 0;

  private documents!: DocumentStarts;
  private part!: GroupsPart;
  private classes: Int32Array | undefined;
  private words: { forward: ForwardReader; formOfCode: Int32Array } | undefined;
  private table: KeyTable | undefined;
  private columns: Int32Array = new Int32Array(COLUMNS);

  constructor(grouping: Grouping, fetcher: Fetcher) {
    this.grouping = grouping;
    this.fetcher = fetcher;
  }

  async enter({ place, segment, documents, arena }: OpenSlice): Promise<void> {
    const { fetcher } = this;
    const { ofWords, ofDocuments } = this.grouping;
    this.documents = documents;
    this.part = { segment: place, matches: 0, documents: 0, first: -1, last: -1, entries: '' };
    if (ofDocuments.length > 0) this.classes = (await readClasses(ofDocuments, segment, fetcher)).ofDocument;
    if (ofWords.length > 0) {
      const { formOfCode } = await segment.readDictionary(fetcher);
      this.words = { forward: new ForwardReader(segment, fetcher, arena), formOfCode };
    }
    if (this.classes || this.words) this.table = new KeyTable();
  }

  async add(matches: Matches): Promise<void> {
    const { part, words, table, fetcher } = this;
    if (part.matches === 0) part.first = matches.ordinal(0);
    part.matches += matches.count;
    for (let i = 0; i < matches.count; i++) {
      if (matches.ordinal(i) !== part.last) part.documents++;
      part.last = matches.ordinal(i);
    }
    while (words && !matches.areHeld(words.forward, 1, 1)) await fetcher.fetch();
    if (table) this.group(matches, table);
  }

  isFull(): boolean {
    return this.integers + (this.table?.integers ?? 0) >= INTEGERS_PER_RESULT;
  }

  leave(): void {
    const { part, table } = this;
    if (table) part.entries = entriesOf(table, this.columns);
    if (part.matches > 0) this.parts.push(part);
    this.integers += table?.integers ?? 0;
    this.table = undefined;
    this.columns.fill(0);
  }

  finish(): GroupsPart[] {
    return this.parts;
  }

  private group(matches: Matches, table: KeyTable): void {
    const { documents, classes, words } = this;
    const { ofWords } = this.grouping;
    const formAt = (position: number): number => words?.formOfCode[words.forward.at(position)] ?? 0;
    let { columns } = this;
    let key: Int32Array = new Int32Array(16);
    for (let i = 0; i < matches.count; i++) {
      const ordinal = matches.ordinal(i);
      const first = matches.start(i);
      const last = matches.end(i);
      key = withRoom(key, 1 + ofWords.length * (last - first + 2));
      key[0] = classes ? classes[ordinal] : 0;
      let length = 1;
      for (const kind of ofWords) {
        if (kind === 'match') for (let at = first; at <= last; at++) key[length++] = formAt(at);
        else if (kind === 'gap') for (const at of matches.describe(i).gaps) key[length++] = formAt(at);
        else if (kind === 'left' ? first > documents.first(ordinal) : last < documents.last(ordinal))
          key[length++] = formAt(kind === 'left' ? first - 1 : last + 1);
        key[length++] = END_OF_WORDS;
      }
      const at = COLUMNS * table.numberOf(key, length);
      columns = withRoom(columns, at + COLUMNS);
      const isNew = columns[at + MATCHES]++ === 0;
      if (isNew) columns[at + FIRST] = ordinal;
      if (isNew || columns[at + LAST] !== ordinal) columns[at + DOCUMENTS]++;
      columns[at + LAST] = ordinal;
    }
    this.columns = columns;
    this.fetcher.budget.spend(UNITS_PER_MATCH * matches.count);
  }
}
