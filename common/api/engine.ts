import type { UploadedDocument } from './encoded-text.js';
import type { AddOptions, BuildReport, CallOptions, SearchIndex } from './types.js';

/** What the router does. */
export interface ReadEngine extends Pick<SearchIndex, 'search' | 'concordance' | 'documents' | 'stats' | 'plan'> {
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
