import pLimit from 'p-limit';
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
import { type DocumentRef, findDocuments } from '../common/read/documents.js';
import type { Fetcher } from '../common/read/fetcher.js';
import type { PartReader } from '../common/read/parts.js';
import { type Snapshot, Snapshots } from '../common/read/snapshot.js';
import type { Row } from './batch/builder.js';
import { Ledger } from './commit/ledger.js';
import { SegmentChanges } from './commit/segment-changes.js';
import { Build, type BuildContext, type BuiltSegment } from './indexing/build.js';
import { Incoming } from './indexing/incoming.js';
import { restore } from './indexing/restore.js';
import { storedDocuments, storedSample } from './indexing/stored-documents.js';
import { Merger } from './merge/merger.js';

const CACHE_BYTES = 8 * 2 ** 20;
/** A long call leaves merging to its end, unless segments pile up. */
const SEGMENTS_BETWEEN_MERGES = 16;

/** The documents that a new segment's rows take the place of, in it or in the segments before it. */
async function findReplaced(rows: Row[], { segments }: Snapshot, fetcher: Fetcher): Promise<DocumentRef[]> {
  const segment = segments[segments.length - 1];
  const ids = new Set(rows.filter(({ replaces }) => replaces).map(({ id }) => id));
  const last = new Map<string, number>();
  const replaced: DocumentRef[] = [];
  rows.forEach(({ id }, ordinal) => {
    if (!ids.has(id)) return;
    if (last.has(id)) replaced.push({ segment, ordinal: last.get(id) as number });
    last.set(id, ordinal);
  });
  const earlier = await findDocuments([...ids], segments.slice(0, -1), fetcher);
  return replaced.concat(earlier.filter((each) => each !== undefined));
}

/** Makes every change to an index, one call at a time. */
export class Coordinator implements WriteEngine {
  readonly ledger: Ledger;
  private readonly manifests: ManifestStore;
  private readonly context: BuildContext;
  private readonly snapshots: Snapshots;
  private readonly changes: SegmentChanges;
  private readonly merger: Merger;
  private readonly writes = pLimit(1);

  constructor(manifests: ManifestStore, partReader: PartReader, context: Omit<BuildContext, 'ledger'>) {
    this.manifests = manifests;
    this.ledger = new Ledger(manifests);
    this.context = { ...context, ledger: this.ledger };
    this.snapshots = new Snapshots(manifests, partReader, CACHE_BYTES);
    this.changes = new SegmentChanges(this.context, this.snapshots);
    this.merger = new Merger(this.context, this.snapshots, this.changes);
  }

  add(documents: Iterable<Document> | AsyncIterable<Document>, options: AddOptions = {}): Promise<BuildReport> {
    return this.write(options, async () => {
      const { layout, defaults } = this.ledger.current();
      const settings = applySettings(layout?.settings ?? defaults, options.settings);
      if (layout) checkSameSettings(layout.settings, settings);
      const incoming = new Incoming(this.snapshots, options.signal);
      const build = new Build(this.context, settings, layout, options);
      try {
        await build.run(incoming.changed(documents), async (built) => {
          await this.append(built);
          incoming.noteCommitted(built.rows);
          if (build.reserved.length % SEGMENTS_BETWEEN_MERGES === 0) this.merger.mergeDue();
        });
      } finally {
        await this.ledger.abandon(build.reserved);
      }
      return build.report(incoming.counts);
    });
  }

  delete(ids: string[], options: CallOptions = {}): Promise<DeleteReport> {
    return this.write(options, async () => {
      if (!Array.isArray(ids)) throw new TrikeyError('invalid', 'the ids to delete must be an array of strings');
      const distinct = [...new Set(ids)];
      const possible = distinct.filter((id) => typeof id === 'string' && id.isWellFormed());
      let deleted = new Set<string>();
      const deletes = async ({ segments }: Snapshot, fetcher: Fetcher): Promise<DocumentRef[]> => {
        const found = await findDocuments(possible, segments, fetcher);
        deleted = new Set(possible.filter((_, i) => found[i]));
        return found.filter((each) => each !== undefined);
      };
      await this.changes.commit({ deletes }, options.signal);
      this.context.observer.documentsDeleted?.(deleted.size);
      return { deleted: deleted.size, missing: distinct.filter((id) => !deleted.has(id)) };
    });
  }

  compact(options: CallOptions = {}): Promise<CompactReport> {
    return this.write(options, () => this.merger.compact(options.signal));
  }

  reindex(options: BuildOptions = {}): Promise<BuildReport> {
    const rebuild = async (snapshot: Snapshot, fetcher: Fetcher): Promise<BuildReport> => {
      const { manifest } = snapshot;
      const settings = applySettings(manifest.layout?.settings ?? manifest.defaults, options.settings);
      const sample = (): AsyncIterable<string> => this.snapshots.stream(options.signal, storedSample);
      const build = new Build(this.context, settings, undefined, { ...options, sample });
      const built: Omit<BuiltSegment, 'rows'>[] = [];
      try {
        await build.run(storedDocuments(snapshot, fetcher), async ({ rows: _, ...segment }) => {
          built.push(segment);
        });
        await this.ledger.update(({ nextDocument }) => ({
          defaults: settings,
          layout: built[0]?.layout,
          segments: built.map(({ segment }) => segment),
          nextDocument: nextDocument + snapshot.documents,
          wordsAdded: built.reduce((sum, { words }) => sum + words, 0),
          stopWordsAdded: built.reduce((sum, { stopWords }) => sum + stopWords, 0),
        }));
      } finally {
        await this.ledger.abandon(build.reserved);
      }
      return build.report({ added: 0, replaced: snapshot.documents, unchanged: 0 });
    };
    return this.write(options, () => this.merger.pausedFor(() => this.snapshots.read(options.signal, rebuild)));
  }

  importArchive(chunks: AsyncIterable<Uint8Array>, options: CallOptions = {}): Promise<void> {
    return this.write(options, () => restore(this.context, chunks, options.signal));
  }

  /** It waits for the merges that are due, and pins the commit so that no part is swept while it is being checked. */
  verify(options: CallOptions = {}): Promise<VerifyReport> {
    return this.merger.pausedFor(() => {
      const manifest = this.manifests.current();
      return this.context.tasks.verify(manifest, options.signal).finally(this.manifests.pin(manifest));
    });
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
        throw toTrikeyError(error);
      }
    });
  }

  /** One commit shows the new segment and hides the documents it replaces. */
  private append({ segment, layout, rows, words, stopWords }: BuiltSegment): Promise<void> {
    return this.changes.commit({
      fields: (manifest) => ({
        layout,
        segments: [...manifest.segments, segment],
        nextDocument: manifest.nextDocument + segment.documents,
        wordsAdded: manifest.wordsAdded + words,
        stopWordsAdded: manifest.stopWordsAdded + stopWords,
      }),
      deletes: (next, fetcher) => findReplaced(rows, next, fetcher),
    });
  }
}
