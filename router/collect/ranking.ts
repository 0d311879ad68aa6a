/** score = α·SR + β·IR + γ·TP (paper § 7). */
import { TrikeyError } from '../../common/api/errors.js';
import type { Weights } from '../../common/api/types.js';
import type { DocumentStarts } from '../../common/format/starts.js';
import { type DocumentRef, readColumns } from '../../common/read/documents.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { Snapshot } from '../../common/read/snapshot.js';
import type { Bm25 } from './bm25.js';
import { type Collector, mergeSorted, type SliceCollector } from './collector.js';
import type { Match } from './matches.js';
import { Top } from './top.js';

/** BM25 is too light to lift a match over a closer one within the default window, so it orders equally close ones. */
const DEFAULT_WEIGHTS: Weights = { rank: 0.1, bm25: 0.01, proximity: 0.89 };
const CONTENDERS_PER_DRAIN = 2048;
const UNITS_PER_CONTENDER = 20;

export function checkWeights(given: Partial<Weights> | undefined): Weights {
  if (!given) return DEFAULT_WEIGHTS;
  const weight = (name: keyof Weights): number => {
    const value = given[name] ?? DEFAULT_WEIGHTS[name];
    if (Number.isFinite(value) && value >= 0) return value;
    throw new TrikeyError('invalid', `the ${name} weight must be a number of at least 0, not ${value}`);
  };
  return { rank: weight('rank'), bm25: weight('bm25'), proximity: weight('proximity') };
}

/** A document with its closest match, which has no positions if it only holds the words. */
export interface RankedDocument extends Match {
  id: string;
  score: number;
}

export interface Ranking {
  /** How many documents match. */
  total: number;
  /** The best of them, in order. */
  best: RankedDocument[];
}

/** A document that may yet be among the best. Its score has only the proximity part until it is drained. */
interface Contender extends DocumentRef {
  positions: number[];
  score: number;
}

const descending = (a: number, b: number): number => b - a;

function byScoreThenId(a: RankedDocument, b: RankedDocument): number {
  return b.score - a.score || (a.id < b.id ? -1 : 1);
}

/**
 * Counts documents and keeps the best `limit`. Proximity is known at once, and the other parts can only add so much, so
 * those are read only for the documents that they could still bring among the best. Ids are read for fewer still.
 */
export class RankingCollector implements Collector<Ranking> {
  readonly needs = 'closest';
  private readonly limit: number;
  private readonly weights: Weights;
  private readonly bm25: Bm25;
  private readonly snapshot: Snapshot;
  private readonly fetcher: Fetcher;
  /** The highest proximity parts and the highest whole scores so far. */
  private readonly closest: Top<number>;
  private readonly highest: Top<number>;
  /** No document with a lower score is among the best. */
  private least = 0;

  /** `limit` is at least 1. */
  constructor(limit: number, weights: Weights, bm25: Bm25, snapshot: Snapshot, fetcher: Fetcher) {
    this.limit = limit;
    this.weights = weights;
    this.bm25 = bm25;
    this.snapshot = snapshot;
    this.fetcher = fetcher;
    this.closest = new Top(limit, descending);
    this.highest = new Top(limit, descending);
  }

  empty(): Ranking {
    return { total: 0, best: [] };
  }

  merge(a: Ranking, b: Ranking): Ranking {
    this.fetcher.budget.spend(a.best.length + b.best.length);
    return { total: a.total + b.total, best: mergeSorted(a.best, b.best, byScoreThenId, this.limit) };
  }

  open(index: number, starts: DocumentStarts): SliceCollector<Ranking> {
    const { weights } = this;
    const segment = this.snapshot.segments[index];
    const mostRank = segment.info.columns.includes('rank') ? weights.rank : 0;
    const canReach = (proximity: number): boolean => mostRank + proximity + weights.bm25 >= this.least;
    let contenders: Contender[] = [];
    let total = 0;
    return {
      collect: (ordinal, positions) => {
        const words = positions.length;
        const slack = words === 0 ? Number.POSITIVE_INFINITY : positions[words - 1] - positions[0] - (words - 2);
        const score = weights.proximity / (slack * slack);
        total++;
        if (!canReach(score)) return false;
        this.note(this.closest, score);
        return contenders.push({ segment, ordinal, positions: positions.slice(), score }) === CONTENDERS_PER_DRAIN;
      },
      drain: async () => {
        const left = contenders.filter(({ score }) => canReach(score));
        const ranking: Ranking = { total, best: [] };
        contenders = [];
        total = 0;
        if (left.length > 0) ranking.best = await this.rank(left, index, starts, mostRank > 0);
        return ranking;
      },
    };
  }

  private note(top: Top<number>, score: number): void {
    top.offer(score);
    this.least = Math.max(this.least, top.last ?? 0);
  }

  private async rank(
    contenders: Contender[],
    segment: number,
    starts: DocumentStarts,
    hasRanks: boolean,
  ): Promise<RankedDocument[]> {
    const { weights, bm25, fetcher } = this;
    if (!bm25.isReady) await bm25.prepare();
    const ranks = hasRanks ? (await readColumns(contenders, ['rank'], fetcher)).rank : undefined;
    for (let i = 0; i < contenders.length; i++) {
      const contender = contenders[i];
      if (ranks) contender.score += weights.rank * ranks[i];
      contender.score += weights.bm25 * bm25.score(segment, contender.ordinal, starts.words(contender.ordinal));
      this.note(this.highest, contender.score);
      if (fetcher.budget.spend(UNITS_PER_CONTENDER)) await fetcher.budget.renew();
    }
    const left = contenders.filter(({ score }) => score >= this.least);
    const { id } = await readColumns(left, ['id'], fetcher);
    const best = new Top(this.limit, byScoreThenId);
    for (let i = 0; i < left.length; i++) {
      const { ordinal, positions, score } = left[i];
      best.offer({ segment, ordinal, positions, id: id[i], score });
    }
    return best.sorted();
  }
}
