/** Writes the sections that need no text, for a build and for a merge. */

import { COLUMNS, type Column, columnSuffix, PAGE_VALUES, type Value, writePage } from '../../common/format/columns.js';
import { hashOfId, IdFilter } from '../../common/format/ids.js';
import { utf8 } from '../../common/format/keys.js';
import { addToSection } from '../../common/format/sections.js';
import { encodeStarts } from '../../common/format/starts.js';
import type { TableWriter } from '../../common/format/table.js';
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

export function writeDocuments(table: TableWriter, valuesOf: (column: Column) => Value[], starts: Int32Array): void {
  const ids = valuesOf('id');
  for (const column of COLUMNS) writeColumn(table, column, column === 'id' ? ids : valuesOf(column));
  writeFields(table, valuesOf('fields') as string[]);
  const ordinals = new Map(ids.map((id, ordinal) => [utf8(id as string), ordinal]));
  const sorted = [...ordinals.keys()].sort().map((key): [string, number] => [key, ordinals.get(key) as number]);
  writeIds(table, sorted, starts.length - 1);
  writeStarts(table, starts);
}
