/**
 * A process that crashed may have died of damage, and the next would again. So the store is scrubbed after a crash, but
 * while it is served, since that reads all of it. Only crash after crash makes a worker scrub before it serves.
 */
import { existsSync } from 'node:fs';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { OWNER_FILE } from '../store/lock.js';
import { scrubStores } from './scrub.js';

/** Holds the number of crashes since the last whole scrub. */
const CRASHES_FILE = 'trikey.crashes';
const CRASHES_IN_A_LOOP = 3;

/** To be called before the store is opened. */
export async function countCrash(folder: string): Promise<void> {
  if (!existsSync(join(folder, OWNER_FILE))) return;
  const path = join(folder, CRASHES_FILE);
  const crashes = 1 + (Number(await readFile(path, 'utf8').catch(() => '')) || 0);
  // A full disk must not keep the worker from serving.
  await writeFile(path, `${crashes}`).catch(() => undefined);
  if (crashes >= CRASHES_IN_A_LOOP) await scrubIfCrashed(folder);
}

export async function scrubIfCrashed(folder: string, signal?: AbortSignal): Promise<void> {
  const path = join(folder, CRASHES_FILE);
  if (!existsSync(path)) return;
  await scrubStores(folder, signal);
  if (!signal?.aborted) await rm(path, { force: true });
}
