/** Merges the sections `dictionary` and `forms`. Counts change, and so every form gets a new code. */
import {
  type DictionaryEntry,
  FormsWriter,
  PAGE_POSITIONS,
  readDictionaryValue,
  readForms,
  writeDictionary,
} from '../../common/format/forms.js';
import { keyString } from '../../common/format/keys.js';
import { sectionKey } from '../../common/format/sections.js';
import { bytesOf, type TableWriter } from '../../common/format/table.js';
import type { MergedPart } from './input.js';
import { KeyOrder } from './key-order.js';

/** Tells `visit` the code at each position of the part from `first` on that is kept, or at each that is dropped. */
function eachCode(part: MergedPart, first: number, isKept: boolean, visit: (code: number) => void): void {
  const codes = new Int32Array(PAGE_POSITIONS);
  let position = 0;
  for (const scanner = part.scan(sectionKey('forms')); scanner.next(); ) {
    const count = readForms(bytesOf(scanner), codes);
    for (let i = 0; i < count; i++, position++) {
      if (position >= first && part.positions.of(position) >= 0 === isKept) visit(codes[i]);
    }
  }
}

/** By code: zero for each of the part's forms, and for no form. */
function byCode(part: MergedPart): Int32Array {
  let forms = 0;
  for (const scanner = part.scan(sectionKey('dictionary')); scanner.next(); ) forms++;
  return new Int32Array(forms + 1);
}

function countDropped(part: MergedPart): Int32Array {
  const counts = byCode(part);
  if (part.segment.positionCuts.length > 0) eachCode(part, 0, false, (code) => counts[code]++);
  return counts;
}

export function mergeForms(table: TableWriter, parts: MergedPart[], maxDistance: number): void {
  // By a part's code: how often it is dropped, and then the number of its entry in the result, from 1.
  const tables = new Map(parts.map((part) => [part, { dropped: countDropped(part), entries: byCode(part) }]));
  const tablesOf = (part: MergedPart) => tables.get(part) as Record<'dropped' | 'entries', Int32Array>;
  const entries: DictionaryEntry[] = [];
  for (const keys = new KeyOrder(parts, sectionKey('dictionary')); keys.next(); ) {
    const entry = { key: keys.holders[0].scanner.suffix, lemmas: '', count: 0 };
    for (const { part, scanner } of keys.holders.slice(0, keys.count)) {
      const { code, lemmas } = readDictionaryValue(bytesOf(scanner));
      entry.lemmas = keyString(lemmas);
      entry.count += scanner.count - tablesOf(part).dropped[code];
      tablesOf(part).entries[code] = entries.length + 1;
    }
    if (entry.count > 0) entries.push(entry);
  }
  const codes = writeDictionary(table, entries);
  const forms = new FormsWriter(table);
  for (const part of parts) {
    const recoded = tablesOf(part).entries.map((entry) => codes[entry - 1] ?? 0);
    // The gap before a segment's first document is the one after the last segment's last.
    eachCode(part, part === parts[0] ? 0 : maxDistance, true, (code) => forms.add(recoded[code]));
  }
  forms.endPage();
}
