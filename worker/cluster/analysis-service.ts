import { once } from 'node:events';
import { crc32 } from 'node:zlib';
import type { AnalysisTasks } from '../../common/analysis/analyse.js';
import { weightOf } from '../../common/analysis/chunk.js';
import { BlobFetcher, type BlobStore, blobsOf } from '../../common/grpc/blob-store.js';
import { type Handler, serverStream, twoWayStream, until } from '../../common/grpc/handlers.js';
import { piecesOf, readPayload } from '../../common/grpc/payloads.js';
import type { Peers } from '../../common/grpc/peers.js';
import { TransferService } from '../../common/grpc/protos.js';
import { type AnalysisReply, type AnalysisRequest, blobName } from '../../common/jobs/blobs.js';
import { decodeData, encodeData } from '../../common/jobs/encoding.js';
import { checkSameRelease } from '../../common/manifest/manifest.js';
import { linkedController } from '../../common/runtime/concurrency.js';
import type { Threads } from '../../common/runtime/threads.js';
import type { Observer } from '../../common/telemetry/observer.js';

/** Analyses a chunk, and holds it for as long as the call lasts. So a caller that dies leaves nothing behind. */
export function analysisHandler(
  threads: Threads<AnalysisTasks>,
  blobStore: BlobStore,
  observer: Observer,
  stopped: AbortSignal,
): Handler {
  return twoWayStream(TransferService.Analyse, 'write', async function* (requests) {
    const pieces = until(stopped, requests);
    const { format, name, texts } = decodeData<AnalysisRequest>(await readPayload(pieces));
    checkSameRelease('coordinator', format);
    const move = [texts.bytes.buffer as ArrayBuffer];
    const { chunk, ...analysis } = await threads.run('analyse', texts, weightOf(texts), move);
    observer.chunkAnalysed?.(analysis);
    const blobs = blobsOf(chunk);
    const releases = blobs.map((bytes, i) => blobStore.hold(blobName(name, i), () => [bytes]));
    try {
      yield* piecesOf(
        encodeData({ ...analysis, checksums: blobs.map((bytes) => crc32(bytes)) } satisfies AnalysisReply),
      );
      await pieces.next();
    } finally {
      for (const release of releases) release();
    }
  });
}

/** Holds a copy of a chunk for as long as the call lasts. */
export function keepHandler(blobStore: BlobStore, peers: () => Peers, stopped: AbortSignal): Handler {
  return serverStream(TransferService.KeepBlobs, 'write', async function* ({ blobs }, signal) {
    const over = linkedController(signal, stopped);
    const releases: (() => void)[] = [];
    try {
      const read = await new BlobFetcher(peers(), blobStore).readBlobs(blobs, over.signal);
      for (const [i, { name }] of blobs.entries()) releases.push(blobStore.hold(name, () => [read[i]]));
      yield {};
      if (!over.signal.aborted) await once(over.signal, 'abort');
    } finally {
      over.abort();
      for (const release of releases) release();
    }
  });
}
