/** Merges the positional lists of a wildcard's forms into one, which is then read like any other. */

import { ByteWriter, trailingZeros } from '../../common/format/bytes.js';
import { postingsOf } from '../../common/format/decoder.js';
import { fileOfTerm } from '../../common/format/index-files.js';
import { formTerm, ordinaryTerm, POSITIONAL } from '../../common/format/keys.js';
import { CHUNK, LongListWriter, type StoredList, writePostings } from '../../common/format/postings.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Budget } from '../../common/runtime/budget.js';
import { withArena } from '../../common/simd/heap.js';
import type { Occurrences } from '../plan/occurrences.js';
import type { Wildcard } from '../plan/words.js';

const LISTS_PER_FETCH = 256;
/** Up to this many positions are sorted. More are set in a bitmap of the segment, which can be read in turns. */
const MOST_SORTED = 2 ** 13;
const POSITIONS_PER_STEP = 64 * CHUNK;

function termOf(form: string, { listed }: Wildcard): string {
  if (!listed) return formTerm(form);
  return Object.hasOwn(listed, form) ? listed[form] : ordinaryTerm(form);
}

async function eachPosting(
  terms: string[],
  { parts, formats }: SegmentReader,
  fetcher: Fetcher,
  visit: (positions: Int32Array) => void,
): Promise<void> {
  for (let from = 0; from < terms.length; from += LISTS_PER_FETCH) {
    const some = terms.slice(from, from + LISTS_PER_FETCH);
    const lookups = some.map((term) => fetcher.want(parts[fileOfTerm(term)], POSITIONAL + term));
    if (fetcher.isDue) await fetcher.fetch();
    for (const { list } of lookups) {
      for (const { positions } of list ? postingsOf(list, formats.positional) : []) {
        visit(positions);
        if (fetcher.budget.spend(positions.length)) await fetcher.budget.renew();
      }
    }
  }
}

async function writeBitmap(bits: Int32Array, writer: LongListWriter, budget: Budget): Promise<void> {
  const held = new Int32Array(POSITIONS_PER_STEP);
  let count = 0;
  const add = (): void => {
    withArena((arena) => writer.add(arena.ints().copy(held).address, 0, count));
    count = 0;
  };
  for (let i = 0; i < bits.length; i++) {
    for (let rest = bits[i]; rest !== 0; rest &= rest - 1) {
      held[count++] = (i << 5) + trailingZeros(rest);
      if (count < held.length) continue;
      add();
      if (budget.spend(held.length)) await budget.renew();
    }
  }
  add();
  writer.finish();
}

/** Undefined if no form fits. */
export async function readWildcardList(
  wildcard: Wildcard,
  { forms = [], count }: Occurrences,
  segment: SegmentReader,
  fetcher: Fetcher,
): Promise<StoredList | undefined> {
  if (count === 0) return undefined;
  const terms = forms.map((form) => termOf(form, wildcard));
  const format = segment.formats.positional;
  const out = new ByteWriter(2 * count);
  if (count <= MOST_SORTED) {
    const all = new Int32Array(count);
    let length = 0;
    await eachPosting(terms, segment, fetcher, (positions) => {
      all.set(positions, length);
      length += positions.length;
    });
    writePostings(out, format, all.sort(), all, count);
  } else {
    const bits = new Int32Array((segment.info.positions >> 5) + 1);
    await eachPosting(terms, segment, fetcher, (positions) => {
      for (let i = 0; i < positions.length; i++) bits[positions[i] >> 5] |= 1 << positions[i];
    });
    await writeBitmap(bits, new LongListWriter(out, format.codeBits, count), fetcher.budget);
  }
  return { count, bytes: out.bytes, view: out.view, start: 0, end: out.length };
}
