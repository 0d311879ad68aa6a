import pLimit from 'p-limit';
import { checkDocument } from '../common/api/document.js';
import type { WriteEngine } from '../common/api/engine.js';
import { TrikeyError, throwIfAborted, toTrikeyError } from '../common/api/errors.js';
import { applySettings, checkSameSettings } from '../common/api/settings.js';
import type {
  AddOptions,
  BuildOptions,
  BuildReport,
  CallOptions,
  CompactReport,
  DeleteReport,
  Document,
  VerifyReport,
} from '../common/api/types.js';
import type { ManifestStore } from '../common/manifest/store.js';
import { ListReader } from '../common/read/list-reader.js';
import type { PartReader } from '../common/read/parts.js';
import { Snapshots } from '../common/read/snapshot.js';
import { Ledger } from './commit/ledger.js';
import { Build, type BuildContext, type BuiltSegment, type DigestedDocument, digested } from './indexing/build.js';
import { restore } from './indexing/restore.js';
import { storedDocuments, storedSample } from './indexing/stored-documents.js';
import { Merger } from './merge/merger.js';

const CACHE_BYTES = 8 * 2 ** 20;
/** A long call leaves merging to its end, unless segments pile up. */
const SEGMENTS_BETWEEN_MERGES = 16;

type LiveDocuments = Map<string, { number: number; digest: string }>;

function ascending(numbers: number[]): number[] {
  return numbers.sort((a, b) => a - b);
}

/** Makes every change to an index, one call at a time. */
export class Coordinator implements WriteEngine {
  readonly ledger: Ledger;
  private readonly manifests: ManifestStore;
  private readonly context: BuildContext;
  private readonly snapshots: Snapshots;
  private readonly merger: Merger;
  private readonly writes = pLimit(1);
  /** By id. Read from the index on the first write, and again after a write that failed. */
  private live: LiveDocuments | undefined;

  constructor(manifests: ManifestStore, partReader: PartReader, context: Omit<BuildContext, 'ledger'>) {
    this.manifests = manifests;
    this.ledger = new Ledger(manifests);
    this.context = { ...context, ledger: this.ledger };
    this.snapshots = new Snapshots(new ListReader(partReader, CACHE_BYTES));
    this.merger = new Merger(this.context, this.snapshots);
  }

  add(documents: Iterable<Document> | AsyncIterable<Document>, options: AddOptions = {}): Promise<BuildReport> {
    return this.write(options, async () => {
      const { layout, defaults } = this.ledger.current();
      const settings = applySettings(layout?.settings ?? defaults, options.settings);
      if (layout) checkSameSettings(layout.settings, settings);
      const live = await this.liveDocuments();
      const counts = { added: 0, replaced: 0, unchanged: 0 };
      // The digests of documents on their way to a commit, which a later one with the same id is compared with.
      const coming = new Map<string, string>();

      async function* changed(): AsyncGenerator<DigestedDocument> {
        for await (const given of documents) {
          throwIfAborted(options.signal);
          checkDocument(given);
          const document = digested(given);
          const known = coming.get(document.id) ?? live.get(document.id)?.digest;
          counts[known === undefined ? 'added' : known === document.digest ? 'unchanged' : 'replaced']++;
          if (known === document.digest) continue;
          coming.set(document.id, document.digest);
          yield document;
        }
      }

      const build = new Build(this.context, settings, layout, options);
      try {
        await build.run(changed(), async (built) => {
          await this.append(built, live);
          for (const { id, digest } of built.rows) if (coming.get(id) === digest) coming.delete(id);
          if (build.reserved.length % SEGMENTS_BETWEEN_MERGES === 0) this.merger.mergeDue();
        });
      } finally {
        await this.ledger.abandon(build.reserved);
      }
      return build.report(counts);
    });
  }

  delete(ids: string[], options: CallOptions = {}): Promise<DeleteReport> {
    return this.write(options, async () => {
      if (!Array.isArray(ids)) throw new TrikeyError('invalid', 'the ids to delete must be an array of strings');
      const live = await this.liveDocuments();
      const numbers: number[] = [];
      const missing: string[] = [];
      for (const id of new Set(ids)) {
        const found = live.get(id);
        if (found) numbers.push(found.number);
        else missing.push(id);
        live.delete(id);
      }
      if (numbers.length > 0)
        await this.ledger.update(({ deleted }) => ({ deleted: ascending(deleted.concat(numbers)) }));
      this.context.observer.documentsDeleted?.(numbers.length);
      return { deleted: numbers.length, missing };
    });
  }

