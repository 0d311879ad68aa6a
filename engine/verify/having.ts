/** Drops the matches that fail the tests of `having`. */

import type { DocumentStarts } from '../../common/format/starts.js';
import { ForwardReader } from '../../common/read/forward.js';
import type { ListSource } from '../candidates/list-reader.js';
import type { Having, WordTest } from '../plan/having.js';
import type { Matches } from './matches.js';
import { range } from './spans.js';

const UNITS_PER_TEST = 50;

export async function openHaving(
  { tests, scope }: Having,
  documents: DocumentStarts,
  { segment, context: { fetcher }, arena }: ListSource,
): Promise<(matches: Matches) => Promise<void>> {
  const dictionary = await segment.readDictionary(fetcher);
  const units = scope && (await segment.readUnits(scope, fetcher));
  const forward = new ForwardReader(segment, fetcher, arena);
  const reach = Math.max(1, ...tests.flatMap(({ left, right }) => [left, right]));
  const between = (from: number, to: number): number[] => range(from, to - from + 1);

  const positionsOf = ({ key, left, right }: WordTest, matches: Matches, i: number): number[] => {
    const [start, end, ordinal] = [matches.start(i), matches.end(i), matches.ordinal(i)];
    const [first, last] = [documents.first(ordinal), documents.last(ordinal)];
    if (key === 'gap') return matches.describe(i).gaps;
    if (key === 'match') return between(start, end);
    if (key === 'left') return between(Math.max(start - 1, first), start - 1);
    if (key === 'right') return between(end + 1, Math.min(end + 1, last));
    const [least, most] = units ? [units.first(start), units.last(end)] : [first, last];
    return between(Math.max(start - left, least), start - 1).concat(between(end + 1, Math.min(end + right, most)));
  };

  return async (matches) => {
    while (!matches.areHeld(forward, reach, reach)) await fetcher.fetch();
    fetcher.budget.spend(UNITS_PER_TEST * tests.length * matches.count);
    matches.keep((i) =>
      tests.every((test) => {
        const words = positionsOf(test, matches, i).map((at) => dictionary.form(dictionary.formOfCode[forward.at(at)]));
        return test.key === 'near' ? words.includes(test.words) : words.join(' ') === test.words;
      }),
    );
  };
}
