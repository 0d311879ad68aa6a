/** Merges the documents file, one section after another. */

import { ByteReader } from '../../common/format/bytes.js';
import {
  COLUMNS,
  type Column,
  columnPrefix,
  EMPTY,
  PAGE_VALUES,
  readPage,
  type Value,
} from '../../common/format/columns.js';
import { listFormats } from '../../common/format/list-formats.js';
import { mergedSections, pageSuffix, sectionKey } from '../../common/format/sections.js';
import { decodeStarts, fillStarts } from '../../common/format/starts.js';
import { bytesOf, TableScanner, TableWriter } from '../../common/format/table.js';
import { DocumentTable, hasDocumentTable } from '../../common/legacy/document-table.js';
import { writeColumn, writeDocuments, writeIds, writeStarts } from '../sections/documents.js';
import { type MergedPart, type MergeInput, openParts } from './input.js';
import { KeyOrder } from './key-order.js';
import { mergeLists } from './lists.js';
import { mergeWords } from './words.js';

function onlyValue(scanner: TableScanner): Uint8Array {
  scanner.next();
  return bytesOf(scanner);
}

/** Rewrites the parts of format 1 as sections, so that the rest of the merge knows one format. */
function upgraded(input: MergeInput): MergeInput {
  const parts = input.segments.map((segment, i) => {
    if (!hasDocumentTable(segment)) return input.parts[i];
    const id = { segment: segment.id, file: input.file };
    const old = new DocumentTable(onlyValue(new TableScanner(id, input.parts[i])), input.settings.maxDistance);
    const table = new TableWriter();
    writeDocuments(table, (column) => old.values(column), old.starts());
    return table.finish(id).bytes;
  });
  return { ...input, parts };
}

function* keptValues(parts: MergedPart[], column: Column): Generator<Value> {
  for (const { segment, ordinals, scan } of parts) {
    const scanner = scan(sectionKey('columns', columnPrefix(column)));
    let hasMore = scanner.next();
    for (let first = 0; first < segment.documents; first += PAGE_VALUES) {
      const isStored = hasMore && scanner.suffix === pageSuffix(first / PAGE_VALUES);
      const values = isStored ? readPage(bytesOf(scanner)) : [];
      if (isStored) hasMore = scanner.next();
      for (let i = 0; i < Math.min(PAGE_VALUES, segment.documents - first); i++) {
        if (ordinals.of(first + i) >= 0) yield values[i] ?? EMPTY[column];
      }
    }
  }
}

/** Of the documents with one id, at most one is kept. */
function* keptIds(parts: MergedPart[]): Generator<[string, number]> {
  for (const keys = new KeyOrder(parts, sectionKey('ids')); keys.next(); ) {
    for (let i = 0; i < keys.count; i++) {
      const { part, scanner } = keys.holders[i];
      const ordinal = part.ordinals.of(new ByteReader(scanner.bytes, scanner.start).varint());
      if (ordinal >= 0) yield [scanner.suffix, ordinal];
    }
  }
}

function keptStarts(parts: MergedPart[], { result, settings: { maxDistance } }: MergeInput): Int32Array {
  const words = new Int32Array(result.documents);
  for (const { segment, ordinals, scan } of parts) {
    const starts = decodeStarts(onlyValue(scan(sectionKey('starts'))));
    for (let ordinal = 0; ordinal < segment.documents; ordinal++) {
      const kept = ordinals.of(ordinal);
      if (kept >= 0) words[kept] = starts[ordinal + 1] - starts[ordinal] - maxDistance;
    }
  }
  return fillStarts(new Int32Array(words.length + 1), maxDistance, (ordinal) => words[ordinal]);
}

export function mergeDocuments(table: TableWriter, input: MergeInput): void {
  const { settings, result } = input;
  const sections = mergedSections(input.segments);
  const parts = openParts(upgraded(input));
  for (const column of COLUMNS) writeColumn(table, column, keptValues(parts, column));
  const formats = listFormats(settings, result);
  for (const section of ['field-names', 'field-values'] as const) {
    mergeLists(table, new KeyOrder(parts, sectionKey(section)), formats, () => 'document-level', 'documents');
  }
  writeIds(table, keptIds(parts), result.documents);
  writeStarts(table, keptStarts(parts, input));
  if (sections.includes('boundaries')) {
    mergeLists(table, new KeyOrder(parts, sectionKey('boundaries')), formats, () => 'boundaries');
  }
  if (sections.includes('forms')) mergeWords(table, parts, settings.maxDistance);
}