  compact(options: CallOptions = {}): Promise<CompactReport> {
    return this.write(options, () => this.merger.compact(options.signal));
  }

  reindex(options: BuildOptions = {}): Promise<BuildReport> {
    const rebuild = async (): Promise<BuildReport> => {
      const manifest = this.ledger.current();
      const settings = applySettings(manifest.layout?.settings ?? manifest.defaults, options.settings);
      const snapshot = await this.snapshots.of(manifest);
      const sample = (): AsyncIterable<string> => storedSample(snapshot, options.signal);
      const build = new Build(this.context, settings, undefined, { ...options, sample });
      const built: Omit<BuiltSegment, 'rows'>[] = [];
      try {
        await build.run(storedDocuments(snapshot, options.signal), async ({ rows: _, ...segment }) => {
          built.push(segment);
        });
        this.live = undefined;
        await this.ledger.update(({ nextDocument }) => ({
          defaults: settings,
          layout: built[0]?.layout,
          segments: built.map(({ segment }) => segment),
          deleted: [],
          nextDocument: nextDocument + snapshot.documents,
          wordsAdded: built.reduce((sum, { words }) => sum + words, 0),
          stopWordsAdded: built.reduce((sum, { stopWords }) => sum + stopWords, 0),
        }));
      } finally {
        await this.ledger.abandon(build.reserved);
      }
      return build.report({ added: 0, replaced: snapshot.documents, unchanged: 0 });
    };
    return this.write(options, () => this.merger.pausedFor(rebuild));
  }

  importArchive(chunks: AsyncIterable<Uint8Array>, options: CallOptions = {}): Promise<void> {
    return this.write(options, () => {
      this.live = undefined;
      return restore(this.context, chunks, options.signal);
    });
  }

  /** Merges wait meanwhile, so that no part is swept while it is being checked. */
  verify(options: CallOptions = {}): Promise<VerifyReport> {
    return this.merger.pausedFor(() => this.context.tasks.verify(this.ledger.current(), options.signal));
  }

  /** A cluster's coordinator process answers this itself. */
  async drainWorker(): Promise<void> {
    throw new TrikeyError('invalid', 'an embedded index has no workers to drain');
  }

  /** Resolves when the calls made so far, and the merges they made due, have ended. */
  async idle(): Promise<void> {
    await this.writes(() => undefined);
    await this.merger.idle();
  }

  /** Gives up the merge under way, and starts no more. */
  stopMerging(): void {
    this.merger.stop();
  }

  private write<T>({ signal }: CallOptions, work: () => Promise<T>): Promise<T> {
    return this.writes(async () => {
      try {
        throwIfAborted(signal);
        const result = await work();
        this.merger.mergeDue();
        return result;
      } catch (error) {
        this.live = undefined;
        throw toTrikeyError(error);
      }
    });
  }

  private async liveDocuments(): Promise<LiveDocuments> {
    if (this.live) return this.live;
    const manifest = this.ledger.current();
    const snapshot = await this.snapshots.of(manifest).finally(this.manifests.pin(manifest));
    this.live = new Map();
    for (const { segment, ordinal } of snapshot.live()) {
      const { id, number, digest } = segment.documents.row(ordinal);
      this.live.set(id, { number, digest });
    }
    return this.live;
  }

  /** One commit shows the new segment and hides the documents it replaces. */
  private async append({ segment, layout, rows, words, stopWords }: BuiltSegment, live: LiveDocuments): Promise<void> {
    const replaced: number[] = [];
    rows.forEach(({ id, digest }, ordinal) => {
      const old = live.get(id);
      if (old) replaced.push(old.number);
      live.set(id, { number: segment.firstDocument + ordinal, digest });
    });
    await this.ledger.update((manifest) => ({
      layout,
      segments: [...manifest.segments, segment],
      deleted: ascending(manifest.deleted.concat(replaced)),
      nextDocument: segment.firstDocument + segment.documents,
      wordsAdded: manifest.wordsAdded + words,
      stopWordsAdded: manifest.stopWordsAdded + stopWords,
    }));
  }
}
