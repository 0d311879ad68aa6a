/** The IR part of a score: BM25 as a share of its limit, over the live documents of the whole index. */
import type { Fetcher } from '../../common/read/fetcher.js';
import type { Snapshot } from '../../common/read/snapshot.js';
import { Frequencies, PatternTerms } from '../match/frequencies.js';
import type { Pattern } from '../query/pattern.js';

const K1 = 1.2;
const B = 0.75;
const UNITS_PER_FREQUENCY = 4;
const MAX_KNOWN_COUNTS = 10_000;

export class Bm25 {
  private readonly words: PatternTerms;
  private readonly snapshot: Snapshot;
  private readonly fetcher: Fetcher;
  /** By segment. */
  private readonly frequencies: Frequencies[];
  /** By term. 0 for one that no live document has, which could never add to a score. */
  private readonly idfs: number[] = [];
  private highest = 0;

  /** It wants its lists at once, so that they come with those of the scan. */
  constructor(pattern: Pattern, snapshot: Snapshot, fetcher: Fetcher) {
    this.words = new PatternTerms(pattern);
    this.snapshot = snapshot;
    this.fetcher = fetcher;
    this.frequencies = snapshot.segments.map((segment) => new Frequencies(this.words.terms, segment, fetcher));
  }

  get isReady(): boolean {
    return this.idfs.length > 0;
  }

  /** Counts the documents that have each term, which `score` needs. */
  async prepare(): Promise<void> {
    const { words, snapshot, fetcher, idfs } = this;
    if (fetcher.isDue) await fetcher.fetch();
    for (let term = 0; term < words.terms.length; term++) {
      let documents = 0;
      for (let i = 0; i < snapshot.segments.length; i++) {
        const all = this.frequencies[i].documents(term);
        documents += all > 0 && snapshot.segments[i].info.deleted > 0 ? all - (await this.countDeleted(i, term)) : all;
      }
      idfs.push(documents === 0 ? 0 : Math.log(1 + (snapshot.documents - documents + 0.5) / (documents + 0.5)));
    }
    // The factor k1 + 1 is in both the sum and its limit, so it is left out.
    for (let row = 0; row < words.ofRow.length; row++) {
      let best = 0;
      for (const term of words.ofRow[row]) best = Math.max(best, idfs[term]);
      this.highest += words.pattern.rows[row].count * best;
    }
  }

  /** From 0 to 1. A word scores as its best lemma does. */
  score(segment: number, ordinal: number, length: number): number {
    const { idfs, snapshot } = this;
    const { ofRow, pattern } = this.words;
    const frequencies = this.frequencies[segment];
    const norm = K1 * (1 - B + (B * length) / (snapshot.words / snapshot.documents));
    let sum = 0;
    for (let row = 0; row < ofRow.length; row++) {
      let best = 0;
      for (const term of ofRow[row]) {
        const frequency = frequencies.of(term, ordinal);
        best = Math.max(best, (idfs[term] * frequency) / (frequency + norm));
      }
      sum += pattern.rows[row].count * best;
    }
    this.fetcher.budget.spend(UNITS_PER_FREQUENCY * idfs.length);
    return sum / this.highest;
  }

  /** How many of a segment's deleted documents have the term. */
  private async countDeleted(index: number, term: number): Promise<number> {
    const { budget } = this.fetcher;
    const segment = this.snapshot.segments[index];
    const { key } = this.words.terms[term];
    const known = segment.deletedByTerm;
    let count = known.get(key);
    if (count !== undefined) return count;
    count = 0;
    for (const ordinal of await segment.readDeleted(this.fetcher)) {
      if (this.frequencies[index].of(term, ordinal) > 0) count++;
      if (budget.spend(UNITS_PER_FREQUENCY)) await budget.renew();
    }
    if (known.size === MAX_KNOWN_COUNTS) known.clear();
    known.set(key, count);
    return count;
  }
}
