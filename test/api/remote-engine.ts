import { onTestFinished } from 'vitest';
import { connectEngine } from '../../app/api/client.js';
import type { LoadLimits } from '../../app/api/gated.js';
import { apiServices } from '../../app/api/services.js';
import type { Engine } from '../../common/api/engine.js';
import type { BuildReport, IndexStats, SearchResult } from '../../common/api/types.js';
import type { ClientAccess } from '../../common/grpc/access.js';
import { serve } from './loopback.js';

export function clientOf(address: string, access?: ClientAccess): Engine {
  const client = connectEngine(address, access);
  onTestFinished(() => client.close());
  return client;
}

/** Serves an engine that has only the methods a test calls. */
export async function addressOf(engine: Partial<Engine>, limits?: LoadLimits): Promise<string> {
  return (await serve(apiServices(engine as Engine, limits))).address;
}

export async function remote(engine: Partial<Engine>, limits?: LoadLimits): Promise<Engine> {
  return clientOf(await addressOf(engine, limits));
}

export const NO_HITS: SearchResult = {
  total: 0,
  totalAnywhere: 0,
  tookMs: 0.1,
  hits: [],
  stats: { postingsRead: 0, bytesRead: 0, route: 'positional' },
};

export const REPORT: BuildReport = {
  added: 3,
  replaced: 0,
  unchanged: 1,
  words: 2 ** 40 + 1,
  batches: 2,
  tookMs: 0.1 + 0.2,
  utilization: 1 / 3,
  maxLoad: 0.9,
  written: [{ kind: 'near-stop-word', keys: 1, postings: 2 ** 33, bytes: 0, taskMs: 1e-7 }],
  languages: ['en'],
  chosen: { stopCount: 733, frequentCount: 0 },
  warnings: [],
};

export const STATS: IndexStats = {
  formatVersion: 1,
  version: 7,
  settings: { language: 'none', maxDistance: 5, stopCount: 0, frequentCount: 0, postings: 'full' },
  analyser: 'none 1',
  languages: [],
  fields: [{ name: 'year', documents: 2, values: 1, range: [-1.5, 0], commonest: [{ value: '0', documents: 2 }] }],
  planned: true,
  documents: 2,
  deletedDocuments: 0,
  words: 12e9,
  textBytes: 71.5e9,
  indexBytes: Number.MAX_SAFE_INTEGER,
  segments: 1,
  indexes: [{ kind: 'document-level', keys: 1, postings: 2, bytes: 3 }],
  warnings: ['worker b is down'],
  workers: [
    { name: 'a', state: 'draining', files: 4, filesInSync: 4 },
    { name: 'b', state: 'down', files: 4, filesInSync: 0 },
  ],
};
