/** Builds the documents file, which holds a segment's sections. */
import {
  COLUMNS,
  type Column,
  columnSuffix,
  decodeColumn,
  PAGE_VALUES,
  type Value,
  writePage,
} from '../../common/format/columns.js';
import { codesOf, FormsWriter, writeDictionaryEntry } from '../../common/format/forms.js';
import { hashOfId, IdFilter } from '../../common/format/ids.js';
import { keyString, utf8 } from '../../common/format/keys.js';
import { type ListFormat, writePostings } from '../../common/format/postings.js';
import { addToSection } from '../../common/format/sections.js';
import { encodeStarts } from '../../common/format/starts.js';
import type { TableWriter } from '../../common/format/table.js';
import type { Batch } from './batch.js';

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

function writeForms(table: TableWriter, batch: Batch): void {
  const { tokens, formStarts, formTerms, formCounts, termStarts, termKeys } = batch;
  const lemmasOf = (form: number): string => {
    const terms = formTerms.subarray(formStarts[form], formStarts[form + 1]);
    // With lemmas, a form's last term is its own. Without, that is all it has.
    return Array.from(terms.subarray(0, -1), (term) =>
      keyString(termKeys, termStarts[term], termStarts[term + 1]),
    ).join('');
  };
  const keys = keyString(batch.forms).split('\0');
  const inOrder = Int32Array.from(keys.keys())
    .subarray(1)
    .sort((a, b) => (keys[a] < keys[b] ? -1 : 1));
  const codes = new Int32Array(formCounts.length);
  codesOf(inOrder.map((form) => formCounts[form])).forEach((code, i) => {
    const form = inOrder[i];
    codes[form] = code;
    writeDictionaryEntry(table, keys[form], formCounts[form], code, lemmasOf(form));
  });
  const forms = new FormsWriter(table);
  for (let position = 0; position < tokens.length; position++) forms.add(codes[tokens[position]]);
  forms.endPage();
}

export function buildDocuments(table: TableWriter, boundaries: ListFormat, batch: Batch): void {
  writeDocuments(table, (column) => decodeColumn(batch.rows, column), batch.documentStarts);
  writeBoundaries(table, boundaries, batch);
  writeForms(table, batch);
}
