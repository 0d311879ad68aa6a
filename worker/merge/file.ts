import { documentOfPiece, kindOfLemmaKey } from '../../common/format/keys.js';
import { listFormats } from '../../common/format/list-formats.js';
import type { TableWriter } from '../../common/format/table.js';
import { mergeDocuments } from './documents.js';
import { type MergeInput, openParts } from './input.js';
import { KeyOrder } from './key-order.js';
import { mergeLists } from './lists.js';

/** Keys hold document numbers, which a merge keeps, so pieces are copied as they are. */
function mergeText(table: TableWriter, input: MergeInput): void {
  const dropped = new Set(input.dropped);
  for (const keys = new KeyOrder(openParts(input)); keys.next(); ) {
    const { key, keyLength, bytes, start, end } = keys.holders[0].scanner;
    if (dropped.has(documentOfPiece(key))) continue;
    table.list.append(bytes, start, end);
    table.add('text', key, keyLength, 1);
  }
}

/** Merges one index file of several segments, and leaves out the dropped documents. */
export function mergeFile(table: TableWriter, input: MergeInput): void {
  const { holds, settings, result } = input;
  if (holds === 'documents') {
    mergeDocuments(table, input);
  } else if (holds === 'text') {
    mergeText(table, input);
  } else {
    const kindOf = holds === 'lemmas' ? kindOfLemmaKey : () => 'three-component' as const;
    mergeLists(table, new KeyOrder(openParts(input)), listFormats(settings, result), kindOf);
  }
}
