/** `delete`, `compact`, `backup`, `restore` and `drain`. */
import { resolve } from 'node:path';
import type { Command } from 'commander';
import type { Engine } from '../../common/api/engine.js';
import { TrikeyError } from '../../common/api/errors.js';
import type { DeleteReport } from '../../common/api/types.js';
import { safe } from '../tables/printable.js';
import { addOptions, jsonOption, threadsOption } from './options.js';
import { type TargetFlags, targetOptions, withTarget } from './target.js';
import { count, json, print } from './terminal.js';

/** Results show a file's id relative to the current folder, so an id that is not found is tried as such a path. */
async function deleteIds(engine: Engine, ids: string[]): Promise<DeleteReport> {
  const asGiven = await engine.delete(ids);
  const paths = asGiven.missing.map((id) => resolve(id)).filter((path) => !ids.includes(path));
  if (paths.length === 0) return asGiven;
  const asPaths = await engine.delete(paths);
  const stillMissing = new Set([...asGiven.missing, ...asPaths.missing]);
  return {
    deleted: asGiven.deleted + asPaths.deleted,
    missing: asGiven.missing.filter((id) => stillMissing.has(resolve(id))),
  };
}

async function remove(ids: string[], flags: TargetFlags, command: Command): Promise<void> {
  const report = await withTarget(command, (engine) => deleteIds(engine, ids));
  await print(flags.json ? json(report) : `${count(report.deleted, 'document')} deleted`);
  if (report.missing.length > 0) {
    throw new TrikeyError(
      'not-found',
      `the index has no document ${report.missing.map((id) => JSON.stringify(id)).join(', ')}`,
    );
  }
}

async function compact(flags: TargetFlags, command: Command): Promise<void> {
  const report = await withTarget(command, (engine) => engine.compact());
  const { segmentsBefore, segmentsAfter, reclaimed } = report;
  const text = `${count(segmentsBefore, 'segment')} before, ${segmentsAfter} now; ${count(reclaimed, 'deleted document')} reclaimed`;
  await print(flags.json ? json(report) : text);
}

async function copy(folder: string, flags: TargetFlags, command: Command): Promise<void> {
  const { toSearchIndex } = await import('../library.js');
  const isRestore = command.name() === 'restore';
  // A mistyped backup is found before a new index is made for it.
  if (isRestore) await (await import('../embedded/folder.js')).checkBackupFolder(folder);
  await withTarget(command, (engine) => toSearchIndex(engine)[isRestore ? 'restore' : 'backup'](folder), isRestore);
  await print(
    flags.json ? json({ folder: resolve(folder) }) : `${isRestore ? 'Restored from' : 'Backed up to'} ${safe(folder)}`,
  );
}

async function drain(worker: string, flags: TargetFlags, command: Command): Promise<void> {
  await withTarget(command, (engine) => engine.drainWorker(worker));
  await print(flags.json ? json({ worker }) : `${safe(worker)} holds no index files now, and can be stopped`);
}

export function addUpkeepCommands(program: Command): void {
  const add = (usage: string, summary: string): Command =>
    addOptions(program.command(usage), [jsonOption(), ...targetOptions()]).description(summary);
  add('delete <id...>', "delete documents by id; a file's id is its path").action(remove);
  add('compact', 'merge segments and reclaim deleted documents').addOption(threadsOption()).action(compact);
  add('backup <dir>', 'write a consistent copy, which opens as an embedded index').action(copy);
  add('restore <dir>', 'load a backup into a new index or an empty cluster').action(copy);
  add('drain <worker>', "move a cluster worker's index files to the others").action(drain);
}
