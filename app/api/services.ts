import type { ReadEngine, WriteEngine } from '../../common/api/engine.js';
import type { ConcordanceLine } from '../../common/api/types.js';
import type { IndexResponse } from '../../common/generated/trikey/v1/IndexResponse.js';
import { type Handler, serverStream, twoWayStream, unary } from '../../common/grpc/handlers.js';
import { IndexService, indexRequestsWithBytes, SearchService } from '../../common/grpc/protos.js';
import { buildEvents } from './build-events.js';
import { Gate } from './gate.js';
import { untilIdle } from './idle.js';
import { inMessages } from './in-messages.js';
import { decode, encode } from './messages.js';
import { decodeIndexRequests, decodeRestoreRequests, labelChars } from './uploads.js';

/** Each class of call has its own places, so that slow readers and long builds cannot starve searches. */
export interface LoadLimits {
  /** Search, Stats and Plan. Default 32. */
  maxConcurrentSearches?: number;
  /** Concordance, ListDocuments and Backup, which last as long as their reader takes. Default 64. */
  maxConcurrentStreams?: number;
  /** All of IndexService. Default 8. */
  maxConcurrentWrites?: number;
  /** How many more calls of each class may wait. The next fails as `overloaded`. Default 256. */
  maxQueued?: number;
  /** How long an upload may send nothing. Default: without end, unless it keeps others out. */
  uploadIdleSeconds?: number;
}

const MAX_QUEUED = 256;

function lineChars({ id, left, match, right, positions }: ConcordanceLine): number {
  // A matched word's position and highlight take about as much room as five characters.
  return id.length + left.length + match.length + right.length + 5 * positions.length;
}

function searchService(engine: ReadEngine, limits: LoadLimits): Handler[] {
  const { maxConcurrentSearches = 32, maxConcurrentStreams = 64, maxQueued = MAX_QUEUED } = limits;
  const searches = new Gate('searches', maxConcurrentSearches, maxQueued);
  const streams = new Gate('streams', maxConcurrentStreams, maxQueued);
  return [
    unary(SearchService.Search, 'read', async (request, signal) => {
      const { query, ...options } = decode('SearchRequest', request);
      return encode('SearchResponse', await searches.run(signal, () => engine.search(query, { ...options, signal })));
    }),
    unary(SearchService.Stats, 'read', async (_, signal) =>
      encode('StatsResponse', await searches.run(signal, () => engine.stats({ signal }))),
    ),
    unary(SearchService.Plan, 'read', async (_, signal) =>
      encode('PlanResponse', await searches.run(signal, () => engine.plan({ signal }))),
    ),
    serverStream(SearchService.Concordance, 'read', (request, signal) =>
      streams.stream(signal, async function* () {
        const { query, ...options } = decode('ConcordanceRequest', request);
        const all = engine.concordance(query, { ...options, signal });
        for await (const lines of inMessages(all, lineChars)) yield encode('ConcordanceResponse', { lines });
      }),
    ),
    serverStream(SearchService.ListDocuments, 'read', (_, signal) =>
      streams.stream(signal, async function* () {
        const all = engine.documents({ signal });
        for await (const documents of inMessages(all, labelChars)) yield encode('ListDocumentsResponse', { documents });
      }),
    ),
    serverStream(SearchService.Backup, 'read', (_, signal) =>
      streams.stream(signal, async function* () {
        for await (const chunk of engine.exportArchive({ signal })) yield { chunk };
      }),
    ),
  ];
}

const asBytes = (message: Buffer): Buffer => message;

/** IndexService.Index for a server that only passes it on, to which the requests are bytes. */
export const RELAYED_INDEX = { ...IndexService.Index, requestSerialize: asBytes, requestDeserialize: asBytes };
export type IndexRelay = (requests: AsyncIterable<Buffer>, signal: AbortSignal) => AsyncIterable<IndexResponse>;

export function indexService(engine: WriteEngine, limits: LoadLimits = {}, relay?: IndexRelay): Handler[] {
  const writes = new Gate('writes', limits.maxConcurrentWrites ?? 8, limits.maxQueued ?? MAX_QUEUED);
  const { uploadIdleSeconds = Number.POSITIVE_INFINITY } = limits;
  // An idle `add` gives way to other writes, but keeps its place at the gate. An idle restore holds up all of them.
  const ofAdd = <T>(requests: AsyncIterable<T>): AsyncIterable<T> =>
    untilIdle(requests, uploadIdleSeconds, () => writes.waiting > 0);
  const index = relay
    ? twoWayStream(RELAYED_INDEX, 'write', (requests, signal) =>
        writes.stream(signal, () => relay(ofAdd(requests), signal)),
      )
    : twoWayStream(
        { ...IndexService.Index, requestDeserialize: indexRequestsWithBytes() },
        'write',
        (requests, signal) =>
          writes.stream(signal, async function* () {
            const { documents, options } = await decodeIndexRequests(ofAdd(requests));
            yield* buildEvents((onProgress) => engine.add(documents, { ...options, onProgress, signal }));
          }),
      );
  return [
    index,
    serverStream(IndexService.Reindex, 'write', ({ options }, signal) =>
      writes.stream(signal, () =>
        buildEvents((onProgress) =>
          engine.reindex({ ...(options && decode('BuildOptions', options)), onProgress, signal }),
        ),
      ),
    ),
    twoWayStream(IndexService.Restore, 'write', async function* (requests, signal) {
      const chunks = decodeRestoreRequests(untilIdle(requests, uploadIdleSeconds, () => writes.running > 1));
      await writes.run(signal, () => engine.importArchive(chunks, { signal }));
      yield {};
    }),
    unary(IndexService.Delete, 'write', async ({ ids }, signal) =>
      encode('DeleteResponse', await writes.run(signal, () => engine.delete(ids, { signal }))),
    ),
    unary(IndexService.Verify, 'write', async (_, signal) =>
      encode('VerifyResponse', await writes.run(signal, () => engine.verify({ signal }))),
    ),
    unary(IndexService.Compact, 'write', async (_, signal) =>
      encode('CompactResponse', await writes.run(signal, () => engine.compact({ signal }))),
    ),
    unary(IndexService.DrainWorker, 'write', async ({ name }, signal) => {
      await writes.run(signal, () => engine.drainWorker(name, { signal }));
      return {};
    }),
  ];
}

/** SearchService and IndexService, as `listen` takes them. */
export function apiServices(
  engine: ReadEngine & WriteEngine,
  limits: LoadLimits = {},
  relay?: IndexRelay,
): Handler[][] {
  return [searchService(engine, limits), indexService(engine, limits, relay)];
}
