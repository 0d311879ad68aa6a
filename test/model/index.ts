/** A search engine with no index: it keeps the documents and reads all of them for every query. */
import type {
  ConcordanceLine,
  ConcordanceOptions,
  Document,
  Hit,
  Language,
  SearchOptions,
} from '../../common/api/types.js';
import { Analyser, newestAnalyser } from '../../common/text/analyser.js';
import { meets } from './filters.js';
import { closestFirst, findMatches, holdsAll, inScope, linesOf, spanOf } from './matches.js';
import { type QueryWord, readQuery, termsOf, wordsOf } from './query.js';
import { readWords, type Word } from './words.js';

const WEIGHTS = { rank: 0.1, bm25: 0.01, proximity: 0.89 };
const K1 = 1.2;
const B = 0.75;

interface Entry {
  document: Document;
  words: Word[];
  terms: string[][];
}

const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const frequency = ({ terms }: Entry, term: string) => terms.filter((held) => held.includes(term)).length;
const contents = ({ text, title, rank, source, fields }: Document) =>
  JSON.stringify([text, title ?? '', rank ?? 0, source ?? '', Object.entries(fields ?? {}).sort()]);

export class Model {
  /** In the order they were added. */
  readonly entries = new Map<string, Entry>();
  readonly analyser: Analyser;
  readonly maxDistance: number;

  constructor({ language = 'auto' as Language, maxDistance = 5, analyser = newestAnalyser(language) } = {}) {
    this.analyser = new Analyser(analyser);
    this.maxDistance = maxDistance;
  }

  async add(documents: Iterable<Document>): Promise<this> {
    for (const document of documents) {
      const old = this.entries.get(document.id);
      if (old && contents(old.document) === contents(document)) continue;
      const words = await readWords(document.text, this.analyser);
      const terms = words.map(termsOf);
      this.entries.delete(document.id);
      this.entries.set(document.id, { document, words, terms });
    }
    return this;
  }

  delete(ids: string[]): void {
    for (const id of ids) this.entries.delete(id);
  }

  documents(): Document[] {
    return [...this.entries.values()].map(({ document }) => document);
  }

  /** Every hit, without paging or snippets. */
  async search(text: string, options: SearchOptions = {}): Promise<{ total: number; hits: Hit[] }> {
    const { root, found } = await this.scan(text, options);
    const searched = wordsOf(root).filter((word) => word.terms);
    const weights = { ...WEIGHTS, ...options.weights };
    const relevance = this.bm25(searched);
    const hits: Hit[] = [];
    for (const { entry, matches } of found) {
      const { id, title, rank = 0, fields = {} } = entry.document;
      const [best] = matches.toSorted(closestFirst);
      if (!best && !(options.anywhere && holdsAll(root, entry.words))) continue;
      const span = best ? spanOf(best) : 0;
      const proximity = best ? 1 / (best.slack + 1) ** 2 : 0;
      const score = weights.rank * rank + weights.proximity * proximity + weights.bm25 * relevance(entry);
      hits.push({
        id,
        score,
        span,
        positions: best?.positions ?? [],
        ...(title && { title }),
        ...(Object.keys(fields).length > 0 && { fields }),
        ...(!best && { anywhere: true }),
      });
    }
    hits.sort((a, b) => (a.anywhere ? 1 : 0) - (b.anywhere ? 1 : 0) || b.score - a.score || (a.id < b.id ? -1 : 1));
    return { total: hits.filter((hit) => !hit.anywhere).length, hits };
  }

  /** Context is whole, whereas the product cuts it at 40 characters a word. */
  async concordance(text: string, options: ConcordanceOptions = {}): Promise<ConcordanceLine[]> {
    const { context = 8 } = options;
    return (await this.scan(text, options)).found.flatMap(({ entry: { document, words }, matches }) =>
      linesOf(matches).map(({ positions }) => {
        const [first, last] = [positions[0], positions.at(-1)];
        const [from, to] = [words[first].from, words[last].to];
        const start = first > context ? words[first - context].from : 0;
        const end = last + context < words.length - 1 ? words[last + context].to : document.text.length;
        return {
          id: document.id,
          positions,
          span: last - first,
          left: context > 0 ? document.text.slice(start, from).trimStart() : '',
          match: document.text.slice(from, to),
          right: context > 0 ? document.text.slice(to, end).trimEnd() : '',
          highlights: positions.map((at): [number, number] => [words[at].from - from, words[at].to - from]),
        };
      }),
    );
  }

  async scan(text: string, options: ConcordanceOptions) {
    const { root, excluded } = await readQuery(text, options, this.analyser);
    const shape = { ...options, maxDistance: this.maxDistance };
    const found = [...this.entries.values()]
      .filter(({ document }) => (options.where ?? []).every((condition) => meets(document, condition)))
      .filter(({ words }) => excluded.every((part) => findMatches(part, words, shape).length === 0))
      .map((entry) => ({ entry, matches: inScope(findMatches(root, entry.words, shape), entry.words, options.scope) }));
    return { root, found };
  }

  /** BM25 as a share of its limit. A word scores as its best lemma does. */
  private bm25(words: QueryWord[]): (entry: Entry) => number {
    const entries = [...this.entries.values()];
    const averageLength = sum(entries.map(({ terms }) => terms.length)) / entries.length;
    const idfs = new Map<string, number>();
    for (const term of words.flatMap(({ terms }) => terms)) {
      const holders = entries.filter(({ terms }) => terms.some((held) => held.includes(term))).length;
      idfs.set(term, holders === 0 ? 0 : Math.log(1 + (entries.length - holders + 0.5) / (holders + 0.5)));
    }
    const overWords = (score: (term: string) => number) => sum(words.map(({ terms }) => Math.max(...terms.map(score))));
    const limit = overWords((term) => idfs.get(term) * (K1 + 1));
    return (entry) => {
      const norm = K1 * (1 - B + (B * entry.terms.length) / averageLength);
      const score = overWords((term) => {
        const count = frequency(entry, term);
        return (idfs.get(term) * count * (K1 + 1)) / (count + norm);
      });
      return limit === 0 ? 0 : score / limit;
    };
  }
}
