/** The manifest is a file of its own, not a LevelDB value: a damaged log would bring back an older one in silence. */
import { open, readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../api/errors.js';
import { decodeManifest, encodeManifest } from './encoding.js';
import type { Manifest } from './manifest.js';

export const MANIFEST_FILE = 'trikey.manifest';
/** Marks the folder of a cluster's worker, which has a manifest too but only some of the index files. */
export const WORKER_FILE = 'trikey.worker';

export async function readManifestFile(folder: string): Promise<Manifest | undefined> {
  const path = join(folder, MANIFEST_FILE);
  try {
    return decodeManifest(await readFile(path), path);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

async function synced(path: string, contents?: Uint8Array): Promise<void> {
  const file = await open(path, contents ? 'w' : 'r');
  try {
    if (contents) await file.writeFile(contents);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Replaces the manifest at once and durably. Calls must not overlap. */
export async function writeManifestFile(folder: string, manifest: Manifest): Promise<void> {
  const path = join(folder, MANIFEST_FILE);
  await synced(`${path}.new`, encodeManifest(manifest));
  await rename(`${path}.new`, path);
  // Windows cannot sync a folder, and has no need to.
  if (process.platform !== 'win32') await synced(folder);
}
