/** The live documents that meet some conditions: what a frequency is a share of. */

import { LRUCache } from 'lru-cache';
import { ForwardReader } from '../../common/read/forward.js';
import type { SegmentReader } from '../../common/read/segment.js';
import { Arena } from '../../common/simd/heap.js';
import type { Call } from '../collect/call.js';
import type { Condition } from '../filter/conditions.js';
import { select } from '../filter/select.js';

const KEPT_PER_SNAPSHOT = 4;
const DOCUMENTS_PER_STEP = 4096;
const POSITIONS_PER_READ = 2 ** 17;

/** Tells `visit` of each of a segment's documents, with its length and whether it is in the subcorpus. */
export async function eachMember(
  conditions: Condition[],
  segment: SegmentReader,
  { fetcher }: Call,
  visit: (ordinal: number, words: number, isMember: boolean) => void,
): Promise<void> {
  const starts = await segment.readStarts(fetcher);
  const deleted = await segment.readDeleted(fetcher);
  const selection = await select(conditions, segment, fetcher);
  for (let ordinal = 0; ordinal < starts.count; ordinal++) {
    visit(ordinal, starts.words(ordinal), selection.has(ordinal) && !deleted.has(ordinal));
    if (ordinal % DOCUMENTS_PER_STEP === 0 && fetcher.budget.spend(2 * DOCUMENTS_PER_STEP))
      await fetcher.budget.renew();
  }
}

export async function countWords(conditions: Condition[], call: Call): Promise<number> {
  if (conditions.length === 0) return call.snapshot.words;
  let sum = 0;
  for (const segment of call.snapshot.segments) {
    await eachMember(conditions, segment, call, (_, words, isMember) => {
      if (isMember) sum += words;
    });
  }
  return sum;
}

/** By a segment's forms. It reads the words of the members or those of the others, whichever are fewer. */
async function frequenciesIn(conditions: Condition[], segment: SegmentReader, call: Call): Promise<Int32Array> {
  const { fetcher } = call;
  const { counts, formOfCode } = await segment.readDictionary(fetcher);
  if (conditions.length === 0 && segment.info.deleted === 0) return counts;
  const starts = await segment.readStarts(fetcher);
  // Where runs of members and of others start. The first is of others.
  const edges = [0];
  let balance = 0;
  await eachMember(conditions, segment, call, (ordinal, words, isMember) => {
    if (isMember === (edges.length % 2 === 1)) edges.push(starts.first(ordinal));
    balance += isMember ? words : -words;
  });
  edges.push(segment.info.positions);
  const [found, sign] = balance > 0 ? [counts.slice(), -1] : [new Int32Array(counts.length), 1];
  const arena = new Arena();
  try {
    const forward = new ForwardReader(segment, fetcher, arena);
    for (let run = sign < 0 ? 0 : 1; run + 1 < edges.length; run += 2) {
      for (let from = edges[run]; from < edges[run + 1]; from += POSITIONS_PER_READ) {
        const end = Math.min(from + POSITIONS_PER_READ, edges[run + 1]);
        while (!forward.holdRange(from, end - 1)) await fetcher.fetch();
        for (let position = from; position < end; position++) found[formOfCode[forward.at(position)]] += sign;
        if (fetcher.budget.spend(end - from)) await fetcher.budget.renew();
      }
    }
  } finally {
    arena.release();
  }
  return found;
}

/** How often each word of the vocabulary occurs. Every segment is in the vocabulary afterwards. */
export async function readFrequencies(conditions: Condition[], call: Call): Promise<Float64Array> {
  const { snapshot, fetcher, vocabulary } = call;
  const kept = vocabulary.frequencies.get(snapshot) ?? new LRUCache<string, Float64Array>({ max: KEPT_PER_SNAPSHOT });
  vocabulary.frequencies.set(snapshot, kept);
  const numbers: Int32Array[] = [];
  for (const segment of snapshot.segments) numbers.push(await vocabulary.numbersIn(segment, fetcher));
  const known = kept.get(JSON.stringify(conditions));
  if (known) return known;
  const frequencies = new Float64Array(vocabulary.words.length);
  for (const [i, segment] of snapshot.segments.entries()) {
    const own = await frequenciesIn(conditions, segment, call);
    for (let form = 1; form < own.length; form++) frequencies[numbers[i][form]] += own[form];
    if (fetcher.budget.spend(own.length)) await fetcher.budget.renew();
  }
  kept.set(JSON.stringify(conditions), frequencies);
  return frequencies;
}
