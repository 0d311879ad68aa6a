/** Bulk data that a job refers to, and that only those who need it fetch. */

import type { Analysis, AnalysisTasks } from '../analysis/analyse.js';
import type { Stretch, Texts } from '../analysis/chunk.js';
import type { Contents, Gathered } from '../analysis/gather.js';
import type { Threads } from '../runtime/threads.js';

/** Bytes that workers hold. Should those be lost, the coordinator knows where else to get them. */
export interface HeldBlob {
  name: string;
  workers: string[];
  checksum: number;
}

export type Blob = Uint8Array | HeldBlob;

/** The two payloads of `TransferService.Analyse`. The chunk's blobs are held under `blobName`. */
export type AnalysisRequest = { format: number; name: string; texts: Texts };
export type AnalysisReply = Omit<Analysis, 'chunk'> & { checksums: number[] };

export function blobName(chunk: string, index: number): string {
  return `${chunk}/${index}`;
}

export interface BlobReader {
  readBlobs(blobs: Blob[], signal?: AbortSignal): Promise<Uint8Array[]>;
}

/** In one process, every blob is its bytes. */
export const LOCAL_BLOBS: BlobReader = { readBlobs: async (blobs) => blobs as Uint8Array[] };

type HeldContents = Omit<Contents, 'stretches'> & { stretches: Stretch<Blob>[] };

export async function readContents(
  { stretches, documents, words }: HeldContents,
  reader: BlobReader,
  signal?: AbortSignal,
): Promise<Contents> {
  const read = await reader.readBlobs(
    stretches.map(({ chunk }) => chunk.words),
    signal,
  );
  return { stretches: stretches.map(({ from, to }, i) => ({ words: read[i], from, to })), documents, words };
}

export async function gatherBatch(
  batch: HeldContents,
  { maxDistance }: { maxDistance: number },
  reader: BlobReader,
  threads: Threads<AnalysisTasks>,
  signal?: AbortSignal,
): Promise<Gathered> {
  const contents = await readContents(batch, reader, signal);
  return threads.run('gather', { contents, maxDistance }, batch.words + batch.documents);
}
