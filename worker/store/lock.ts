/** One process holds a store. LevelDB's own lock decides which; this file lets the others say who it is. */
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, TrikeyError, toTrikeyError } from '../../common/api/errors.js';

/** A process that did not close the store has left it behind. */
export const OWNER_FILE = 'trikey.holder';
const WAIT_MS = 3000;
const RETRY_MS = 50;

/** A second open in one process would fail, and on failing release the first one's lock, so it is never tried. */
const heldHere = new Set<string>();

export async function describeOwner(folder: string): Promise<string> {
  if (heldHere.has(folder)) return 'this process, where it is still open';
  return (await readFile(join(folder, OWNER_FILE), 'utf8').catch(() => '')) || 'another process';
}

async function tryOpen(folder: string, open: () => Promise<void>): Promise<boolean> {
  if (heldHere.has(folder)) return false;
  heldHere.add(folder);
  try {
    await open();
    return true;
  } catch (error) {
    heldHere.delete(folder);
    if (error instanceof Error && codeOf(error.cause) === 'LEVEL_LOCKED') return false;
    throw error;
  }
}

/** Tries `open` again for a while, as long as it fails as `locked`. */
export async function whenUnlocked<T>(open: () => Promise<T>): Promise<T> {
  for (const deadline = performance.now() + WAIT_MS; ; await sleep(RETRY_MS)) {
    try {
      return await open();
    } catch (error) {
      if (toTrikeyError(error).kind !== 'locked' || performance.now() > deadline) throw error;
    }
  }
}

/** `open` takes LevelDB's lock. `folder` is a real path. `owner` is what this process is doing. */
export async function acquire(folder: string, owner: string, open: () => Promise<void>): Promise<void> {
  if (!(await tryOpen(folder, open))) {
    throw new TrikeyError(
      'locked',
      `the index in ${folder} is held by ${await describeOwner(folder)}; ` +
        'to change an index from several places at once, keep "trikey serve" running on it',
    );
  }
  // Only a courtesy: a full disk must not stop a search.
  await writeFile(join(folder, OWNER_FILE), `process ${process.pid} (${owner})`).catch(() => undefined);
}

export async function release(folder: string, close: () => Promise<void>): Promise<void> {
  try {
    await rm(join(folder, OWNER_FILE), { force: true });
    await close();
  } finally {
    heldHere.delete(folder);
  }
}
