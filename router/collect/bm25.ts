/** The IR part of a score: BM25 as a share of its limit, over the live documents of the whole index. */
import type { Fetcher } from '../../common/read/fetcher.js';
import type { Segments } from '../../common/read/snapshot.js';
import { Frequencies, PatternTerms } from '../match/frequencies.js';
import type { Pattern } from '../query/pattern.js';
import { sumLiveDocuments } from './term-documents.js';

const K1 = 1.2;
const B = 0.75;
const UNITS_PER_FREQUENCY = 4;

export class Bm25 {
  private readonly words: PatternTerms;
  private readonly snapshot: Segments;
  private readonly fetcher: Fetcher;
  /** By segment. */
  private readonly frequencies: Frequencies[];
  /** By term. 0 for one that no live document has, which could never add to a score. */
  private readonly idfs: number[] = [];
  private highest = 0;
  private readonly meanLength: number;

  /**
   * Without `termDocuments` it counts them from the lists of every segment. It then wants those at once, so that they
   * come with the lists of the scan.
   */
  constructor(pattern: Pattern, snapshot: Segments, fetcher: Fetcher, termDocuments?: number[]) {
    const words = new PatternTerms(pattern);
    this.words = words;
    this.snapshot = snapshot;
    this.fetcher = fetcher;
    this.meanLength = snapshot.words / snapshot.documents;
    this.frequencies = termDocuments
      ? []
      : snapshot.segments.map((each) => new Frequencies(words.terms, each, fetcher));
    if (termDocuments) this.weigh(termDocuments);
  }

  /** Reads what `score` needs in a segment. */
  async prepare(segment: number): Promise<void> {
    const { words, snapshot, fetcher, frequencies } = this;
    frequencies[segment] ??= new Frequencies(words.terms, snapshot.segments[segment], fetcher);
    if (fetcher.isDue) await fetcher.fetch();
    if (this.idfs.length > 0) return;
    this.weigh(
      await sumLiveDocuments(words.terms, snapshot.segments, fetcher, (i, term) => frequencies[i].documents(term)),
    );
  }

  private weigh(termDocuments: number[]): void {
    const { words, snapshot, idfs } = this;
    for (const documents of termDocuments) {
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
    const { idfs } = this;
    const { ofRow, pattern } = this.words;
    const frequencies = this.frequencies[segment];
    const norm = K1 * (1 - B + (B * length) / this.meanLength);
    let sum = 0;
    for (let row = 0; row < ofRow.length; row++) {
      const terms = ofRow[row];
      let best = 0;
      for (let i = 0; i < terms.length; i++) {
        const frequency = frequencies.of(terms[i], ordinal);
        const own = (idfs[terms[i]] * frequency) / (frequency + norm);
        if (own > best) best = own;
      }
      sum += pattern.rows[row].count * best;
    }
    this.fetcher.budget.spend(UNITS_PER_FREQUENCY * idfs.length);
    return sum / this.highest || 0;
  }
}
