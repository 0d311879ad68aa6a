/** Builds the documents file, which holds a segment's sections. */

import { ByteRanges } from '../../common/analysis/byte-ranges.js';
import { endOfPart, startOfReading } from '../../common/analysis/chunk.js';
import { decodeColumn } from '../../common/format/columns.js';
import { codesOf } from '../../common/format/dictionary.js';
import { FORWARD_PAGE, ForwardWriter } from '../../common/format/forward.js';
import { type ListFormat, writePostings } from '../../common/format/postings.js';
import { addToSection } from '../../common/format/sections.js';
import type { TableWriter } from '../../common/format/table.js';
import { withArena } from '../../common/simd/heap.js';
import { DictionaryWriter } from '../sections/dictionary.js';
import { writeDocuments } from '../sections/documents.js';
import type { Batch } from './batch.js';

function writeBoundaries(table: TableWriter, format: ListFormat, { boundaries }: Batch): void {
  const count = boundaries.length;
  if (count === 0) return;
  const positions = boundaries.map((boundary) => boundary >> 1);
  // The code is the lowest bit, and the others are dropped.
  writePostings(table.list, format, positions, boundaries, count);
  addToSection(table, 'boundaries', '', count, count);
}

/** Entries that differ only in their joins are one in the dictionary. */
function writeWords(table: TableWriter, { tokens, formCounts, entries, entryStarts }: Batch): void {
  const keys = new ByteRanges();
  for (let form = 0; form < formCounts.length; form++)
    keys.add(entryStarts[form], endOfPart(entries, entryStarts[form], entryStarts[form + 1]));
  // The empty key of form 0 comes first.
  const { ranks, starts, ends } = keys.rank(entries);
  const counts = new Int32Array(starts.length);
  const forms = new Int32Array(starts.length);
  for (let form = 1; form < ranks.length; form++) {
    counts[ranks[form]] += formCounts[form];
    forms[ranks[form]] = form;
  }
  const codes = codesOf(counts);
  const dictionary = new DictionaryWriter(table);
  for (let rank = 1; rank < counts.length; rank++) {
    const [start, end] = [entryStarts[forms[rank]], entryStarts[forms[rank] + 1]];
    const keyEnd = start + ends[rank] - starts[rank];
    const reading = startOfReading(entries, keyEnd, end);
    const own = entries.subarray(reading, endOfPart(entries, reading, end));
    dictionary.add(entries.subarray(start, keyEnd), counts[rank], codes[rank], own);
  }
  const forward = new ForwardWriter(table);
  withArena((arena) => {
    const codeOf = arena.ints().copy(ranks.map((rank) => codes[rank]));
    const page = arena.ints();
    for (let first = 0; first < tokens.length; first += FORWARD_PAGE) {
      page.copy(tokens.subarray(first, first + FORWARD_PAGE));
      forward.add(page.address, page.length, codeOf.address);
    }
  });
  forward.endPage();
  dictionary.finish();
}

export function buildDocuments(table: TableWriter, boundaries: ListFormat, batch: Batch): void {
  writeDocuments(table, (column) => decodeColumn(batch.rows, column), batch.documentStarts);
  writeBoundaries(table, boundaries, batch);
  writeWords(table, batch);
}
