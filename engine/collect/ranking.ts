/** score = α·SR + β·IR + γ·TP (paper § 7). */

import type { Weights } from '../../common/api/options.js';
import { type DocumentRef, readColumns } from '../../common/read/documents.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { Segments } from '../../common/read/snapshot.js';
import { END } from '../../common/simd/kernels.js';
import type { Matches } from '../verify/matches.js';
import { Bm25, type ScoredWords } from './bm25.js';
import type { Collector, OpenSlice } from './collector.js';
import type { Match } from './matches.js';
import { TopK } from './top-k.js';

const MOST_CONTENDERS = 2048;
const UNITS_PER_MATCH = 4;
const UNITS_PER_CONTENDER = 20;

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

export interface Ranked {
  words: ScoredWords;
  /** At least 1. */
  limit: number;
  weights: Weights;
  /** From `countTermDocuments`. A scan that sees only some of the segments needs it. */
  termDocuments?: number[];
}

export function byScoreThenId(a: RankedDocument, b: RankedDocument): number {
  return b.score - a.score || (a.id < b.id ? -1 : 1);
}

const highestFirst = (a: number, b: number): number => b - a;

/** A document that may be among the best, with the parts of its score that are known at once. */
interface Contender extends DocumentRef {
  place: number;
  positions: number[];
  proximity: number;
  bm25: number;
  /** The most that its score can be, and then what it is. */
  score: number;
}

/**
 * Counts documents and keeps the best. Proximity is known at once, and the other parts can only add so much, so BM25, then
 * the rank, then the id is read only for a document that can still be among the best.
 */
export class Ranker implements Collector<Ranking> {
  readonly needs = 'closest';
  private readonly weights: Weights;
  private readonly bm25: Bm25;
  private readonly fetcher: Fetcher;
  private readonly best: TopK<RankedDocument>;
  /** The highest scores so far without their ranks, and with them. No document that scores below either's worst is kept. */
  private readonly unranked: TopK<number>;
  private readonly whole: TopK<number>;
  private least = 0;
  private total = 0;
  private contenders: Contender[] = [];

  private slice!: OpenSlice;
  /** The most that a document's rank can add. */
  private mostRank = 0;
  private hasRanks = false;
  /** The last document: the slack of its closest match so far, its BM25 or else -1, and itself if it contends. */
  private ordinal = -1;
  private slack = 0;
  private ownBm25 = -1;
  private contender: Contender | undefined;

  constructor({ words, limit, weights, termDocuments }: Ranked, snapshot: Segments, fetcher: Fetcher) {
    this.weights = weights;
    this.bm25 = new Bm25(words, snapshot, fetcher, termDocuments);
    this.fetcher = fetcher;
    this.best = new TopK(limit, byScoreThenId);
    this.unranked = new TopK(limit, highestFirst);
    this.whole = new TopK(limit, highestFirst);
  }

  enter(slice: OpenSlice): Promise<void> | undefined {
    this.slice = slice;
    this.ordinal = -1;
    this.mostRank = slice.segment.info.columns.includes('rank') ? this.weights.rank : 0;
    this.hasRanks ||= this.mostRank > 0;
    return this.bm25.enter(slice);
  }

  add(matches: Matches): Promise<void> | undefined {
    const { weights, mostRank } = this;
    const { place, segment, documents } = this.slice;
    const { count } = matches;
    const closeness = matches.havePositions ? weights.proximity : 0;
    for (let i = 0; i < count; i++) {
      const ordinal = matches.ordinal(i);
      const slack = matches.slack(i);
      if (ordinal !== this.ordinal) {
        if (this.contender) this.leave();
        this.total++;
        this.ordinal = ordinal;
        this.ownBm25 = -1;
      } else if (slack >= this.slack) continue;
      this.slack = slack;
      const proximity = closeness / ((slack + 1) * (slack + 1));
      if (proximity + mostRank + weights.bm25 < this.least) continue;
      const bm25 = this.bm25OfLast();
      const score = proximity + mostRank + bm25;
      if (score < this.least) continue;
      const positions = matches.positionsOf(i, documents.first(ordinal));
      this.contender = { segment, ordinal, place, positions, proximity, bm25, score };
    }
    this.fetcher.budget.spend(UNITS_PER_MATCH * count);
    return this.contenders.length >= MOST_CONTENDERS ? this.decide() : undefined;
  }

  maxSlack(): number {
    if (this.slack === 0) return -1;
    const missing = this.least - this.mostRank - this.bm25OfLast();
    // Rounding may only err towards more.
    const reachable = missing > 0 ? Math.floor(Math.sqrt(this.weights.proximity / missing) - 0.999) : END;
    return Math.min(this.slack - 1, reachable);
  }

  /** The last document has no more matches. */
  leave(): void {
    const { contender, unranked } = this;
    if (!contender) return;
    this.contender = undefined;
    this.contenders.push(contender);
    unranked.offer(contender.proximity + contender.bm25);
    this.least = Math.max(this.least, unranked.worst ?? 0);
    this.fetcher.budget.spend(UNITS_PER_CONTENDER);
  }

  async finish(): Promise<Ranking> {
    if (this.contenders.length > 0) await this.decide();
    return { total: this.total, best: this.best.sorted() };
  }

  private bm25OfLast(): number {
    if (this.ownBm25 < 0) this.ownBm25 = this.weights.bm25 * this.bm25.score(this.ordinal);
    return this.ownBm25;
  }

  private async decide(): Promise<void> {
    const { fetcher, whole } = this;
    let left = this.contenders.filter(({ score }) => score >= this.least);
    this.contenders = [];
    if (this.hasRanks) {
      const { rank } = await readColumns(left, ['rank'], fetcher);
      for (const [i, contender] of left.entries()) {
        contender.score = contender.proximity + this.weights.rank * rank[i] + contender.bm25;
        whole.offer(contender.score);
      }
      this.least = Math.max(this.least, whole.worst ?? 0);
      left = left.filter(({ score }) => score >= this.least);
    }
    const { id } = await readColumns(left, ['id'], fetcher);
    for (let i = 0; i < left.length; i++) {
      const { place, ordinal, positions, score } = left[i];
      this.best.offer({ segment: place, ordinal, positions, id: id[i], score });
    }
    fetcher.budget.spend(UNITS_PER_CONTENDER * left.length);
  }
}
