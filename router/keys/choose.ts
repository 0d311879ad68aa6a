/** Picks the cheapest keys that cover a query. Any cover gives the same matches; only the time differs. */
import { CHUNK } from '../../common/format/postings.js';
import type { Layout } from '../../common/manifest/manifest.js';
import type { Budget } from '../../common/runtime/budget.js';
import type { Call } from '../call.js';
import type { ScanCost } from '../plan/plan.js';
import { GAP, type Pattern } from '../query/pattern.js';
import { ListSizes } from './sizes.js';
import { type KeyUnion, positionalUnion, type QueryKey, UnionMaker } from './unions.js';

/** Costs are in postings decoded. Finding a list and reading its block takes about as long as this many. */
const COST_OF_LIST = 1500;
/** Of weighing one more union. A choice that could gain no more than this is good enough. */
const COST_OF_OFFER = 250;
const COST_OF_POSTING: Record<QueryKey['kind'], number> = {
  'three-component': 1,
  'two-component': 1,
  positional: 1,
  'near-stop-word': 5,
};

const UNITS_PER_WORD = 100;
/** About, in a block of a long list. */
const POSTINGS_PER_BLOCK = 40_000;

interface Cover {
  unions: KeyUnion[];
  /** By union: the cost of decoding all its lists. */
  work: number[];
}

/** The best union so far for one word: the least cost for each word that it newly covers. */
class Choice {
  best: KeyUnion | undefined;
  /** Of the best one's lists, in all segments. */
  work = 0;
  private price = Number.POSITIVE_INFINITY;
  private readonly sizes: ListSizes;
  private readonly covered: boolean[];

  constructor(sizes: ListSizes, covered: boolean[]) {
    this.sizes = sizes;
    this.covered = covered;
  }

  /** False if even an empty list that newly covers `gain` words would not repay the look. */
  couldWin(gain: number): boolean {
    return (COST_OF_LIST + COST_OF_OFFER) / gain < this.price;
  }

  offer(union: KeyUnion | undefined): void {
    if (!union) return;
    let gain = 0;
    for (const word of union.words) if (!this.covered[word]) gain++;
    let cost = COST_OF_LIST * union.keys.length;
    for (const key of union.keys) {
      if (cost / gain >= this.price) return;
      cost += (COST_OF_POSTING[key.kind] * this.sizes.postings(key)) / this.sizes.snapshot.segments.length;
    }
    if (cost / gain >= this.price) return;
    this.price = cost / gain;
    this.best = union;
    this.work = (cost - COST_OF_LIST * union.keys.length) * this.sizes.snapshot.segments.length;
  }
}

function offerTriples(choice: Choice, maker: UnionMaker, word: number, near: number[], covered: boolean[]): void {
  const stops = near.filter((other) => maker.hasStopLemma(other));
  for (let gain = 3; gain > 0 && choice.couldWin(gain); gain--) {
    for (let a = 0; a < stops.length; a++) {
      for (let b = a + 1; b < stops.length && choice.couldWin(gain); b++) {
        if (3 - Number(covered[stops[a]]) - Number(covered[stops[b]]) !== gain) continue;
        choice.offer(maker.triple(word, stops[a], stops[b]));
      }
    }
  }
}

function rowUnion(pattern: Pattern, row: number): KeyUnion {
  const first = pattern.words.findIndex((word) => word.row === row);
  return positionalUnion(pattern, first);
}

/**
 * Words without a stop lemma go first: their own lists must be read anyway, and their records may cover the stop words
 * for little more. The rest go from left to right, which divides a long phrase into parts.
 */
async function cover(pattern: Pattern, maker: UnionMaker, sizes: ListSizes, budget: Budget): Promise<Cover> {
  const { words, rows } = pattern;
  const covered = words.map(({ row }) => row === GAP || rows[row].wildcard !== undefined);
  const unions: KeyUnion[] = [];
  const work: number[] = [];
  for (const takesStopWords of [false, true]) {
    for (let word = 0; word < words.length; word++) {
      if (covered[word] || maker.hasStopLemma(word) !== takesStopWords) continue;
      const choice = new Choice(sizes, covered);
      const near = maker.near(word);
      if (takesStopWords) offerTriples(choice, maker, word, near, covered);
      else choice.offer(maker.nearStop(word, near));
      for (const other of near) {
        if (!choice.couldWin(covered[other] ? 1 : 2)) continue;
        const records =
          takesStopWords && !maker.hasStopLemma(other) ? maker.nearStop(other, maker.near(other)) : undefined;
        choice.offer(
          records?.words.includes(word) ? records : maker.pair(Math.min(word, other), Math.max(word, other)),
        );
      }
      if (choice.couldWin(rows[words[word].row].count)) choice.offer(positionalUnion(pattern, word));
      const best = choice.best as KeyUnion;
      unions.push(best);
      work.push(choice.work);
      for (const other of best.words) covered[other] = true;
      if (budget.spend(UNITS_PER_WORD)) await budget.renew();
    }
  }
  // A later union may cover all that an earlier one was taken for.
  for (let i = unions.length - 2; i >= 0; i--) {
    if (!unions[i].words.every((word) => unions.some((other, j) => j !== i && other.words.includes(word)))) continue;
    unions.splice(i, 1);
    work.splice(i, 1);
  }
  // Keys of lemmas only narrow down where an exact form can be; its own list says where it is.
  rows.forEach(({ exact, terms }, row) => {
    const isOwn = ({ keys }: KeyUnion): boolean =>
      keys.length === terms.length && keys.every((key, i) => key.kind === 'positional' && key.terms[0] === terms[i]);
    if (!exact || unions.some(isOwn)) return;
    const union = rowUnion(pattern, row);
    unions.push(union);
    work.push(union.keys.reduce((sum, key) => sum + sizes.postings(key), 0));
  });
  return { unions, work };
}

/** The shortest union leads, and each of its postings makes the others decode a chunk and fetch a block at most. */
function addCost({ unions, work }: Cover, cost: ScanCost): void {
  let [shortest, longest] = [0, 0];
  for (let i = 1; i < work.length; i++) {
    if (work[i] < work[shortest]) shortest = i;
    if (work[i] > work[longest]) longest = i;
  }
  for (const own of work) {
    cost.decoded += Math.min(own, CHUNK * work[shortest]);
    cost.fetched += Math.min(own, POSTINGS_PER_BLOCK * work[shortest]);
  }
  cost.isPositional ||= unions.some(({ keys }) => keys[0]?.kind === 'positional');
  cost.heaviestFile = unions[longest]?.keys[0]?.file;
}

export function baselineUnions(pattern: Pattern): KeyUnion[] {
  return pattern.rows.flatMap(({ wildcard }, row) => (wildcard ? [] : rowUnion(pattern, row)));
}

/** Adds what scanning them will cost to `cost`. */
export async function chooseUnions(
  pattern: Pattern,
  { snapshot, lexicon, fetcher }: Call,
  cost: ScanCost,
): Promise<KeyUnion[]> {
  if (snapshot.segments.length === 0) return baselineUnions(pattern);
  const layout = snapshot.manifest.layout as Layout;
  const maker = new UnionMaker(pattern, layout, lexicon.stopLemmas);
  for (;;) {
    // A cover made with guesses shows which directories are needed, so that one round trip opens them all.
    const sizes = new ListSizes(snapshot, layout.settings.maxDistance, fetcher);
    const found = await cover(pattern, maker, sizes, fetcher.budget);
    if (!sizes.hasGuessed) {
      addCost(found, cost);
      return found.unions;
    }
    await fetcher.fetch();
  }
}
