/** The IR part of a score: BM25 as a share of its limit, over the live documents of the whole index. */

import type { Fetcher, Lookup } from '../../common/read/fetcher.js';
import type { Segments } from '../../common/read/snapshot.js';
import type { Term } from '../plan/lexicon.js';
import type { OpenSlice } from './collector.js';
import { countTermDocuments, Frequencies, wantDocuments } from './frequencies.js';

const K1 = 1.2;
const B = 0.75;

/** A query's distinct words: all their terms end to end, where each word's end, and how often each word was typed. */
export interface ScoredWords {
  terms: Term[];
  ends: number[];
  counts: number[];
}

export class Bm25 {
  private readonly words: ScoredWords;
  private readonly snapshot: Segments;
  private readonly fetcher: Fetcher;
  /** By segment and term. */
  private readonly lists: Lookup[][] = [];
  /** By term. 0 for one that no live document has, which could never add to a score. */
  private readonly idfs: number[] = [];
  private highest = 0;
  private readonly meanLength: number;
  private slice!: OpenSlice;
  private frequencies: (Frequencies | undefined)[] | undefined;

  /**
   * Without `termDocuments` it counts them from the lists of every segment. It then wants those at once, so that they
   * come with the lists of the scan.
   */
  constructor(words: ScoredWords, snapshot: Segments, fetcher: Fetcher, termDocuments: number[] | undefined) {
    this.words = words;
    this.snapshot = snapshot;
    this.fetcher = fetcher;
    this.meanLength = snapshot.words / snapshot.documents;
    if (termDocuments) this.weigh(termDocuments);
    else for (let place = 0; place < snapshot.segments.length; place++) this.want(place);
  }

  /** `score` is of this slice from now on. */
  enter(slice: OpenSlice): Promise<void> | undefined {
    const { words, snapshot, fetcher, lists } = this;
    this.slice = slice;
    this.frequencies = undefined;
    if (!lists[slice.place]) this.want(slice.place);
    if (fetcher.isDue) return fetcher.fetch().then(() => this.enter(slice));
    if (this.idfs.length === words.terms.length) return undefined;
    if (snapshot.segments.some(({ info }) => info.deleted > 0))
      return countTermDocuments(words.terms, snapshot.segments, fetcher).then((counts) => this.weigh(counts));
    const counts: number[] = [];
    for (let term = 0; term < words.terms.length; term++) {
      counts.push(0);
      for (const own of lists) counts[term] += own[term].list?.count ?? 0;
    }
    this.weigh(counts);
    return undefined;
  }

  /** From 0 to 1. A word scores as its best lemma does. */
  score(ordinal: number): number {
    const { idfs } = this;
    const { ends, counts } = this.words;
    const { place, segment, documents, arena } = this.slice;
    this.frequencies ??= this.lists[place].map(({ list }) => list && new Frequencies(list, segment, arena));
    const norm = K1 * (1 - B + (B * documents.words(ordinal)) / this.meanLength);
    let sum = 0;
    for (let word = 0, term = 0; word < ends.length; word++) {
      let best = 0;
      for (; term < ends[word]; term++) {
        const frequency = this.frequencies[term]?.of(ordinal) ?? 0;
        const own = (idfs[term] * frequency) / (frequency + norm);
        if (own > best) best = own;
      }
      sum += counts[word] * best;
    }
    return sum / this.highest || 0;
  }

  private want(place: number): void {
    const own: Lookup[] = [];
    for (const term of this.words.terms) own.push(wantDocuments(term, this.snapshot.segments[place], this.fetcher));
    this.lists[place] = own;
  }

  private weigh(termDocuments: number[]): void {
    const { snapshot, idfs } = this;
    const { ends, counts } = this.words;
    for (const documents of termDocuments)
      idfs.push(documents === 0 ? 0 : Math.log(1 + (snapshot.documents - documents + 0.5) / (documents + 0.5)));
    // The factor k1 + 1 is in both the sum and its limit, so it is left out.
    for (let word = 0, term = 0; word < ends.length; word++) {
      let best = 0;
      for (; term < ends[word]; term++) best = Math.max(best, idfs[term]);
      this.highest += counts[word] * best;
    }
  }
}
