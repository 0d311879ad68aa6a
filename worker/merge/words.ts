/** Merges the dictionary and the forward index. Counts change, and so every form gets a new code. */

import { withRoom } from '../../common/format/bytes.js';
import { codesOf, readDictionaryValue } from '../../common/format/dictionary.js';
import { FORWARD_PAGE, ForwardWriter, unpackPage } from '../../common/format/forward.js';
import { sectionKey } from '../../common/format/sections.js';
import { bytesOf, type TableWriter } from '../../common/format/table.js';
import type { Address } from '../../common/simd/build-kernels.js';
import { allocate, heap, withArena } from '../../common/simd/heap.js';
import { DictionaryWriter } from '../sections/dictionary.js';
import type { MergedPart } from './input.js';
import { KeyOrder } from './key-order.js';

const PAGE = allocate(4 * FORWARD_PAGE);

/** Gives `visit` the codes of the part's positions from `first` on that are kept, or of those that are dropped, some at a time. */
function eachRun(
  part: MergedPart,
  first: number,
  isKept: boolean,
  visit: (codes: Address, count: number) => void,
): void {
  for (let scanner = part.scan(sectionKey('forms')), start = 0; scanner.next(); start += FORWARD_PAGE) {
    const end = start + unpackPage(scanner, PAGE);
    for (let from = Math.max(first, start), to = from; from < end; from = to) {
      to = Math.min(end, part.positions.endOfRun(from));
      if (part.positions.of(from) >= 0 === isKept) visit(PAGE + 4 * (from - start), to - from);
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
  if (part.segment.positionCuts.length === 0) return counts;
  eachRun(part, 0, false, (address, count) => {
    for (let i = 0; i < count; i++) counts[heap.ints[(address >> 2) + i]]++;
  });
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
    const { reading } = readDictionaryValue(bytesOf(scanner));
    const key = scanner.key.subarray(sectionKey('dictionary').length, scanner.keyLength);
    if (counts[form] > 0) dictionary.add(key, counts[form], codes[form], reading);
  }
  const forward = new ForwardWriter(table);
  for (const [i, part] of parts.entries()) {
    withArena((arena) => {
      const recoded = arena.ints().copy(places[i].map((place) => codes[place - 1] ?? 0));
      // The gap before a segment's first document is the one after the last segment's last.
      eachRun(part, i === 0 ? 0 : maxDistance, true, (own, count) => forward.add(own, count, recoded.address));
    });
  }
  forward.endPage();
  dictionary.finish();
}
