/** Documents whose files are no longer where they were: pruning them, and noticing that they have moved. */
import { basename, dirname, resolve, sep } from 'node:path';
import type { Engine } from '../../common/api/engine.js';
import { TrikeyError } from '../../common/api/errors.js';
import type { DocumentInfo } from '../../common/api/types.js';
import { count, shownId } from './terminal.js';

/** The whole index is listed to notice a move, so a small addition to a large one is not checked. */
const MOST_LISTED = { documents: 100_000, timesAdded: 20 };
const MOST_PLACES = 10;

const loadNames = () => import('../../inputs/names.js');

function isUnder(source: string | undefined, paths: string[]): source is string {
  const roots = paths.map((path) => resolve(path));
  return roots.some((root) => source === root || source?.startsWith(root.endsWith(sep) ? root : root + sep));
}

export async function vanishedAmong(paths: string[]): Promise<string[]> {
  const { isSourceGone } = await loadNames();
  return paths.filter((path) => path !== '-' && path !== '' && isSourceGone(resolve(path)));
}

/** A path that neither exists nor ever had a document is a slip of the hand. */
export async function checkVanished(engine: Engine, vanished: string[]): Promise<void> {
  let unknown = vanished;
  if (unknown.length === 0) return;
  for await (const { source } of engine.documents()) {
    unknown = unknown.filter((path) => !isUnder(source, [path]));
    if (unknown.length === 0) return;
  }
  throw new TrikeyError('not-found', `no such file or folder, and no document from it: ${unknown[0]}`);
}

/** Deletes the documents from under `paths` whose files no longer exist. Others may be on a disk that is not mounted. */
export async function prune(engine: Engine, paths: string[]): Promise<number> {
  const { isSourceGone } = await loadNames();
  const ids: string[] = [];
  let last = { source: undefined as string | undefined, isGone: false };
  for await (const { id, source } of engine.documents()) {
    if (source !== last.source) last = { source, isGone: isUnder(source, paths) && isSourceGone(source) };
    if (last.isGone) ids.push(id);
  }
  return ids.length === 0 ? 0 : (await engine.delete(ids)).deleted;
}

function quoted(word: string): string {
  return /^[\p{L}\p{N}_./:=@,+-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Warns, with the command that mends it, if files under `paths` have the text of documents whose files are gone. */
export async function noticeMoved(
  engine: Engine,
  paths: string[],
  added: number,
  hasPruned: boolean,
): Promise<string[]> {
  const { isSourceGone } = await loadNames();
  const most = Math.max(MOST_LISTED.documents, MOST_LISTED.timesAdded * added);
  const files: (DocumentInfo & { source: string })[] = [];
  let listed = 0;
  for await (const { id, words, rank, source, checksum } of engine.documents()) {
    if (++listed > most) return [];
    if (source !== undefined && words > 0 && id.startsWith(source)) files.push({ id, words, rank, source, checksum });
  }
  // Format 1 kept no checksums, so its documents go by their names.
  const keyOf = ({ id, words }: DocumentInfo, checksum?: number): string => `${words} ${checksum ?? basename(id)}`;
  const sources = new Map<string, Set<string>>();
  for (const file of files.filter(({ source }) => isUnder(source, paths))) {
    for (const key of [keyOf(file), keyOf(file, file.checksum)])
      sources.set(key, (sources.get(key) ?? new Set()).add(file.source));
  }
  const moved = files.filter((file) => {
    const twins = [...(sources.get(keyOf(file, file.checksum)) ?? [])].filter((twin) => twin !== file.source);
    return twins.length > 0 && isSourceGone(file.source) && twins.some((twin) => !isSourceGone(twin));
  });
  if (moved.length === 0) return [];

  const places = new Set<string>();
  for (let { source: place } of moved.filter(({ source }) => !isUnder(source, paths))) {
    while (isSourceGone(dirname(place))) place = dirname(place);
    places.add(place);
  }
  const named = places.size > MOST_PLACES ? new Set([...places].map(dirname)) : places;
  const command = ['trikey', ...process.argv.slice(2), ...named, ...(hasPruned ? [] : ['--prune'])]
    .map(quoted)
    .join(' ');
  return [
    `new files have the same text as ${count(moved.length, 'document')} whose files are gone, such as ${shownId(moved[0].id)}, ` +
      `so that text now counts twice; if they were moved, run: ${command}`,
  ];
}
