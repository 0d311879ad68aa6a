/** score = α·SR + β·IR + γ·TP (paper § 7). */
import { TrikeyError } from '../../common/api/errors.js';
import type { Weights } from '../../common/api/types.js';
import type { DocumentStarts } from '../../common/format/starts.js';
import { type DocumentRef, readColumns } from '../../common/read/documents.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { Segments } from '../../common/read/snapshot.js';
import { END } from '../match/cursor.js';
import type { Bm25 } from './bm25.js';
import { type Collector, mergeSorted, type SliceCollector } from './collector.js';
import { Highest } from './highest.js';
import type { Match } from './matches.js';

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

function byScoreThenId(a: RankedDocument, b: RankedDocument): number {
  return b.score - a.score || (a.id < b.id ? -1 : 1);
}

/** The proximity part of the score of a match with `slack` other words between its own. */
function proximityOf(weights: Weights, slack: number): number {
  return weights.proximity / ((slack + 1) * (slack + 1));
}

/**
 * Counts documents and keeps the best `limit`. Proximity is known at once, and the other parts can only add so much, so
 * BM25, then the rank, then the id is read only for a document that can still be among the best.
 */
export class RankingCollector implements Collector<Ranking> {
  readonly needs = 'closest';
  readonly limit: number;
  readonly weights: Weights;
  readonly bm25: Bm25;
  readonly snapshot: Segments;
  readonly fetcher: Fetcher;
  /** No document with a lower score is among the best. */
  least = 0;
  /** The highest scores so far, without their ranks and whole. Either bounds `least`. */
  private readonly highest: Record<'unranked' | 'whole', Highest>;

  /** `limit` is at least 1. */
  constructor(limit: number, weights: Weights, bm25: Bm25, snapshot: Segments, fetcher: Fetcher) {
    this.limit = limit;
    this.weights = weights;
    this.bm25 = bm25;
    this.snapshot = snapshot;
    this.fetcher = fetcher;
    this.highest = { unranked: new Highest(limit), whole: new Highest(limit) };
  }

  empty(): Ranking {
    return { total: 0, best: [] };
  }

  merge(a: Ranking, b: Ranking): Ranking {
    this.fetcher.budget.spend(a.best.length + b.best.length);
    return { total: a.total + b.total, best: mergeSorted(a.best, b.best, byScoreThenId, this.limit) };
  }

  async open(segment: number, starts: DocumentStarts): Promise<SliceCollector<Ranking>> {
    await this.bm25.prepare(segment);
    return new SliceRanking(this, segment, starts);
  }

  /** Hears of a document's score, without its rank or whole. */
  raise(part: 'unranked' | 'whole', score: number): void {
    if (score > this.least) this.least = Math.max(this.least, this.highest[part].offer(score));
  }
}

/** A document that may be among the best, with the parts of its score that are known at once. */
interface Contender extends DocumentRef {
  positions: number[];
  proximity: number;
  bm25: number;
}

class SliceRanking implements SliceCollector<Ranking> {
  maxSlack = END;
  private readonly ranking: RankingCollector;
  private readonly segment: number;
  private readonly starts: DocumentStarts;
  /** The most that a document's rank can add. */
  private readonly mostRank: number;
  private total = 0;
  private readonly last = { ordinal: -1, bm25: 0 };
  private readonly contenders: Contender[] = [];

  constructor(ranking: RankingCollector, segment: number, starts: DocumentStarts) {
    this.ranking = ranking;
    this.segment = segment;
    this.starts = starts;
    this.mostRank = ranking.snapshot.segments[segment].info.columns.includes('rank') ? ranking.weights.rank : 0;
  }

  maxSlackIn(ordinal: number): number {
    const { weights, least } = this.ranking;
    return least === 0 || this.canReach(weights.proximity, this.bm25Of(ordinal)) ? this.maxSlack : -1;
  }

  pass(documents: number): void {
    this.total += documents;
  }

  collect(ordinal: number, positions: number[], slack: number): boolean {
    const { ranking } = this;
    const { weights } = ranking;
    const proximity = positions.length === 0 ? 0 : proximityOf(weights, slack);
    this.total++;
    if (!this.canReach(proximity, weights.bm25)) {
      this.maxSlack = Math.min(this.maxSlack, slack - 1);
      return false;
    }
    const bm25 = this.bm25Of(ordinal);
    if (!this.canReach(proximity, bm25)) return false;
    ranking.raise('unranked', proximity + bm25);
    const segment = ranking.snapshot.segments[this.segment];
    const contender = { segment, ordinal, positions: positions.slice(), proximity, bm25 };
    return this.contenders.push(contender) === CONTENDERS_PER_DRAIN;
  }

  async drain(): Promise<Ranking> {
    const { total, ranking } = this;
    const { fetcher, weights } = ranking;
    const contenders = this.contenders.splice(0).filter(({ proximity, bm25 }) => this.canReach(proximity, bm25));
    this.total = 0;
    if (fetcher.budget.spend(UNITS_PER_CONTENDER * contenders.length)) await fetcher.budget.renew();
    const ranks = this.mostRank > 0 ? (await readColumns(contenders, ['rank'], fetcher)).rank : undefined;
    const scored = contenders.map(({ segment, ordinal, positions, proximity, bm25 }, i) => {
      return { segment, ordinal, positions, score: proximity + (ranks ? weights.rank * ranks[i] : 0) + bm25 };
    });
    for (const { score } of scored) ranking.raise('whole', score);
    const left = scored.filter(({ score }) => score >= ranking.least);
    const { id } = await readColumns(left, ['id'], fetcher);
    const best = left.map(({ ordinal, positions, score }, i) => ({
      segment: this.segment,
      ordinal,
      positions,
      id: id[i],
      score,
    }));
    return { total, best: best.sort(byScoreThenId).slice(0, ranking.limit) };
  }

  private bm25Of(ordinal: number): number {
    const { ranking, last } = this;
    if (ordinal !== last.ordinal) {
      last.bm25 = ranking.weights.bm25 * ranking.bm25.score(this.segment, ordinal, this.starts.words(ordinal));
      last.ordinal = ordinal;
    }
    return last.bm25;
  }

  private canReach(proximity: number, bm25: number): boolean {
    return proximity + this.mostRank + bm25 >= this.ranking.least;
  }
}
