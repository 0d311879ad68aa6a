import type { ReadEngine, WriteEngine } from '../../common/api/engine.js';
import type { BuildReport, ConcordanceLine, Progress } from '../../common/api/types.js';
import type { IndexResponse } from '../../common/generated/trikey/v1/IndexResponse.js';
import { type Handler, serverStream, twoWayStream, unary } from '../../common/grpc/handlers.js';
import { IndexService, indexRequestsWithBytes, SearchService } from '../../common/grpc/protos.js';
import { eventsOf } from './events.js';
import { Gate } from './gate.js';
import { gatedReads, type LoadLimits, MAX_QUEUED } from './gated.js';
import { untilIdle } from './idle.js';
import { inMessages } from './in-messages.js';
import { decode, encode } from './messages.js';
import { decodeIndexRequests, decodeRestoreRequests, labelChars } from './uploads.js';

function lineChars({ id, left, match, right, positions }: ConcordanceLine): number {
  // A matched word's position and highlight take about as much room as five characters.
  return id.length + left.length + match.length + right.length + 5 * positions.length;
}

function buildEvents(
  build: (onProgress: (progress: Progress) => void) => Promise<BuildReport>,
): AsyncGenerator<IndexResponse> {
  return eventsOf(build, (event) => encode('IndexResponse', event));
}

function searchService(engine: ReadEngine): Handler[] {
  return [
    unary(SearchService.Search, 'read', async (request, signal) => {
      const { query, ...options } = decode('SearchRequest', request);
      return encode('SearchResponse', await engine.search(query, { ...options, signal }));
    }),
    serverStream(SearchService.Count, 'read', (request, signal) => {
      const { query, ...options } = decode('CountRequest', request);
      return eventsOf(
        (onProgress: (share: number) => void) => engine.count(query, { ...options, onProgress, signal }),
        (event) => encode('CountResponse', event),
      );
    }),
    serverStream(SearchService.Collocates, 'read', (request, signal) => {
      const { query, ...options } = decode('CollocatesRequest', request);
      return eventsOf(
        (onProgress: (share: number) => void) => engine.collocates(query, { ...options, onProgress, signal }),
        (event) => encode('CollocatesResponse', event),
      );
    }),
    unary(SearchService.Show, 'read', async (request, signal) => {
      const { id, ...options } = decode('ShowRequest', request);
      return encode('ShowResponse', await engine.show(id, { ...options, signal }));
    }),
    unary(SearchService.Stats, 'read', async (_, signal) => encode('StatsResponse', await engine.stats({ signal }))),
    unary(SearchService.Plan, 'read', async (_, signal) => encode('PlanResponse', await engine.plan({ signal }))),
    serverStream(SearchService.Concordance, 'read', async function* (request, signal) {
      const { query, ...options } = decode('ConcordanceRequest', request);
      const all = engine.concordance(query, { ...options, signal });
      for await (const lines of inMessages(all, lineChars)) yield encode('ConcordanceResponse', { lines });
    }),
    serverStream(SearchService.ListDocuments, 'read', async function* (_, signal) {
      const all = engine.documents({ signal });
      for await (const documents of inMessages(all, labelChars)) yield encode('ListDocumentsResponse', { documents });
    }),
    serverStream(SearchService.Backup, 'read', async function* (_, signal) {
      for await (const chunk of engine.exportArchive({ signal })) yield { chunk };
    }),
  ];
}

export function indexService(engine: WriteEngine, limits: LoadLimits = {}): Handler[] {
  const writes = new Gate('writes', limits.maxConcurrentWrites ?? 8, limits.maxQueued ?? MAX_QUEUED);
  const idleSeconds = (): number => limits.uploadIdleSeconds ?? Number.POSITIVE_INFINITY;
  // An idle `add` gives way to other writes, but keeps its place at the gate. An idle restore holds up all of them.
  const ofAdd = <T>(requests: AsyncIterable<T>): AsyncIterable<T> =>
    untilIdle(requests, idleSeconds(), () => writes.waiting > 0);
  const index = twoWayStream(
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
      const chunks = decodeRestoreRequests(untilIdle(requests, idleSeconds(), () => writes.running > 1));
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
export function apiServices(engine: ReadEngine & WriteEngine, limits: LoadLimits = {}): Handler[][] {
  return [searchService(gatedReads(engine, limits)), indexService(engine, limits)];
}
