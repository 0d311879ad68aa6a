/** Builds the documents file, which holds a segment's sections. */
import { BETWEEN_ENTRIES, readEntry } from '../../common/analysis/chunk.js';
import {
  COLUMNS,
  type Column,
  columnSuffix,
  decodeColumn,
  PAGE_VALUES,
  type Value,
  writePage,
} from '../../common/format/columns.js';
import { AFTER_FORM, codesOf, FormsWriter, writeDictionaryEntry } from '../../common/format/forms.js';
import { hashOfId, IdFilter } from '../../common/format/ids.js';
import { keyString, utf8 } from '../../common/format/keys.js';
import { type ListFormat, writePostings } from '../../common/format/postings.js';
import { addToSection } from '../../common/format/sections.js';
import { encodeStarts } from '../../common/format/starts.js';
import type { TableWriter } from '../../common/format/table.js';
import type { Batch } from './batch.js';
import { writeFields } from './fields.js';

export function writeColumn(table: TableWriter, column: Column, values: Iterable<Value>): void {
  const held: Value[] = [];
  let page = 0;
  const endPage = (): void => {
    if (held.some(Boolean)) {
      writePage(table.list, column, held);
      addToSection(table, 'columns', columnSuffix(column, page), held.length);
    }
    held.length = 0;
    page++;
  };
  for (const value of values) if (held.push(value) === PAGE_VALUES) endPage();
  endPage();
}

/** `ids` are keys with their ordinals, in order. */
export function writeIds(table: TableWriter, ids: Iterable<[key: string, ordinal: number]>, documents: number): void {
  const filter = IdFilter.empty(documents);
  for (const [key, ordinal] of ids) {
    filter.add(hashOfId(key));
    table.list.varint(ordinal);
    addToSection(table, 'ids', key, 1);
  }
  table.list.append(filter.bytes);
  addToSection(table, 'id-filter', '', 1);
}

export function writeStarts(table: TableWriter, starts: Int32Array): void {
  table.list.append(encodeStarts(starts));
  addToSection(table, 'starts', '', starts.length, starts.length - 1);
}

/** The sections that need no text. */
export function writeDocuments(table: TableWriter, valuesOf: (column: Column) => Value[], starts: Int32Array): void {
  const ids = valuesOf('id');
  for (const column of COLUMNS) writeColumn(table, column, column === 'id' ? ids : valuesOf(column));
  writeFields(table, valuesOf('fields') as string[]);
  const ordinals = new Map(ids.map((id, ordinal) => [utf8(id as string), ordinal]));
  const sorted = [...ordinals.keys()].sort().map((key): [string, number] => [key, ordinals.get(key) as number]);
  writeIds(table, sorted, starts.length - 1);
  writeStarts(table, starts);
}

function writeBoundaries(table: TableWriter, format: ListFormat, { boundaries }: Batch): void {
  const count = boundaries.length;
  if (count === 0) return;
  const positions = boundaries.map((boundary) => boundary >> 1);
  // The code is the lowest bit, and the others are dropped.
  writePostings(table.list, format, positions, boundaries, 0, count);
  addToSection(table, 'boundaries', '', count, count);
}

/** Entries that differ only in their joins are one in the dictionary. */
function writeForms(table: TableWriter, { tokens, formCounts, entries }: Batch): void {
  const texts = keyString(entries).split(BETWEEN_ENTRIES, formCounts.length);
  const keys = texts.map((entry) => readEntry(entry).key);
  const inOrder = Int32Array.from(keys.keys())
    .subarray(1)
    .sort((a, b) => (keys[a] < keys[b] ? -1 : keys[a] === keys[b] ? 0 : 1));
  // By form: its place in the dictionary. By place: the count.
  const places = new Int32Array(keys.length).fill(-1);
  const counts = new Int32Array(keys.length);
  let place = -1;
  inOrder.forEach((form, i) => {
    if (i === 0 || keys[form] !== keys[inOrder[i - 1]]) place++;
    places[form] = place;
    counts[place] += formCounts[form];
  });
  const codes = codesOf(counts);
  inOrder.forEach((form, i) => {
    const own = places[form];
    if (i > 0 && own === places[inOrder[i - 1]]) return;
    const key = keys[form].includes(AFTER_FORM) ? keys[form] : keys[form] + AFTER_FORM;
    writeDictionaryEntry(table, key, counts[own], codes[own], readEntry(texts[form]).reading);
  });
  const codeOf = places.map((own) => codes[own] ?? 0);
  const forms = new FormsWriter(table);
  for (let position = 0; position < tokens.length; position++) forms.add(codeOf[tokens[position]]);
  forms.endPage();
}

export function buildDocuments(table: TableWriter, boundaries: ListFormat, batch: Batch): void {
  writeDocuments(table, (column) => decodeColumn(batch.rows, column), batch.documentStarts);
  writeBoundaries(table, boundaries, batch);
  writeForms(table, batch);
}
