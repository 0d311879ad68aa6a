import type { UploadedDocument } from '../common/api/encoded-text.js';
import type { WriteEngine } from '../common/api/engine.js';
import { TrikeyError, toTrikeyError } from '../common/api/errors.js';
import { applySettings, checkSameSettings } from '../common/api/settings.js';
import type {
  AddOptions,
  BuildOptions,
  BuildReport,
  CallOptions,
  CompactReport,
  DeleteReport,
  IndexSettings,
  Progress,
  VerifyReport,
} from '../common/api/types.js';
import { withAppended } from '../common/manifest/order.js';
import type { ManifestStore } from '../common/manifest/store.js';
import { type DocumentRef, findDocuments } from '../common/read/documents.js';
import type { Fetcher } from '../common/read/fetcher.js';
import type { PartReader } from '../common/read/parts.js';
import { type Snapshot, Snapshots } from '../common/read/snapshot.js';
import { Ledger } from './commit/ledger.js';
import { SegmentChanges } from './commit/segment-changes.js';
import { WriteQueue } from './commit/write-queue.js';
import { BatchQueue } from './indexing/batch-queue.js';
import { Build, type BuildContext, type BuiltSegment } from './indexing/build.js';
import type { IncomingDocument, Row } from './indexing/chunks.js';
import { Incoming } from './indexing/incoming.js';
import { joinReports, progressAfter } from './indexing/reports.js';
import { restore } from './indexing/restore.js';
import { storedDocuments, storedSample } from './indexing/stored-documents.js';
import { Upload } from './indexing/upload.js';
import { Merger } from './merge/merger.js';

const CACHE_BYTES = 8 * 2 ** 20;
/** A long call leaves merging to its end, unless segments pile up in each shard. */
export const SEGMENTS_BETWEEN_MERGES = 16;

export interface UploadOptions extends AddOptions {
  /** Whether it may be built at the same time as adjoining uploads that say so, and not in the order of the calls. */
  overlaps?: boolean;
}

