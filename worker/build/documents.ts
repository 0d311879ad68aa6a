/** Builds the documents file, which holds a segment's sections. */

import { BETWEEN_ENTRIES, readEntry } from '../../common/analysis/chunk.js';
import { decodeColumn } from '../../common/format/columns.js';
import { AFTER_FORM, codesOf } from '../../common/format/dictionary.js';
import { ForwardWriter } from '../../common/format/forward.js';
import { keyString } from '../../common/format/keys.js';
import { type ListFormat, writePostings } from '../../common/format/postings.js';
import { addToSection } from '../../common/format/sections.js';
import type { TableWriter } from '../../common/format/table.js';
import { DictionaryWriter } from '../sections/dictionary.js';
import { writeDocuments } from '../sections/documents.js';
import type { Batch } from './batch.js';

function writeBoundaries(table: TableWriter, format: ListFormat, { boundaries }: Batch): void {
  const count = boundaries.length;
  if (count === 0) return;
  const positions = boundaries.map((boundary) => boundary >> 1);
  // The code is the lowest bit, and the others are dropped.
  writePostings(table.list, format, positions, boundaries, 0, count);
  addToSection(table, 'boundaries', '', count, count);
}

/** Entries that differ only in their joins are one in the dictionary. */
function writeWords(table: TableWriter, { tokens, formCounts, entries }: Batch): void {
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
  const dictionary = new DictionaryWriter(table);
  inOrder.forEach((form, i) => {
    const own = places[form];
    if (i > 0 && own === places[inOrder[i - 1]]) return;
    const key = keys[form].includes(AFTER_FORM) ? keys[form] : keys[form] + AFTER_FORM;
    dictionary.add(key, counts[own], codes[own], readEntry(texts[form]).reading);
  });
  const codeOf = places.map((own) => codes[own] ?? 0);
  const forward = new ForwardWriter(table);
  for (let position = 0; position < tokens.length; position++) forward.add(codeOf[tokens[position]]);
  forward.endPage();
  dictionary.finish();
}

export function buildDocuments(table: TableWriter, boundaries: ListFormat, batch: Batch): void {
  writeDocuments(table, (column) => decodeColumn(batch.rows, column), batch.documentStarts);
  writeBoundaries(table, boundaries, batch);
  writeWords(table, batch);
}
