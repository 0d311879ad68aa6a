import { readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Engine } from '../common/api/engine.js';
import { TrikeyError, toTrikeyError } from '../common/api/errors.js';
import type { CallOptions, SearchIndex } from '../common/api/types.js';
import { MANIFEST_FILE, readManifestFile, writeManifestFile } from '../common/manifest/file.js';
import type { Manifest } from '../common/manifest/manifest.js';
import { openShared } from './embedded/client.js';
import { checkBackupFolder, checkEmptyFolder } from './embedded/folder.js';
import { SAMPLES } from './read-files.js';

export interface OpenOptions {
  /** Whether a new or empty folder becomes an index. Default true. */
  create?: boolean;
  /** Threads for analysis and building. Default: the cores this process may use. */
  threads?: number;
  /** The most memory for what was read lately, half of it for the forward index. Default 256 MiB. */
  cacheBytes?: number;
}

export interface ConnectOptions {
  /** A read or write token of the server. */
  token?: string;
  /** `true` trusts the usual certificate authorities; `ca` (PEM) trusts only those it holds. */
  tls?: boolean | { ca?: string | Uint8Array };
}

async function withFolder(folder: string, create: boolean, work: (engine: Engine) => Promise<void>): Promise<void> {
  const engine = await openShared(folder, { create, owner: create ? 'a backup' : 'a restore' });
  await work(engine).finally(engine.close);
}

/** The copy is made in a subfolder and moved up, its manifest last, so that half a backup is never taken for an index. */
async function writeBackup(engine: Engine, folder: string, options: CallOptions | undefined): Promise<void> {
  await checkEmptyFolder(folder);
  const unfinished = join(folder, 'unfinished-backup');
  try {
    await withFolder(unfinished, true, (copy) => copy.importArchive(engine.exportArchive(options), options));
    const stores = (await readdir(unfinished)).filter((name) => name !== MANIFEST_FILE);
    for (const name of stores) await rename(join(unfinished, name), join(folder, name));
    await writeManifestFile(folder, (await readManifestFile(unfinished)) as Manifest);
  } finally {
    await rm(unfinished, { recursive: true, force: true });
  }
}

async function readBackup(engine: Engine, folder: string, options: CallOptions | undefined): Promise<void> {
  await checkBackupFolder(folder);
  await withFolder(folder, false, (copy) => engine.importArchive(copy.exportArchive(options), options));
}

export function toSearchIndex(engine: Engine): SearchIndex {
  const { search, concordance, count, collocates, show, documents, stats, plan, verify, compact, reindex, close } =
    engine;
  return {
    ...{ search, concordance, count, collocates, show, documents, stats, plan, verify, compact, reindex, close },
    add: async (input, options) => {
      if (Symbol.iterator in Object(input) || Symbol.asyncIterator in Object(input)) {
        return engine.add(input, { ...options, sample: options?.sample ?? SAMPLES.get(input) });
      }
      throw new TrikeyError('invalid', 'the documents must be an array or another iterable; write add([document])');
    },
    delete: engine.delete,
    backup: (folder, options) =>
      writeBackup(engine, folder, options).catch((error) => Promise.reject(toTrikeyError(error))),
    restore: (folder, options) =>
      readBackup(engine, folder, options).catch((error) => Promise.reject(toTrikeyError(error))),
  };
}

/** Opens the embedded index in `folder`. The first to open it holds it until `close`, and others read through that one. */
export async function openIndex(folder: string, options: OpenOptions = {}): Promise<SearchIndex> {
  const { create = true, threads, cacheBytes } = options;
  return toSearchIndex(await openShared(folder, { create, threads, cacheBytes }));
}

/** The index behind `trikey serve` or a cluster's router at HOST:PORT. Nothing is sent until the first call. */
export async function connect(address: string, options: ConnectOptions = {}): Promise<SearchIndex> {
  const { connectEngine } = await import('./api/client.js');
  return toSearchIndex(connectEngine(address, options));
}