/** The documents that a new segment's rows take the place of, in it or in the segments before it. Only `suspects` can. */
async function findReplaced(
  rows: Row[],
  suspects: Row[],
  { segments }: Snapshot,
  fetcher: Fetcher,
): Promise<DocumentRef[]> {
  const segment = segments[segments.length - 1];
  const ids = new Set(suspects.map(({ id }) => id));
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

/** Makes every change to an index, in the order of the calls. */
export class Coordinator implements WriteEngine {
  readonly ledger: Ledger;
  private readonly manifests: ManifestStore;
  private readonly context: BuildContext;
  private readonly snapshots: Snapshots;
  private readonly changes: SegmentChanges;
  private readonly merger: Merger;
  /** Between its turns an upload is not in the queue. */
  private readonly uploads = new Set<Promise<BuildReport>>();
  /** Of the adds under way. */
  private queue: BatchQueue | undefined;
  /** While one add makes a new index's layout, the others wait for its first commit. */
  private founding: { done: Promise<void>; waiting: number } | undefined;
  private readonly writes = new WriteQueue((isCrowded) =>
    isCrowded ? this.merger.mergeSoon() : this.merger.mergeDue(),
  );

  constructor(manifests: ManifestStore, partReader: PartReader, context: Omit<BuildContext, 'ledger'>) {
    this.manifests = manifests;
    this.ledger = new Ledger(manifests);
    this.context = { ...context, ledger: this.ledger };
    this.snapshots = new Snapshots(manifests, partReader, CACHE_BYTES);
    this.changes = new SegmentChanges(this.context, this.snapshots);
    this.merger = new Merger(this.context, this.snapshots, this.changes);
  }

  async add(
    documents: Iterable<UploadedDocument> | AsyncIterable<UploadedDocument>,
    options: UploadOptions = {},
  ): Promise<BuildReport> {
    const upload = new Upload(documents, options.signal);
    const adding = this.addInTurns(upload, options);
    this.uploads.add(adding);
    try {
      return await adding;
    } catch (error) {
      throw toTrikeyError(error);
    } finally {
      this.uploads.delete(adding);
      upload.close();
    }
  }

  async delete(ids: string[], options: CallOptions = {}): Promise<DeleteReport> {
    if (!Array.isArray(ids)) throw new TrikeyError('invalid', 'the ids to delete must be an array of strings');
    const alone = async (): Promise<DeleteReport> => (await this.deleteAll([ids], options.signal))[0];
    return this.writes.run({ signal: options.signal, alone, shared: { sharer: this.deleteAll, input: () => ids } });
  }

  compact(options: CallOptions = {}): Promise<CompactReport> {
    return this.write(options, () => this.merger.compact(options.signal));
  }

  reindex(options: BuildOptions = {}): Promise<BuildReport> {
    const rebuild = async (snapshot: Snapshot, fetcher: Fetcher): Promise<BuildReport> => {
      const { manifest } = snapshot;
      const settings = applySettings(manifest.layout?.settings ?? manifest.defaults, options.settings);
      const sample = (): AsyncIterable<string> => this.snapshots.stream(options.signal, storedSample);
      const build = new Build(this.context, new BatchQueue(manifest), settings, undefined, { ...options, sample });
      const built: Omit<BuiltSegment, 'rows'>[] = [];
      try {
        await build.run(storedDocuments(snapshot, fetcher), async ({ rows: _, ...segment }) => {
          built.push(segment);
        });
        await this.ledger.update(({ nextDocument }) => ({
          defaults: settings,
          layout: built[0]?.layout,
          segments: built.map(({ segment }) => segment),
          order: undefined,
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
    await Promise.allSettled(this.uploads);
    await this.writes.idle();
    await this.merger.idle();
  }

  /** Gives up the merge under way, and starts no more. */
  stopMerging(): void {
    this.merger.stop();
  }

  private write<T>({ signal }: CallOptions, alone: () => Promise<T>): Promise<T> {
    return this.writes.run({ signal, alone });
  }

  /** An upload that gives way commits what it has, and queues again when it has more. */
  private async addInTurns(upload: Upload, options: UploadOptions): Promise<BuildReport> {
    const { signal, overlaps } = options;
    const shared = { sharer: this.addAll, input: () => (this.mayShare(options) ? upload.small : undefined) };
    for (let done: BuildReport | undefined; ; await upload.ready()) {
      let isAlone = false;
      const alone = async (): Promise<BuildReport> => {
        isAlone = true;
        const onProgress = (more: Progress): void => options.onProgress?.(progressAfter(done, more));
        const turn = upload.turn(() => this.writes.hasWaiting || Number(this.founding?.waiting) > 0);
        return (await this.addAll([turn], { ...options, onProgress }, () => upload.hasMore))[0];
      };
      const report = await this.writes.run({ signal, overlaps, alone, shared: overlaps ? undefined : shared });
      done = done ? joinReports(done, report) : report;
      if (!isAlone) options.onProgress?.(progressAfter(done));
      if (!isAlone || !upload.hasMore) return done;
    }
  }

  /** Whether an add has nothing of its own to say about how the index is built. */
  private mayShare({ settings = {}, batchWords }: AddOptions): boolean {
    const stored = this.ledger.current().layout?.settings;
    if (!stored || batchWords !== undefined) return false;
    return Object.entries({ ...settings }).every(
      ([name, value]) => value === undefined || value === stored[name as keyof IndexSettings],
    );
  }

  /** One build of several calls' documents, in order. */
  private readonly addAll = async (
    uploads: (UploadedDocument[] | AsyncIterable<UploadedDocument>)[],
    options: AddOptions = {},
    hasMore?: () => boolean,
  ): Promise<BuildReport[]> => {
    while (this.founding) {
      this.founding.waiting++;
      await this.founding.done;
    }
    const manifest = this.ledger.current();
    const { layout, defaults } = manifest;
    const settings = applySettings(layout?.settings ?? defaults, options.settings);
    if (layout) checkSameSettings(layout.settings, settings);
    const incoming = new Incoming(this.snapshots, options.signal);
    const counts = uploads.map(() => ({ added: 0, replaced: 0, unchanged: 0, words: 0 }));
    async function* changed(): AsyncGenerator<IncomingDocument> {
      for (const [call, upload] of uploads.entries()) yield* incoming.changed(upload, counts[call], call);
    }
    const queue = this.queue?.builds ? this.queue : new BatchQueue(manifest);
    const build = new Build(this.context, queue, settings, layout, { ...options, hasMore });
    const endFounding = layout ? undefined : this.startFounding();
    this.queue = queue;
    queue.isShared = ++queue.builds > 1 || queue.isShared;
    try {
      await build.run(changed(), async (built) => {
        await this.append(built, queue.isShared);
        endFounding?.();
        incoming.noteCommitted(built.rows);
        for (const { call = 0, words } of built.rows) counts[call].words += words;
        if (++queue.committed % (SEGMENTS_BETWEEN_MERGES * Math.max(1, this.ledger.current().shards.length)) > 0)
          return;
        this.merger.mergeDue();
        // Where they share the cores, a merge beside the next batch would gain no time and double the memory.
        if (this.context.isEmbedded) await this.merger.idle();
      });
    } finally {
      await this.ledger.abandon(build.reserved);
      queue.builds--;
      endFounding?.();
    }
    return counts.map(({ words, ...own }) => ({ ...build.report(own), words }));
  };

  /** Returns the function that ends it. */
  private startFounding(): () => void {
    let finish = (): void => undefined;
    const founding = { done: new Promise<void>((resolve) => (finish = resolve)), waiting: 0 };
    this.founding = founding;
    return () => {
      if (this.founding === founding) this.founding = undefined;
      finish();
    };
  }

  /** One commit for several calls' ids. An id that two of them give is deleted by the first. */
  private readonly deleteAll = async (calls: string[][], signal?: AbortSignal): Promise<DeleteReport[]> => {
    const possible = [...new Set(calls.flat())].filter((id) => typeof id === 'string' && id.isWellFormed());
    let deleted = new Set<string>();
    const deletes = async ({ segments }: Snapshot, fetcher: Fetcher): Promise<DocumentRef[]> => {
      const found = await findDocuments(possible, segments, fetcher);
      deleted = new Set(possible.filter((_, i) => found[i]));
      return found.filter((each) => each !== undefined);
    };
    await this.changes.commit({ deletes }, signal);
    this.context.observer.documentsDeleted?.(deleted.size);
    return calls.map((ids) => {
      const distinct = [...new Set(ids)];
      const missing = distinct.filter((id) => !deleted.delete(id));
      return { deleted: distinct.length - missing.length, missing };
    });
  };

  /** One commit shows the new segment and hides the documents it replaces. Beside other uploads, any id may have come meanwhile. */
  private append(
    { segment, layout, firstDocument, rows, words, stopWords }: BuiltSegment,
    isShared: boolean,
  ): Promise<void> {
    const suspects = isShared ? rows : rows.filter(({ replaces }) => replaces);
    return this.changes.commit({
      fields: (manifest) => ({
        layout,
        ...withAppended(manifest, segment),
        nextDocument: firstDocument + segment.documents,
        wordsAdded: manifest.wordsAdded + words,
        stopWordsAdded: manifest.stopWordsAdded + stopWords,
      }),
      deletes: (next, fetcher) => findReplaced(rows, suspects, next, fetcher),
    });
  }
}
