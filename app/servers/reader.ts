/** What the two servers that answer searches share: `serve` and the router. */
import type { ReadEngine } from '../../common/api/engine.js';
import { checkInteger } from '../../common/api/limits.js';
import type { Metrics } from '../../common/metrics/metrics.js';
import type { LoadLimits } from '../api/gated.js';

export interface ReaderFlags {
  cacheMb: number;
  maxSearches: number;
  maxQueued: number;
}

export function readerOptions({ cacheMb, maxSearches, maxQueued }: ReaderFlags): {
  cacheBytes: number;
  limits: LoadLimits;
} {
  return {
    cacheBytes: checkInteger('--cache-mb', cacheMb, 1, 2 ** 20) * 2 ** 20,
    limits: {
      maxConcurrentSearches: checkInteger('--max-searches', maxSearches, 1, 100_000),
      maxQueued: checkInteger('--max-queued', maxQueued, 0, 100_000),
    },
  };
}

export function watchIndex(metrics: Metrics, engine: Pick<ReadEngine, 'stats'>): void {
  const ofStats = (name: string, help: string, field: 'documents' | 'words' | 'segments' | 'indexBytes'): void =>
    metrics.gauge(name, help, [], async () => (await engine.stats({ omitFields: true }))[field]);
  ofStats('index_documents', 'Live documents.', 'documents');
  ofStats('index_words', 'Words in live documents.', 'words');
  ofStats('index_segments', 'Segments that a query reads.', 'segments');
  ofStats('index_size_bytes', 'The size of one copy of the index.', 'indexBytes');
}
