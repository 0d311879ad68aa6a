/** A worker's folder: its store, its copy of the manifest, and a file with its name. */
import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { TrikeyError, toTrikeyError } from '../../common/api/errors.js';
import { readManifestFile, WORKER_FILE } from '../../common/manifest/file.js';
import type { Manifest } from '../../common/manifest/manifest.js';
import type { Logger } from '../../common/telemetry/log.js';
import { whenUnlocked } from '../store/lock.js';
import { PartStore, STORE_FOLDERS } from '../store/part-store.js';
import { countCrash } from './crashes.js';

/** Under another name, or on an embedded index, a worker would sweep the files it finds as not its own. */
async function claim(folder: string, name: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  const entries = (await readdir(folder)).filter((entry) => entry !== 'lost+found');
  const path = join(folder, WORKER_FILE);
  if (entries.length === 0) return writeFile(path, name, { flush: true });
  if (!entries.includes(WORKER_FILE)) {
    throw new TrikeyError('conflict', `${folder} is not a worker's folder and is not empty; choose a new or empty one`);
  }
  const owner = await readFile(path, 'utf8');
  if (owner === '' && entries.length === 1) return writeFile(path, name, { flush: true });
  if (owner !== name)
    throw new TrikeyError('conflict', `${folder} belongs to worker ${owner}; start it with --name ${owner}`);
}

/** A store too damaged to open is set aside, not deleted, and the worker copies its files afresh. */
async function openStore(folder: string, name: string, log: Logger): Promise<PartStore> {
  const open = (): Promise<PartStore> => whenUnlocked(() => PartStore.open(folder, `worker ${name}`));
  try {
    return await open();
  } catch (error) {
    if (toTrikeyError(error).kind !== 'corrupt') throw error;
    log.error(`${toTrikeyError(error).message}; it is kept as *.damaged, and its files will be copied from replicas`);
    for (const path of STORE_FOLDERS.map((store) => join(folder, store))) {
      await rm(`${path}.damaged`, { recursive: true, force: true });
      await rename(path, `${path}.damaged`).catch(() => undefined);
    }
    return open();
  }
}

export async function openDataFolder(
  folder: string,
  name: string,
  log: Logger,
): Promise<{ store: PartStore; manifest?: Manifest }> {
  await claim(folder, name);
  await countCrash(folder);
  const manifest = await readManifestFile(folder).catch((error) => {
    if (toTrikeyError(error).kind !== 'corrupt') throw error;
    log.error("this worker's copy of the manifest is damaged, and will be replaced by the cluster's");
    return undefined;
  });
  return { store: await openStore(folder, name, log), manifest };
}
