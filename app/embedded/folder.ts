/** Decides whether a folder is an index, or may become one. */
import { readdir } from 'node:fs/promises';
import { codeOf, TrikeyError } from '../../common/api/errors.js';
import { MANIFEST_FILE, WORKER_FILE } from '../../common/manifest/file.js';

async function entriesOf(folder: string): Promise<string[]> {
  if (typeof folder !== 'string' || folder === '') {
    throw new TrikeyError('invalid', "the folder's path is missing or empty; give it as a string");
  }
  try {
    return await readdir(folder);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    if (codeOf(error) === 'ENOTDIR') throw new TrikeyError('invalid', `${folder} is a file, not an index folder`);
    throw error;
  }
}

/** What a crash can leave before the first manifest is written. */
const OWN_ENTRY = /^trikey\.(catalog|blocks|holder|ballast|manifest\.new)$/;

export async function checkIndexFolder(folder: string, create: boolean): Promise<void> {
  const entries = await entriesOf(folder);
  if (entries.includes(WORKER_FILE)) {
    throw new TrikeyError('conflict', `${folder} belongs to a cluster's worker; reach that index with \`connect\``);
  }
  if (entries.includes(MANIFEST_FILE)) return;
  if (!entries.every((entry) => OWN_ENTRY.test(entry))) {
    throw new TrikeyError(
      create ? 'conflict' : 'not-found',
      `${folder} is not a Trikey index${create ? ' and is not empty; choose a new or empty folder' : ''}`,
    );
  }
  if (!create && entries.length === 0) {
    throw new TrikeyError('not-found', `there is no index in ${folder}; make one with "trikey index PATH"`);
  }
}

export async function checkBackupFolder(folder: string): Promise<void> {
  if ((await entriesOf(folder)).includes(MANIFEST_FILE)) return;
  throw new TrikeyError('not-found', `there is no finished backup in ${folder}; make one with "trikey backup DIR"`);
}

export async function checkEmptyFolder(folder: string): Promise<void> {
  if ((await entriesOf(folder)).length === 0) return;
  throw new TrikeyError('conflict', `${folder} is not empty; a backup needs a new or empty folder`);
}
