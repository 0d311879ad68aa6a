/** The public types. The library, the gRPC API and the CLI's JSON all have these shapes; fields are only ever added. */
import type {
  CallOptions,
  CollocatesOptions,
  ConcordanceOptions,
  CountOptions,
  SearchOptions,
  ShowOptions,
} from './options.js';

export type {
  CallOptions,
  CollocatesOptions,
  ConcordanceOptions,
  CountOptions,
  LineOptions,
  MatchOptions,
  Measure,
  SearchOptions,
  ShowOptions,
  TableOptions,
  Weights,
} from './options.js';

/** English and Russian have dictionaries, and the others stemmers. */
export type Language =
  | 'auto'
  | 'none'
  | 'ar'
  | 'ca'
  | 'cs'
  | 'da'
  | 'de'
  | 'en'
  | 'es'
  | 'eu'
  | 'fi'
  | 'fr'
  | 'ga'
  | 'hu'
  | 'hy'
  | 'it'
  | 'nl'
  | 'no'
  | 'pt'
  | 'ro'
  | 'ru'
  | 'sl'
  | 'sv'
  | 'ta'
  | 'tr';

/** Fixed when an index gets its first documents. Only `reindex` changes them. */
export interface IndexSettings {
  /** Which lemmatiser to use. `auto` picks one for each script, from the first documents. Default `auto`. */
  language: Language;
  /** The widest span that the additional indexes cover, and the default window: 2 to 15. Default 5. */
  maxDistance: number;
  /** How many of the commonest lemmas are stop lemmas. If neither count is given both are chosen from the text; else 700. */
  stopCount: number;
  /** How many lemmas after those are frequently used lemmas. Chosen likewise, or else 2100. */
  frequentCount: number;
  /** `full` keeps every posting the paper defines; `compact` drops those no query needs. Default `compact`. */
  postings: 'compact' | 'full';
}

/** What is known of a document, to filter by. Names ignore case. */
export type Fields = Record<string, string | number | string[]>;

export interface Document {
  id: string;
  text: string;
  /** Returned with hits; not searched. */
  title?: string;
  /** The static rank SR, from 0 to 1. */
  rank?: number;
  /** The file the document came from, by which `trikey index --prune` knows that it is gone. */
  source?: string;
  fields?: Fields;
}

export interface DocumentInfo {
  id: string;
  words: number;
  rank: number;
  title?: string;
  source?: string;
  /** Where the id starts with the source: the CRC-32 of the text as UTF-8, by which a file that has moved is known. */
  checksum?: number;
  fields?: Fields;
}

/** How far a build is. A word counts as read once analysed, and as indexed as its batch's tasks finish. */
export interface Progress {
  documentsRead: number;
  wordsRead: number;
  wordsIndexed: number;
}

export interface BuildOptions extends CallOptions {
  /** For `add`, the settings of a new index, which an existing one must already have. For `reindex`, the changes. */
  settings?: Partial<IndexSettings>;
  /** The most words in one batch, which bounds memory. Default 16,000,000. */
  batchWords?: number;
  onProgress?: (progress: Progress) => void;
}

export interface AddOptions extends BuildOptions {
  /**
   * Texts drawn from all over the input. Used only to count the FL-list of a new index whose input is larger than one
   * batch; without it the first batch is the sample.
   */
  sample?: () => Iterable<string> | AsyncIterable<string>;
}

export type IndexKind =
  | 'three-component'
  | 'two-component'
  | 'near-stop-word'
  | 'positional'
  | 'document-level'
  | 'text'
  | 'documents'
  | 'dictionary'
  | 'forms'
  | 'boundaries';

export interface IndexSize {
  kind: IndexKind;
  keys: number;
  postings: number;
  bytes: number;
}

export interface BuildReport {
  /** Documents with a new id. */
  added: number;
  /** Documents that took the place of one with the same id. */
  replaced: number;
  /** Documents skipped because the index already held them as they are. */
  unchanged: number;
  words: number;
  batches: number;
  tookMs: number;
  /** The paper's utilization coefficient U over this call's tasks; 0 when there were none. */
  utilization: number;
  /** The paper's maximum load coefficient M. */
  maxLoad: number;
  /** What was written, with the time that threads spent on it. */
  written: (IndexSize & { taskMs: number })[];
  /** The languages that `auto` picked, if this call fixed them. */
  languages: string[];
  /** The counts, if this call chose them from the text. */
  chosen?: Pick<IndexSettings, 'stopCount' | 'frequentCount'>;
  warnings: string[];
}

