/** Merges the dictionary and the forward index. Counts change, and so every form gets a new code. */

import { withRoom } from '../../common/format/bytes.js';
import { codesOf, readDictionaryValue } from '../../common/format/dictionary.js';
import { FORWARD_PAGE, ForwardWriter, unpackPage } from '../../common/format/forward.js';
import { keyString } from '../../common/format/keys.js';
import { sectionKey } from '../../common/format/sections.js';
import { bytesOf, type TableWriter } from '../../common/format/table.js';
import { allocate, heap } from '../../common/simd/heap.js';
import { DictionaryWriter } from '../sections/dictionary.js';
import type { MergedPart } from './input.js';
import { KeyOrder } from './key-order.js';

const PAGE = allocate(4 * FORWARD_PAGE);

/** Tells `visit` the code at each position of the part from `first` on that is kept, or at each that is dropped. */
function eachCode(part: MergedPart, first: number, isKept: boolean, visit: (code: number) => void): void {
  let position = 0;
  for (const scanner = part.scan(sectionKey('forms')); scanner.next(); ) {
    const count = unpackPage(scanner, PAGE);
    for (let i = 0; i < count; i++, position++) {
      if (position >= first && part.positions.of(position) >= 0 === isKept) visit(heap.ints[(PAGE >> 2) + i]);
    }
  }
}

/** By code: zero for each of the part's forms, and for no form. */
function byCode(part: MergedPart): Int32Array {
  let forms = 0;
  for (const scanner = part.scan(sectionKey('dictionary')); scanner.next(); ) forms++;
  return new Int32Array(forms + 1);
}

function countDropped(part: MergedPart, codes: number): Int32Array {
  const counts = new Int32Array(codes);
  if (part.segment.positionCuts.length > 0) eachCode(part, 0, false, (code) => counts[code]++);
  return counts;
}

/** How often each distinct form of the parts is kept, in key order. `places` gets each one's place there, from 1, by code. */
function countKept(parts: MergedPart[], places: Int32Array[]): Int32Array {
  const dropped = parts.map((part, i) => countDropped(part, places[i].length));
  let counts: Int32Array = new Int32Array(1024);
  let forms = 0;
  for (const keys = new KeyOrder(parts, sectionKey('dictionary')); keys.next(); forms++) {
    counts = withRoom(counts, forms + 1);
    for (const { part, scanner } of keys.holders.slice(0, keys.count)) {
      const { code } = readDictionaryValue(bytesOf(scanner));
      counts[forms] += scanner.count - dropped[parts.indexOf(part)][code];
      places[parts.indexOf(part)][code] = forms + 1;
    }
  }
  return counts.subarray(0, forms);
}

export function mergeWords(table: TableWriter, parts: MergedPart[], maxDistance: number): void {
  const places = parts.map(byCode);
  const counts = countKept(parts, places);
  const codes = codesOf(counts);
  const dictionary = new DictionaryWriter(table);
  for (let keys = new KeyOrder(parts, sectionKey('dictionary')), form = 0; keys.next(); form++) {
    const { scanner } = keys.holders[0];
    const reading = keyString(readDictionaryValue(bytesOf(scanner)).reading);
    if (counts[form] > 0) dictionary.add(scanner.suffix, counts[form], codes[form], reading);
  }
  const forward = new ForwardWriter(table);
  for (const [i, part] of parts.entries()) {
    const recoded = places[i].map((place) => codes[place - 1] ?? 0);
    // The gap before a segment's first document is the one after the last segment's last.
    eachCode(part, i === 0 ? 0 : maxDistance, true, (code) => forward.add(recoded[code]));
  }
  forward.endPage();
  dictionary.finish();
}
