import type { ReadEngine } from '../common/api/engine.js';
import { throwIfAborted, toTrikeyError } from '../common/api/errors.js';
import type {
  CallOptions,
  ConcordanceLine,
  ConcordanceOptions,
  DocumentInfo,
  IndexPlan,
  IndexStats,
  SearchOptions,
  SearchResult,
} from '../common/api/types.js';
import { frame } from '../common/format/archive.js';
import { encodeManifest, type Manifest } from '../common/manifest/manifest.js';
import type { ManifestReader } from '../common/manifest/store.js';
import { ListReader } from '../common/read/list-reader.js';
import type { PartReader } from '../common/read/parts.js';
import { partsOf, readPart } from '../common/read/parts.js';
import { type Snapshot, Snapshots } from '../common/read/snapshot.js';
import type { Observer } from '../common/telemetry/observer.js';
import { concordance } from './concordance.js';
import { describeIndex, describePlan } from './describe.js';
import { Lexicon } from './query/pattern.js';
import { search } from './search.js';

const DEFAULT_CACHE_BYTES = 64 * 2 ** 20;

/** Answers each call from one commit of the index. It keeps nothing but caches of immutable data. */
export class Router implements ReadEngine {
  private readonly manifests: ManifestReader;
  private readonly partReader: PartReader;
  private readonly observer: Observer;
  private readonly snapshots: Snapshots;
  private lexicon: Lexicon | undefined;

  constructor(manifests: ManifestReader, partReader: PartReader, observer: Observer, cacheBytes = DEFAULT_CACHE_BYTES) {
    this.manifests = manifests;
    this.partReader = partReader;
    this.observer = observer;
    this.snapshots = new Snapshots(new ListReader(partReader, cacheBytes));
  }

  async search(query: string, options: SearchOptions = {}): Promise<SearchResult> {
    try {
      const result = await this.read(options, (snapshot) =>
        search(query, options, snapshot, this.lexiconOf(snapshot.manifest)),
      );
      this.observer.searched?.(result);
      return result;
    } catch (thrown) {
      const error = toTrikeyError(thrown);
      this.observer.searchFailed?.(error);
      throw error;
    }
  }

  concordance(query: string, options: ConcordanceOptions = {}): AsyncIterable<ConcordanceLine> {
    return this.stream(options, (snapshot) => concordance(query, options, snapshot, this.lexiconOf(snapshot.manifest)));
  }

  documents(options: CallOptions = {}): AsyncIterable<DocumentInfo> {
    return this.stream(options, function* (snapshot) {
      for (const { segment, ordinal } of snapshot.live()) {
        throwIfAborted(options.signal);
        yield segment.documents.info(ordinal);
      }
    });
  }

  stats(options: CallOptions = {}): Promise<IndexStats> {
    return this.read(options, async (snapshot) => describeIndex(snapshot));
  }

  async plan(): Promise<IndexPlan> {
    return describePlan(this.manifests.current());
  }

  exportArchive(options: CallOptions = {}): AsyncIterable<Uint8Array> {
    const { partReader } = this;
    return this.stream(options, async function* ({ manifest }) {
      yield* frame(encodeManifest(manifest));
      for (const id of partsOf(manifest)) {
        throwIfAborted(options.signal);
        yield* frame(await readPart(partReader, id, options.signal));
      }
    });
  }

  private lexiconOf({ layout, defaults }: Manifest): Lexicon {
    if (!layout) return new Lexicon({ settings: defaults, flList: [] });
    if (this.lexicon?.layout !== layout) this.lexicon = new Lexicon(layout);
    return this.lexicon;
  }

  private async read<T>({ signal }: CallOptions, work: (snapshot: Snapshot) => Promise<T>): Promise<T> {
    throwIfAborted(signal);
    const manifest = this.manifests.current();
    const unpin = this.manifests.pin(manifest);
    try {
      return await work(await this.snapshots.of(manifest));
    } finally {
      unpin();
    }
  }

  private async *stream<T>(
    { signal }: CallOptions,
    work: (snapshot: Snapshot) => Iterable<T> | AsyncIterable<T>,
  ): AsyncGenerator<T> {
    throwIfAborted(signal);
    const manifest = this.manifests.current();
    const unpin = this.manifests.pin(manifest);
    try {
      yield* work(await this.snapshots.of(manifest));
    } catch (error) {
      throw toTrikeyError(error);
    } finally {
      unpin();
    }
  }
}
