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
 * those are read only for the documents that they could still bring among the best. Ids are read for fewer still.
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
  /** The highest proximity parts and the highest whole scores so far. Either bounds `least`. */
  private readonly highest: Record<'proximity' | 'score', Highest>;

  /** `limit` is at least 1. */
  constructor(limit: number, weights: Weights, bm25: Bm25, snapshot: Segments, fetcher: Fetcher) {
    this.limit = limit;
    this.weights = weights;
    this.bm25 = bm25;
    this.snapshot = snapshot;
    this.fetcher = fetcher;
    this.highest = { proximity: new Highest(limit), score: new Highest(limit) };
  }

  empty(): Ranking {
    return { total: 0, best: [] };
  }

  merge(a: Ranking, b: Ranking): Ranking {
    this.fetcher.budget.spend(a.best.length + b.best.length);
    return { total: a.total + b.total, best: mergeSorted(a.best, b.best, byScoreThenId, this.limit) };
  }

  open(segment: number, starts: DocumentStarts): SliceCollector<Ranking> {
    return new SliceRanking(this, segment, starts);
  }

  /** Hears of a document's proximity part or whole score, if that is over `least`. */
  raise(part: 'proximity' | 'score', value: number): void {
    this.least = Math.max(this.least, this.highest[part].offer(value));
  }
}

class SliceRanking implements SliceCollector<Ranking> {
  maxSlack = END;
  private readonly ranking: RankingCollector;
  private readonly segment: number;
  private readonly starts: DocumentStarts;
  /** The most that a document's rank can add. */
  private readonly mostRank: number;
  private total = 0;
  /** The contenders: their ordinals, their scores as far as they are known, and their positions end to end, and where each one's end. */
  private ordinals: number[] = [];
  private scores: number[] = [];
  private positions: number[] = [];
  private ends: number[] = [];

  constructor(ranking: RankingCollector, segment: number, starts: DocumentStarts) {
    this.ranking = ranking;
    this.segment = segment;
    this.starts = starts;
    this.mostRank = ranking.snapshot.segments[segment].info.columns.includes('rank') ? ranking.weights.rank : 0;
  }

  collect(ordinal: number, positions: number[], slack: number): boolean {
    const { ranking } = this;
    const words = positions.length;
    const proximity = words === 0 ? 0 : proximityOf(ranking.weights, slack);
    this.total++;
    if (!this.canReach(proximity)) {
      this.maxSlack = Math.min(this.maxSlack, slack - 1);
      return false;
    }
    if (proximity > ranking.least) ranking.raise('proximity', proximity);
    for (let i = 0; i < words; i++) this.positions.push(positions[i]);
    this.ends.push(this.positions.length);
    this.scores.push(proximity);
    return this.ordinals.push(ordinal) === CONTENDERS_PER_DRAIN;
  }

  async drain(): Promise<Ranking> {
    const { total, ordinals, scores, positions, ends, ranking, segment } = this;
    const { fetcher, bm25, weights } = ranking;
    this.total = 0;
    if (ordinals.length === 0) return { total, best: [] };
    this.ordinals = [];
    this.scores = [];
    this.positions = [];
    this.ends = [];
    const reader = ranking.snapshot.segments[segment];
    const refOf = (i: number): DocumentRef => ({ segment: reader, ordinal: ordinals[i] });
    if (!bm25.isReady(segment)) await bm25.prepare(segment);
    const ranks =
      this.mostRank > 0 ? (await readColumns([...ordinals.keys()].map(refOf), ['rank'], fetcher)).rank : undefined;
    const scored: number[] = [];
    for (let i = 0; i < ordinals.length; i++) {
      if (!this.canReach(scores[i])) continue;
      if (ranks) scores[i] += weights.rank * ranks[i];
      scores[i] += weights.bm25 * bm25.score(segment, ordinals[i], this.starts.words(ordinals[i]));
      if (scores[i] > ranking.least) ranking.raise('score', scores[i]);
      if (scores[i] >= ranking.least) scored.push(i);
      if (fetcher.budget.spend(UNITS_PER_CONTENDER)) await fetcher.budget.renew();
    }
    const left = scored.filter((i) => scores[i] >= ranking.least);
    const { id } = await readColumns(left.map(refOf), ['id'], fetcher);
    const best = left.map((i, at) => {
      return {
        segment,
        ordinal: ordinals[i],
        positions: positions.slice(ends[i - 1] ?? 0, ends[i]),
        id: id[at],
        score: scores[i],
      };
    });
    return { total, best: best.sort(byScoreThenId).slice(0, ranking.limit) };
  }

  private canReach(proximity: number): boolean {
    return this.mostRank + proximity + this.ranking.weights.bm25 >= this.ranking.least;
  }
}