export interface DeleteReport {
  deleted: number;
  /** The ids that the index did not hold. */
  missing: string[];
}

export interface Hit {
  id: string;
  title?: string;
  fields?: Fields;
  score: number;
  /** The last position of the best match minus its first. 0 for an `anywhere` hit. */
  span: number;
  /** The best match, ascending. Empty for an `anywhere` hit. */
  positions: number[];
  /** The original text around the match. Absent when snippets are off. */
  snippet?: string;
  /** One UTF-16 range [from, to) in `snippet` for each matched word. Absent when snippets are off. */
  highlights?: [number, number][];
  /** Present on a document that holds all the words but no match. */
  anywhere?: true;
}

/** The indexes that a query was answered from: one kind, or `mixed`. */
export type Route = 'three-component' | 'two-component' | 'near-stop-word' | 'positional' | 'mixed';

export interface SearchStats {
  /** Postings decoded to find the matches. */
  postingsRead: number;
  /** The size of the posting lists they came from. */
  bytesRead: number;
  route: Route;
}

export type LemmaClass = 'stop' | 'frequent' | 'ordinary';

export interface Explanation {
  /** The largest span that a match can have; 0 where a sentence or a paragraph bounds it. */
  window: number;
  /** `forms` is how many a wildcard fits. */
  words: {
    word: string;
    exact: boolean;
    forms?: number;
    lemmas: { lemma: string; class: LemmaClass; flNumber?: number }[];
  }[];
  /** The keys chosen, with the sizes of their lists. */
  keys: { kind: IndexKind; lemmas: string[]; postings: number; bytes: number }[];
  /** What the ordinary positional index would have read. */
  baseline: { postings: number; bytes: number };
}

export interface SearchResult {
  /** The exact number of matching documents. */
  total: number;
  /** How many more documents hold all the words but no match. Present with `anywhere`. */
  totalAnywhere?: number;
  tookMs: number;
  hits: Hit[];
  stats: SearchStats;
  explain?: Explanation;
  /** Present where the query was probably meant otherwise, as `cat OR dog` is. */
  notes?: string[];
}

/** The shortest match that starts at one position. `left + match + right` is a piece of the original text. */
export interface ConcordanceLine {
  id: string;
  positions: number[];
  span: number;
  left: string;
  match: string;
  right: string;
  /** One UTF-16 range [from, to) in `match` for each matched word. */
  highlights: [number, number][];
}

export interface Frequency {
  /** The lines of the concordance. */
  matches: number;
  documents: number;
  /** The size of the documents that the filter leaves. */
  words: number;
  perMillion: number;
}

export interface Group {
  /** One value for each key. It is null for documents that lack the field. */
  key: (string | number | null)[];
  matches: number;
  documents: number;
  /** Present where a key is of documents. */
  words?: number;
  perMillion?: number;
  /** Present with `against`. The two measures are negative where the group is commoner there. */
  againstMatches?: number;
  logLikelihood?: number;
  logRatio?: number;
}

export interface CountResult extends Frequency {
  totalGroups: number;
  groups: Group[];
  against?: Frequency;
  notes?: string[];
}

export interface Collocate {
  word: string;
  /** Over all windows. */
  count: number;
  /** In the documents that the filter leaves. */
  frequency: number;
  score: number;
}

export interface CollocatesResult {
  matches: number;
  /** In all windows. */
  positions: number;
  /** The size of the documents that the filter leaves. */
  words: number;
  totalCollocates: number;
  collocates: Collocate[];
  notes?: string[];
}

export interface ShownDocument {
  id: string;
  title?: string;
  fields?: Fields;
  text: string;
  /** The length of the whole document. */
  words: number;
  /** The position of the first word of `text`. */
  start: number;
  /** Where in `text` the word at `at` starts, in UTF-16 code units. */
  offset: number;
  /** Where the query's matches start, in the whole document. */
  matches: number[];
  /** One UTF-16 range [from, to) in `text` for each matched word. */
  highlights: [number, number][];
}

export interface WorkerStatus {
  name: string;
  state: 'live' | 'draining' | 'down';
  /** Index files placed on the worker, those of each shard counted apart, and how many of them it holds completely. */
  files: number;
  filesInSync: number;
  /** The shard whose team it is in. Absent until it has joined one, and once it is leaving. */
  shard?: number;
}

