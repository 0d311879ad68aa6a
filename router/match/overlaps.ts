/**
 * The slow path of an unordered match, for when different query words want one position: `leaf leave` at "leaves", or
 * `"of the" the`. Loose words are assigned by bipartite matching. Where a phrase meets another phrase or a loose word,
 * one of them must give way, and both choices are tried.
 */
import { TrikeyError } from '../../common/api/errors.js';
import { bestOrder, countSubsets, MAX_SUBSETS, type Placing, type Shape, type Steps } from './orders.js';

/** Phrases that overlap in many ways make the problem NP-hard. */
const MAX_TRIALS = 100_000;
const UNITS_PER_TRIAL = 2000;
const UNITS_PER_STEP = 20;

/** The earliest offsets that give every loose word its own, by augmenting paths. */
function placeWords(
  { marks, budget, start, last }: Placing,
  words: Shape[],
  banned: Set<number>,
): number[] | undefined {
  const held: number[][] = words.map(() => []);
  const give = (offset: number, visited: Set<number>): boolean =>
    words.some(({ row, count }, word) => {
      if (visited.has(word) || marks.next(row, offset) !== offset) return false;
      visited.add(word);
      budget.spend(UNITS_PER_STEP * words.length);
      if (held[word].length < count) return held[word].push(offset) > 0;
      const freed = held[word].findIndex((other) => give(other, visited));
      if (freed >= 0) held[word][freed] = offset;
      return freed >= 0;
    });

  const offsets: number[] = [];
  const needed = words.reduce((sum, { count }) => sum + count, 0);
  for (let from = start; offsets.length < needed; ) {
    const offset = Math.min(...words.map(({ row }) => marks.next(row, from)));
    if (offset > last) return undefined;
    budget.spend(UNITS_PER_STEP * words.length);
    if (!banned.has(offset) && give(offset, new Set())) offsets.push(offset);
    from = offset + 1;
  }
  return offsets;
}

function placePhrase(
  { marks, start, last }: Placing,
  { row, length, count }: Shape,
  banned: Set<number>,
): number[] | undefined {
  const offsets: number[] = [];
  for (let from = start; offsets.length < count * length; ) {
    const at = marks.next(row, from);
    if (at + length - 1 > last) return undefined;
    const taken = Array.from({ length }, (_, i) => at + i);
    const allowed = !taken.some((offset) => banned.has(offset));
    if (allowed) offsets.push(...taken);
    from = at + (allowed ? length : 1);
  }
  return offsets;
}

function isBetter(offsets: number[], best: number[]): boolean {
  const differs = offsets.findIndex((offset, i) => offset !== best[i]);
  const byEnd = offsets[offsets.length - 1] - best[best.length - 1];
  return byEnd === 0 ? differs >= 0 && offsets[differs] < best[differs] : byEnd < 0;
}

export function resolveOverlaps(placing: Placing): Steps<number[] | undefined> {
  const { shapes } = placing;
  // Trials multiply with each phrase, while subsets multiply with loose words too: take whichever are fewer.
  const subsets = countSubsets(shapes);
  const trials = shapes.reduce((product, { length, count }) => (length > 1 ? product * 4 ** count : product), 16);
  return subsets <= Math.min(trials, MAX_SUBSETS) ? bestOrder(placing, subsets) : bestOfTrials(placing);
}

function* bestOfTrials(placing: Placing): Steps<number[] | undefined> {
  const { shapes, budget, start } = placing;
  const words = shapes.filter(({ length }) => length === 1);
  const phrases = shapes.filter(({ length }) => length > 1);
  // A party is a phrase, or all the loose words together. Each has offsets that it may not use.
  const bans = [...phrases, words].map(() => new Set<number>());
  const place = (party: number): number[] | undefined =>
    party < phrases.length
      ? placePhrase(placing, phrases[party], bans[party])
      : placeWords(placing, words, bans[party]);
  let best: number[] | undefined;
  let trials = 0;

  function* explore(placed: (number[] | undefined)[]): Steps<void> {
    if (budget.spend(UNITS_PER_TRIAL)) yield;
    if (!placed.every((offsets) => offsets !== undefined)) return;
    if (++trials > MAX_TRIALS) {
      throw new TrikeyError('limit', "the query's phrases overlap in too many ways; use `ordered`, or fewer phrases");
    }
    // Bans only push words later, so nothing below here can be better than this placement with its overlaps.
    const offsets = placed.flat().sort((a, b) => a - b);
    if (offsets[0] !== start || (best && !isBetter(offsets, best))) return;
    const contested = offsets.find((offset, i) => offset === offsets[i + 1]);
    if (contested === undefined) {
      best = offsets;
      return;
    }
    const rivals = placed.flatMap((own, party) => (own.includes(contested) ? [party] : []));
    for (const keeper of rivals) {
      const losers = rivals.filter((party) => party !== keeper);
      for (const party of losers) bans[party].add(contested);
      yield* explore(placed.map((own, party) => (losers.includes(party) ? place(party) : own)));
      for (const party of losers) bans[party].delete(contested);
    }
  }
  yield* explore(bans.map((_, party) => place(party)));
  return best;
}
