import type { UploadedDocument } from './encoded-text.js';
import type { AddOptions, BuildReport, CallOptions, IndexStats, SearchIndex } from './types.js';

export interface StatsOptions extends CallOptions {
  /** For a process's own metrics, which should not read every value of every field. */
  omitFields?: boolean;
}

/** What the router does. */
export interface ReadEngine
  extends Pick<SearchIndex, 'search' | 'concordance' | 'count' | 'collocates' | 'show' | 'documents' | 'plan'> {
  stats(options?: StatsOptions): Promise<IndexStats>;
  /** One commit of the index as a stream of bytes, in chunks of at most 1 MiB. */
  exportArchive(options?: CallOptions): AsyncIterable<Uint8Array>;
}

/** What the coordinator does. */
export interface WriteEngine extends Pick<SearchIndex, 'delete' | 'verify' | 'compact' | 'reindex'> {
  add(
    documents: Iterable<UploadedDocument> | AsyncIterable<UploadedDocument>,
    options?: AddOptions,
  ): Promise<BuildReport>;
  /** Loads what `exportArchive` gave into an empty index. */
  importArchive(chunks: AsyncIterable<Uint8Array>, options?: CallOptions): Promise<void>;
  /** Moves a worker's index files to the others, and returns once it can be stopped for good. Clusters only. */
  drainWorker(name: string, options?: CallOptions): Promise<void>;
}

/** All that the gRPC API offers. An embedded index, a cluster's router and the gRPC client each are one. */
export interface Engine extends ReadEngine, WriteEngine {
  close(): Promise<void>;
}
