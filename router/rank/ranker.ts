/** score = α·SR + β·IR + γ·TP (paper § 7). */

import { TrikeyError } from '../../common/api/errors.js';
import type { Weights } from '../../common/api/types.js';
import type { Snapshot } from '../../common/read/snapshot.js';
import type { Frequencies, ScoredTerms } from './frequencies.js';
import { Top } from './top.js';

/** BM25 is too light to lift a match over a closer one within the default window, so it orders equally close ones. */
const DEFAULT_WEIGHTS: Weights = { rank: 0.1, bm25: 0.01, proximity: 0.89 };
const K1 = 1.2;
const B = 0.75;

export interface Contender {
  frequencies: Frequencies;
  ordinal: number;
  /** Its best match. Empty for a document that only holds the words. */
  positions: number[];
  /** Without the IR part until `best` adds it. */
  score: number;
}

export function checkWeights(given: Partial<Weights> | undefined): Weights {
  if (!given) return DEFAULT_WEIGHTS;
  const weight = (name: keyof Weights): number => {
    const value = given[name] ?? DEFAULT_WEIGHTS[name];
    if (Number.isFinite(value) && value >= 0) return value;
    throw new TrikeyError('invalid', `the ${name} weight must be a number of at least 0, not ${value}`);
  };
  return { rank: weight('rank'), bm25: weight('bm25'), proximity: weight('proximity') };
}

function byScore(a: Contender, b: Contender): number {
  return b.score - a.score;
}

function byScoreThenId(a: Contender, b: Contender): number {
  if (a.score !== b.score) return b.score - a.score;
  return a.frequencies.segment.documents.id(a.ordinal) < b.frequencies.segment.documents.id(b.ordinal) ? -1 : 1;
}

/** Counts documents, and keeps those that BM25 could still bring among the best `count`. */
export class Ranker {
  total = 0;
  private readonly scored: ScoredTerms;
  private readonly weights: Weights;
  private readonly count: number;
  private readonly contenders: Contender[] = [];
  /** By the score without IR, which IR can only raise. */
  private readonly leaders: Top<Contender>;
  private least: number;

  constructor(scored: ScoredTerms, weights: Weights, count: number) {
    this.scored = scored;
    this.weights = weights;
    this.count = count;
    this.leaders = new Top(count, byScore);
    this.least = count > 0 ? 0 : Number.POSITIVE_INFINITY;
  }

  /** `positions` is copied if it is kept. */
  add(frequencies: Frequencies, ordinal: number, positions: number[]): void {
    const { rank, bm25, proximity } = this.weights;
    const words = positions.length;
    const slack = words === 0 ? Number.POSITIVE_INFINITY : positions[words - 1] - positions[0] - (words - 2);
    const score = rank * frequencies.segment.documents.rank(ordinal) + proximity / (slack * slack);
    this.total++;
    if (score + bm25 < this.least) return;
    const contender = { frequencies, ordinal, positions: positions.slice(), score };
    this.contenders.push(contender);
    this.leaders.offer(contender);
    this.least = this.leaders.last?.score ?? 0;
  }

  /** The best, in order. `all` has the frequencies of every segment. */
  best(snapshot: Snapshot, all: Frequencies[]): Contender[] {
    if (this.contenders.length === 0) return [];
    const { bm25 } = this.weights;
    const { terms, ofRow, pattern } = this.scored;
    const idfs = terms.map((_, term) => idf(snapshot, all, term));
    // A word scores as its best lemma does. The factor k1 + 1 is in both the sum and its limit, so it is left out.
    let highest = 0;
    for (let row = 0; row < ofRow.length; row++) {
      let best = 0;
      for (const term of ofRow[row]) best = Math.max(best, idfs[term]);
      highest += pattern.rows[row].count * best;
    }
    const averageWords = snapshot.words / snapshot.documents;
    const top = new Top(this.count, byScoreThenId);
    for (const contender of this.contenders) {
      if (contender.score + bm25 < this.least) continue;
      const { frequencies, ordinal } = contender;
      const norm = K1 * (1 - B + (B * frequencies.segment.documents.words(ordinal)) / averageWords);
      let sum = 0;
      for (let row = 0; row < ofRow.length; row++) {
        let best = 0;
        for (const term of ofRow[row]) {
          const frequency = frequencies.of(term, ordinal);
          best = Math.max(best, (idfs[term] * frequency) / (frequency + norm));
        }
        sum += pattern.rows[row].count * best;
      }
      contender.score += bm25 * (sum / highest);
      top.offer(contender);
    }
    return top.sorted();
  }
}

/** 0 for a lemma that no live document has, which could never add to a score. */
function idf(snapshot: Snapshot, all: Frequencies[], term: number): number {
  let documents = 0;
  for (const frequencies of all) documents += frequencies.documents(term);
  return documents === 0 ? 0 : Math.log(1 + (snapshot.documents - documents + 0.5) / (documents + 0.5));
}
