import type { ReadEngine, StatsOptions } from '../common/api/engine.js';
import { throwIfAborted, toTrikeyError } from '../common/api/errors.js';
import { checkOptions, type OptionsOf, type ReadCall } from '../common/api/options.js';
import type {
  CallOptions,
  CollocatesOptions,
  CollocatesResult,
  ConcordanceLine,
  ConcordanceOptions,
  CountOptions,
  CountResult,
  DocumentInfo,
  FieldStats,
  IndexPlan,
  IndexStats,
  SearchOptions,
  SearchResult,
  ShownDocument,
  ShowOptions,
} from '../common/api/types.js';
import { frame } from '../common/format/archive.js';
import { decodeFields } from '../common/format/fields.js';
import { encodeManifest } from '../common/manifest/encoding.js';
import { partsOf } from '../common/manifest/manifest.js';
import type { ManifestReader } from '../common/manifest/store.js';
import { liveDocuments, readColumns } from '../common/read/documents.js';
import type { Fetcher } from '../common/read/fetcher.js';
import { describeFields } from '../common/read/fields.js';
import { type PartReader, readPart } from '../common/read/parts.js';
import { type Snapshot, Snapshots } from '../common/read/snapshot.js';
import type { Threads } from '../common/runtime/threads.js';
import type { Observer } from '../common/telemetry/observer.js';
import { type LemmaTasks, newestAnalyser } from '../common/text/analyser.js';
import { concordance } from '../engine/answers/concordance.js';
import { describeIndex, describePlan } from '../engine/answers/describe.js';
import { search } from '../engine/answers/search.js';
import { show } from '../engine/answers/show.js';
import type { Call } from '../engine/collect/call.js';
import type { Scanners } from '../engine/collect/task.js';
import { Vocabulary } from '../engine/collect/vocabulary.js';
import { collocates } from '../engine/counting/collocates.js';
import { count } from '../engine/counting/count.js';
import { Lexicon } from '../engine/plan/lexicon.js';
import { OccurrenceReader } from '../engine/plan/occurrences.js';
import { withNotes } from '../engine/syntax/notes.js';
import { Dispatcher } from './scatter.js';

export const DEFAULT_CACHE_BYTES = 256 * 2 ** 20;

export interface RouterOptions {
  /** For the lemmas of words that the index lacks. No long task may share them, or a query would wait for it. */
  threads: Threads<LemmaTasks>;
  /** For expensive scans. Without them, every scan runs on the calling thread. */
  scanners?: Scanners;
  observer: Observer;
  cacheBytes?: number;
}

/** Answers each call from one commit of the index. It keeps nothing but caches of immutable data. */
export class Router implements ReadEngine {
  private readonly manifests: ManifestReader;
  private readonly partReader: PartReader;
  private readonly options: RouterOptions;
  private readonly snapshots: Snapshots;
  private readonly fields = new WeakMap<Snapshot, FieldStats[]>();
  private readonly scans: Dispatcher;
  /** Of the last layout. */
  private words: { lexicon: Lexicon; vocabulary: Vocabulary } | undefined;

  constructor(manifests: ManifestReader, partReader: PartReader, options: RouterOptions) {
    this.manifests = manifests;
    this.partReader = partReader;
    this.options = options;
    this.scans = new Dispatcher(options.scanners);
    this.snapshots = new Snapshots(manifests, partReader, options.cacheBytes ?? DEFAULT_CACHE_BYTES);
  }

  async search(query: string, options: SearchOptions = {}): Promise<SearchResult> {
    const { observer } = this.options;
    try {
      const result = withNotes(query, await this.read('search', options, (call) => search(query, options, call)));
      observer.searched?.(result);
      return result;
    } catch (thrown) {
      const error = toTrikeyError(thrown);
      observer.searchFailed?.(error);
      throw error;
    }
  }

  concordance(query: string, options: ConcordanceOptions = {}): AsyncIterable<ConcordanceLine> {
    return this.snapshots.stream(options.signal, (snapshot, fetcher) => {
      checkOptions('concordance', options);
      return concordance(query, options, this.call(snapshot, fetcher));
    });
  }

  count(query: string, options: CountOptions = {}): Promise<CountResult> {
    return this.read('count', options, async (call) => withNotes(query, await count(query, options, call)));
  }

  collocates(query: string, options: CollocatesOptions = {}): Promise<CollocatesResult> {
    return this.read('collocates', options, async (call) => withNotes(query, await collocates(query, options, call)));
  }

  show(id: string, options: ShowOptions = {}): Promise<ShownDocument> {
    return this.read('show', options, (call) => show(id, options, call));
  }

  documents({ signal }: CallOptions = {}): AsyncIterable<DocumentInfo> {
    return this.snapshots.stream(signal, async function* (snapshot, fetcher) {
      for await (const documents of liveDocuments(snapshot, fetcher)) {
        const columns = ['id', 'rank', 'title', 'source', 'checksum', 'fields'] as const;
        const { id, rank, title, source, checksum, fields } = await readColumns(documents, [...columns], fetcher);
        for (const [i, { words }] of documents.entries()) {
          throwIfAborted(signal);
          yield {
            id: id[i],
            words,
            rank: rank[i],
            ...(title[i] && { title: title[i] }),
            ...(source[i] && { source: source[i] }),
            ...(checksum[i] > 0 && { checksum: checksum[i] }),
            ...decodeFields(fields[i]),
          };
        }
      }
    });
  }

  stats({ signal, omitFields }: StatsOptions = {}): Promise<IndexStats> {
    return this.snapshots.read(signal, async (snapshot, fetcher) => {
      if (omitFields) return describeIndex(snapshot, []);
      const fields = this.fields.get(snapshot) ?? (await describeFields(snapshot.segments, fetcher));
      this.fields.set(snapshot, fields);
      return describeIndex(snapshot, structuredClone(fields));
    });
  }

  async plan(): Promise<IndexPlan> {
    return describePlan(this.manifests.current());
  }

  exportArchive({ signal }: CallOptions = {}): AsyncIterable<Uint8Array> {
    const { partReader } = this;
    return this.snapshots.stream(signal, async function* ({ manifest }) {
      yield* frame(encodeManifest(manifest));
      for (const id of partsOf(manifest)) {
        throwIfAborted(signal);
        yield* frame(await readPart(partReader, id, signal));
      }
    });
  }

  private read<Name extends ReadCall, T>(
    name: Name,
    options: OptionsOf<Name> & CallOptions,
    work: (call: Call) => Promise<T>,
  ): Promise<T> {
    return this.snapshots
      .read(options.signal, (snapshot, fetcher) => {
        checkOptions(name, options);
        return work(this.call(snapshot, fetcher));
      })
      .catch((error) => Promise.reject(toTrikeyError(error)));
  }

  private call(snapshot: Snapshot, fetcher: Fetcher): Call {
    const { defaults, layout = { settings: defaults, flList: [], analyser: newestAnalyser(defaults.language) } } =
      snapshot.manifest;
    if (this.words?.lexicon.layout !== layout)
      this.words = { lexicon: new Lexicon(layout, this.options.threads), vocabulary: new Vocabulary() };
    const { lexicon, vocabulary } = this.words;
    return { snapshot, lexicon, fetcher, occurrences: new OccurrenceReader(fetcher), vocabulary, scans: this.scans };
  }
}
