import { throwIfAborted, toTrikeyError } from '../api/errors.js';
import type { Layout, Manifest } from '../manifest/manifest.js';
import { runsInOrder } from '../manifest/order.js';
import type { ManifestReader } from '../manifest/store.js';
import { Budget } from '../runtime/budget.js';
import { Cache } from './cache.js';
import { Fetcher } from './fetcher.js';
import type { PartReader } from './parts.js';
import { SegmentReader } from './segment.js';

/** The documents [from, to) of the segment at this place in the snapshot: the unit in which a scan is divided. */
export interface Slice {
  segment: number;
  from: number;
  to: number;
  /** Leaves out the matches of the first document that start at or before this position in it. */
  after?: number;
}

/** What a scan needs of a snapshot. */
export type Segments = Pick<Snapshot, 'segments' | 'documents' | 'words'>;

export function wholeSlices({ segments }: Segments): Slice[] {
  return segments.map(({ info }, segment) => ({ segment, from: 0, to: info.documents }));
}

/** One commit of the index, open for reading. */
export class Snapshot {
  readonly manifest: Manifest;
  readonly segments: SegmentReader[];
  /** Live documents, and their words. */
  readonly documents: number;
  readonly words: number;
  /** Of all its segments. */
  readonly positions: number;

  constructor(manifest: Manifest, segments: SegmentReader[]) {
    this.manifest = manifest;
    this.segments = segments;
    this.documents = segments.reduce((sum, { info }) => sum + info.documents - info.deleted, 0);
    this.words = segments.reduce((sum, { live }) => sum + live.words, 0);
    this.positions = segments.reduce((sum, { info }) => sum + info.positions, 0);
  }

  /** All the documents, in the order they were added. */
  slicesInOrder(): Slice[] {
    const places = new Map(this.segments.map(({ info }, place) => [info.id, place]));
    return runsInOrder(this.manifest).map(([id, from, to]) => ({ segment: places.get(id) as number, from, to }));
  }
}

/** Gives each call the newest commit, and keeps it from being swept while the call lasts. */
export class Snapshots {
  private readonly manifests: ManifestReader;
  private readonly reader: PartReader;
  private readonly cache: Cache;
  private last: Snapshot | undefined;
  private opening: { manifest: Manifest; snapshot: Promise<Snapshot> } | undefined;

  constructor(manifests: ManifestReader, reader: PartReader, cacheBytes: number) {
    this.manifests = manifests;
    this.reader = reader;
    this.cache = new Cache(cacheBytes);
  }

  async read<T>(
    signal: AbortSignal | undefined,
    work: (snapshot: Snapshot, fetcher: Fetcher) => Promise<T>,
  ): Promise<T> {
    throwIfAborted(signal);
    const manifest = this.manifests.current();
    const unpin = this.manifests.pin(manifest);
    const fetcher = this.fetcher(signal);
    try {
      return await work(this.opened(manifest) ?? (await fetcher.budget.waitFor(this.open(manifest))), fetcher);
    } finally {
      unpin();
    }
  }

  async *stream<T>(
    signal: AbortSignal | undefined,
    work: (snapshot: Snapshot, fetcher: Fetcher) => AsyncIterable<T>,
  ): AsyncGenerator<T> {
    throwIfAborted(signal);
    const manifest = this.manifests.current();
    const unpin = this.manifests.pin(manifest);
    const fetcher = this.fetcher(signal);
    try {
      yield* work(await fetcher.budget.waitFor(this.open(manifest)), fetcher);
    } catch (error) {
      throw toTrikeyError(error);
    } finally {
      unpin();
    }
  }

  /** Opens a manifest once, however many callers ask for it at a time. It need not be committed. */
  open(manifest: Manifest): Promise<Snapshot> {
    if (this.opening?.manifest === manifest) return this.opening.snapshot;
    const snapshot = this.openSegments(manifest).then(
      (segments) => {
        this.last = new Snapshot(manifest, segments);
        return this.last;
      },
      (error) => {
        this.opening = undefined;
        throw error;
      },
    );
    this.opening = { manifest, snapshot };
    return snapshot;
  }

  private opened(manifest: Manifest): Snapshot | undefined {
    return this.last?.manifest === manifest ? this.last : undefined;
  }

  /** Takes over from the last snapshot whatever has not changed. */
  private openSegments({ segments, layout }: Manifest): Promise<SegmentReader[]> {
    const known = new Map(this.last?.segments.map((segment) => [segment.info.id, segment]));
    return Promise.all(
      segments.map(
        (info) =>
          known.get(info.id)?.reopen(info) ??
          SegmentReader.open(info, (layout as Layout).settings, this.cache, this.fetcher(undefined)),
      ),
    );
  }

  private fetcher(signal: AbortSignal | undefined): Fetcher {
    return new Fetcher(this.reader, this.cache, new Budget(signal));
  }
}
