/**
 * Finds the damage to LevelDB's own files that it would not report: it answers a missing CURRENT by deleting every
 * table, and a key under eight bytes long by aborting the process.
 *
 *     table  = (block trailer:5)* footer:48
 *     footer = handle handle padding magic:8      the second is that of the block that lists the data blocks
 *     handle = offset:varint length:varint
 *     block  = entry* restart:u32* restarts:u32   a restart is the offset of an entry that shares nothing
 *     entry  = shared:varint unshared:varint valueLength:varint keySuffix value
 */
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { TrikeyError } from '../../common/api/errors.js';
import { ByteReader } from '../../common/format/bytes.js';

const FOOTER_BYTES = 48;
const MAGIC = '57fb808b247547db';
const MIN_KEY_BYTES = 8;

function namesIn(store: string): Promise<string[]> {
  return readdir(store).catch(() => []);
}

/** Where each value starts in the block whose handle is at `handle`, or undefined if the block is malformed. */
export function valuesOf(table: Buffer, handle: ByteReader): number[] | undefined {
  const start = handle.varint();
  const end = start + handle.varint();
  if (start < 0 || end < start + 4 || end > table.length) return undefined;
  const entriesEnd = end - 4 - 4 * table.readUInt32LE(end - 4);
  const values: number[] = [];
  const reader = new ByteReader(table, start);
  let restart = entriesEnd;
  if (entriesEnd === end - 4) return values;
  while (reader.at < entriesEnd) {
    const isRestart = restart < end - 4 && reader.at === start + table.readUInt32LE(restart);
    const [shared, unshared, valueLength] = [reader.varint(), reader.varint(), reader.varint()];
    if (shared + unshared < MIN_KEY_BYTES || unshared < 0 || valueLength < 0 || (isRestart && shared !== 0))
      return undefined;
    if (isRestart) restart += 4;
    values.push(reader.at + unshared);
    reader.at += unshared + valueLength;
  }
  return reader.at === entriesEnd && restart === end - 4 ? values : undefined;
}

/** Where the handle of the block that lists the data blocks is. */
export function indexHandleOf(table: Buffer): number | undefined {
  // A table without a footer is either one that a crash cut short and nothing uses, or one that LevelDB reports.
  if (table.length < FOOTER_BYTES || table.toString('hex', table.length - 8) !== MAGIC) return undefined;
  const footer = new ByteReader(table, table.length - FOOTER_BYTES);
  footer.varint();
  footer.varint();
  return footer.at;
}

function isMalformed(table: Buffer): boolean {
  const index = indexHandleOf(table);
  if (index === undefined) return false;
  return !valuesOf(table, new ByteReader(table, index))?.every((handle) =>
    valuesOf(table, new ByteReader(table, handle)),
  );
}

export async function tablesIn(store: string): Promise<string[]> {
  return (await namesIn(store)).filter((name) => name.endsWith('.ldb'));
}

/** One line for each table that LevelDB cannot safely read. It reads the whole store. */
export async function malformedTables(store: string): Promise<string[]> {
  const problems: string[] = [];
  for (const name of await tablesIn(store)) {
    // A compaction may have removed the table since it was listed.
    const table = await readFile(join(store, name)).catch(() => undefined);
    if (table && isMalformed(table)) problems.push(`the store in ${store} is damaged: its table ${name} is malformed`);
  }
  return problems;
}

export async function checkCurrent(store: string): Promise<void> {
  const names = await namesIn(store);
  if (names.includes('CURRENT') || !names.some((name) => /\.(ldb|log)$/.test(name))) return;
  throw new TrikeyError('corrupt', `the store in ${store} is damaged: its file CURRENT is missing`);
}
