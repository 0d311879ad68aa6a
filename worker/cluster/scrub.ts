/**
 * LevelDB does not check what it compacts, and aborts the process when damage has put keys out of order. So before a
 * worker repairs anything, each of LevelDB's own blocks that fails LevelDB's checksum is made an empty one. What it held
 * is then missing, and is copied from a replica like any other loss.
 *
 *     trailer = compression:u8 maskedCrc32c:u32    after each block; the rest of the layout is in `level-files.ts`
 */
import { open, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import crc32c from 'crc-32/crc32c.js';
import { ByteReader } from '../../common/format/bytes.js';
import { indexHandleOf, tablesIn, valuesOf } from '../store/level-files.js';
import { STORE_FOLDERS } from '../store/part-store.js';

const TRAILER_BYTES = 5;

function checksumOf(block: Uint8Array): number {
  const crc = crc32c.buf(block);
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0;
}

/** Empties a damaged block in memory, and returns where the bytes that it changed start. */
function emptyIfDamaged(table: Buffer, handle: ByteReader): number[] {
  const start = handle.varint();
  const end = start + handle.varint();
  if (start < 0 || end < start + 4 || end + TRAILER_BYTES > table.length) return [];
  if (checksumOf(table.subarray(start, end + 1)) === table.readUInt32LE(end + 1)) return [];
  // No restarts, and no compression.
  table.fill(0, end - 4, end + 1);
  table.writeUInt32LE(checksumOf(table.subarray(start, end + 1)), end + 1);
  return [end - 4];
}

async function scrubTable(path: string): Promise<void> {
  // A compaction may have removed the table since it was listed.
  const table = await readFile(path).catch(() => undefined);
  const index = table && indexHandleOf(table);
  if (!table || index === undefined) return;
  let changes = emptyIfDamaged(table, new ByteReader(table, index));
  if (changes.length === 0) {
    const handles = valuesOf(table, new ByteReader(table, index)) ?? [];
    changes = handles.flatMap((handle) => emptyIfDamaged(table, new ByteReader(table, handle)));
  }
  const file = changes.length > 0 ? await open(path, 'r+').catch(() => undefined) : undefined;
  try {
    for (const at of changes) await file?.write(table, at, 4 + TRAILER_BYTES, at);
  } finally {
    await file?.close();
  }
}

/** Reads all that the worker's folder holds. */
export async function scrubStores(folder: string, signal?: AbortSignal): Promise<void> {
  for (const store of STORE_FOLDERS.map((name) => join(folder, name))) {
    for (const name of await tablesIn(store)) if (!signal?.aborted) await scrubTable(join(store, name));
  }
}