/** One field, over the live documents. */
export interface FieldStats {
  /** In lower case. */
  name: string;
  documents: number;
  /** How many distinct values it has. */
  values: number;
  /** The least and the greatest of its numbers, if it has any. */
  range?: Range;
  /** Up to five, the commonest first. */
  commonest: { value: string; documents: number }[];
}

export interface IndexStats {
  /** The format of the last commit. */
  formatVersion: number;
  /** Grows by one with each commit. */
  version: number;
  settings: IndexSettings;
  /** The analyser's name and version. */
  analyser: string;
  /** Those that it has lemmas or stems for. */
  languages: string[];
  /** False until the first documents fix the settings and the FL-list. */
  planned: boolean;
  documents: number;
  /** Deleted or replaced documents whose space no merge has reclaimed yet. */
  deletedDocuments: number;
  words: number;
  /** The live documents' text as UTF-8. */
  textBytes: number;
  indexBytes: number;
  segments: number;
  indexes: IndexSize[];
  /** By name; the first 1,000. */
  fields: FieldStats[];
  warnings: string[];
  /** Empty for an embedded index. */
  workers: WorkerStatus[];
}

/** Both ends included. */
export type Range = [from: number, to: number];

export interface PlannedFile {
  file: number;
  holds: 'documents' | 'text' | 'lemmas' | 'triples';
  phase: number;
  /** The file's estimated share of a batch's work, from 0 to 1. */
  share: number;
  /** For three-component keys: the range of the first component, and each group's range of the second. */
  first?: Range;
  groups?: Range[];
  /** The workers that hold the file, in any shard. Empty for an embedded index. */
  workers: string[];
}

export interface IndexPlan {
  /** The stop lemmas, by FL-number. */
  stopLemmas: string[];
  /** Empty until the index has documents. */
  files: PlannedFile[];
}

export interface VerifyReport {
  blocks: number;
  bytes: number;
  /** One line for each damaged or missing piece. Empty when the index is whole. */
  problems: string[];
}

export interface CompactReport {
  segmentsBefore: number;
  segmentsAfter: number;
  /** Deleted documents whose space was reclaimed. */
  reclaimed: number;
}

/** An index, embedded or behind a server. Every method fails with a `TrikeyError`. */
export interface SearchIndex {
  /**
   * Adds documents, replacing those with the same id and skipping unchanged ones. When it returns they are on disk and
   * searchable. Each batch is committed as a whole, so after a failure the same call resumes.
   */
  add(documents: Iterable<Document> | AsyncIterable<Document>, options?: AddOptions): Promise<BuildReport>;
  delete(ids: string[], options?: CallOptions): Promise<DeleteReport>;
  search(query: string, options?: SearchOptions): Promise<SearchResult>;
  /** Every match, in the order the documents were added unless `sort` gives another. */
  concordance(query: string, options?: ConcordanceOptions): AsyncIterable<ConcordanceLine>;
  /** How often the query matches, in all and by group. */
  count(query: string, options?: CountOptions): Promise<CountResult>;
  /** The words that stand near the query's matches. */
  collocates(query: string, options?: CollocatesOptions): Promise<CollocatesResult>;
  /** A document, or a part of it. */
  show(id: string, options?: ShowOptions): Promise<ShownDocument>;
  /** The live documents, in the order they were added. */
  documents(options?: CallOptions): AsyncIterable<DocumentInfo>;
  stats(options?: CallOptions): Promise<IndexStats>;
  plan(options?: CallOptions): Promise<IndexPlan>;
  /** Reads every block of every replica and checks it. */
  verify(options?: CallOptions): Promise<VerifyReport>;
  /** Merges segments and reclaims deleted documents. */
  compact(options?: CallOptions): Promise<CompactReport>;
  /** Rebuilds from the stored text with a new FL-list, and switches over when complete. */
  reindex(options?: BuildOptions): Promise<BuildReport>;
  /** Writes a consistent copy into a new or empty folder, which then opens as an embedded index. */
  backup(folder: string, options?: CallOptions): Promise<void>;
  /** Loads a backup, or any embedded index, into this index, which must be empty. */
  restore(folder: string, options?: CallOptions): Promise<void>;
  close(): Promise<void>;
}
