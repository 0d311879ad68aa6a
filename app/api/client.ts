import type { Engine } from '../../common/api/engine.js';
import { TrikeyError, throwIfAborted } from '../../common/api/errors.js';
import type { BuildOptions, BuildReport } from '../../common/api/types.js';
import type { ClientAccess } from '../../common/grpc/access.js';
import { Connection } from '../../common/grpc/connection.js';
import { IndexService, type Received, SearchService } from '../../common/grpc/protos.js';
import { ConnectionLost } from '../../common/grpc/status.js';
import { follow } from './events.js';
import { decode } from './messages.js';
import { repeatReads } from './repeat.js';
import { encodeBuildOptions, encodeRead } from './requests.js';
import { encodeIndexRequests, encodeRestoreRequests } from './uploads.js';

const READ_TRIES = 3;

/** The engine behind the server at HOST:PORT. Nothing is sent until the first call. */
export function connectEngine(address: string, access?: ClientAccess): Engine {
  const engine = engineOver(new Connection(address, access));
  // Behind a load balancer, the next connection reaches another server.
  const next = (error: unknown, _: Engine, tries: number): Engine => {
    if (error instanceof ConnectionLost && tries < READ_TRIES) return engine;
    throw error;
  };
  return { ...engine, ...repeatReads({ first: () => engine, next }) };
}

function followBuild(
  responses: AsyncIterable<Received<'IndexResponse'>>,
  onProgress: BuildOptions['onProgress'],
): Promise<BuildReport> {
  return follow(responses, (response) => decode('IndexResponse', response), onProgress);
}

export function engineOver(connection: Connection): Engine {
  /** A coordinator has no Plan, and any other failure will show in the call that follows. */
  const isPlanned = (signal: AbortSignal | undefined) =>
    connection.unary(SearchService.Plan, {}, { signal }).then(
      ({ files }) => files.length > 0,
      () => false,
    );

  return {
    async search(query, options = {}) {
      const request = encodeRead('search', query, options);
      return decode('SearchResponse', await connection.unary(SearchService.Search, request, options));
    },

    async *concordance(query, options = {}) {
      const request = encodeRead('concordance', query, options);
      for await (const response of connection.serverStream(SearchService.Concordance, request, options)) {
        for (const line of decode('ConcordanceResponse', response).lines) {
          throwIfAborted(options.signal);
          yield line;
        }
      }
    },

    async count(query, options = {}) {
      const request = encodeRead('count', query, options);
      const responses = connection.serverStream(SearchService.Count, request, options);
      return follow(responses, (response) => decode('CountResponse', response), options.onProgress);
    },

    async collocates(query, options = {}) {
      const request = encodeRead('collocates', query, options);
      const responses = connection.serverStream(SearchService.Collocates, request, options);
      return follow(responses, (response) => decode('CollocatesResponse', response), options.onProgress);
    },

    async show(id, options = {}) {
      const request = encodeRead('show', id, options);
      return decode('ShowResponse', await connection.unary(SearchService.Show, request, options));
    },

    async *documents(options) {
      for await (const response of connection.serverStream(SearchService.ListDocuments, {}, options)) {
        yield* decode('ListDocumentsResponse', response).documents;
      }
    },

    async *exportArchive(options) {
      for await (const { chunk } of connection.serverStream(SearchService.Backup, {}, options)) yield chunk;
    },

    async stats(options) {
      return decode('StatsResponse', await connection.unary(SearchService.Stats, {}, options));
    },

    async plan(options) {
      return decode('PlanResponse', await connection.unary(SearchService.Plan, {}, options));
    },

    async add(documents, options = {}) {
      const buildOptions = encodeBuildOptions(options);
      const sample = options.sample && !(await isPlanned(options.signal)) ? options.sample : undefined;
      const requests = encodeIndexRequests(buildOptions, sample, documents);
      return followBuild(connection.twoWayStream(IndexService.Index, requests, options), options.onProgress);
    },

    async reindex(options = {}) {
      const request = { options: encodeBuildOptions(options) };
      return followBuild(connection.serverStream(IndexService.Reindex, request, options), options.onProgress);
    },

    async delete(ids, options) {
      if (!Array.isArray(ids) || ids.some((id) => typeof id !== 'string')) {
        throw new TrikeyError('invalid', 'the ids to delete must be an array of strings');
      }
      // No document has an id with a lone surrogate, but as UTF-8 that would become an id that one may have.
      const sendable = ids.filter((id) => id.isWellFormed());
      const report = decode('DeleteResponse', await connection.unary(IndexService.Delete, { ids: sendable }, options));
      if (sendable.length === ids.length) return report;
      const absent = new Set(report.missing);
      return { ...report, missing: [...new Set(ids)].filter((id) => absent.has(id) || !id.isWellFormed()) };
    },

    async verify(options) {
      return decode('VerifyResponse', await connection.unary(IndexService.Verify, {}, options));
    },

    async compact(options) {
      return decode('CompactResponse', await connection.unary(IndexService.Compact, {}, options));
    },

    async importArchive(chunks, options) {
      for await (const _ of connection.twoWayStream(IndexService.Restore, encodeRestoreRequests(chunks), options)) {
        // The one response is empty; the status after it tells the outcome.
      }
    },

    async drainWorker(name, options) {
      await connection.unary(IndexService.DrainWorker, { name }, options);
    },

    async close() {
      connection.close();
    },
  };
}
