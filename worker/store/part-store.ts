/**
 * A worker's parts, in two LevelDB stores.
 *
 *     blocks:   hex(extent) hex(block) → block
 *     catalog:  segment "/" file       → extent:u48 directory
 *
 * Each part written gets the next extent number, so keys in `blocks` only ever rise and LevelDB's compactions move
 * tables instead of rewriting them. A part exists once its catalog entry does, which is written after its blocks are
 * synced. LevelDB does not check what it reads, so every block is checked here against its directory.
 */
import { mkdir, realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { ClassicLevel } from 'classic-level';
import pLimit from 'p-limit';
import { messageOf, TrikeyError } from '../../common/api/errors.js';
import {
  type BlockId,
  checkBlock,
  Directory,
  damaged,
  type PartId,
  partName,
  splitPart,
} from '../../common/format/directory.js';
import type { PartReader } from '../../common/read/parts.js';
import { Ballast } from './ballast.js';
import { checkCurrent, malformedTables } from './level-files.js';
import { acquire, release } from './lock.js';

type Level = ClassicLevel<string, Buffer>;

export const STORE_FOLDERS = ['trikey.catalog', 'trikey.blocks'];
const EXTENT_BYTES = 6;
const MAX_RECENT_BYTES = 8 * 2 ** 20;
const WRITE_BATCH_BYTES = 4 * 2 ** 20;
/** After every key of both stores. */
const LAST_KEY = '~';

/**
 * LevelDB maps each table that it has open, and the pages read count as the process's memory until the table is closed.
 * Searches come back to their tables. A merge reads each once, so it keeps the fewest that LevelDB allows.
 */
const OPEN_TABLES = { searching: 1000, building: 74 };
export type StoreUse = keyof typeof OPEN_TABLES;

interface PendingWrite {
  directory: Directory;
  blocks: Uint8Array[];
}

function extentKey(extent: number): string {
  return extent.toString(16).padStart(12, '0');
}

function blockKey(extent: string, block: number): string {
  return extent + block.toString(16).padStart(6, '0');
}

function level(path: string, maxOpenFiles: number): Level {
  // Blocks are compressed already.
  return new ClassicLevel(path, {
    valueEncoding: 'buffer',
    compression: false,
    writeBufferSize: 8 * 2 ** 20,
    maxOpenFiles,
  });
}

function storeError(folder: string, error: unknown): TrikeyError {
  if (error instanceof TrikeyError) return error;
  const cause = messageOf(error instanceof Error && error.cause ? error.cause : error);
  if (/no space left|quota exceeded|file too large/i.test(cause)) {
    return new TrikeyError('io', `the disk that holds ${folder} is full (${cause}); the last commit is intact`);
  }
  const isDamage = /corruption|^IO error: .*(no such file|not a directory)/is.test(cause);
  return new TrikeyError(
    isDamage ? 'corrupt' : 'io',
    `the store in ${folder} ${isDamage ? 'is damaged' : 'failed'}: ${cause}`,
  );
}

export class PartStore implements PartReader {
  readonly folder: string;
  private catalog!: Level;
  private blocks!: Level;
  private readonly openTables: number;
  private readonly ballast: Ballast;
  private readonly extents = new Map<string, string>();
  private readonly changes = pLimit(1);
  private readonly compactions = pLimit(1);
  /** The writes that will share the next sync. */
  private group: { writes: PendingWrite[]; synced: Promise<void> } | undefined;
  /** Unknown until the first change, and after a failed one. */
  private nextExtent: number | undefined;
  /** The last extents written. A compaction costs more than a small commit, so these are reclaimed many at a time. */
  private recent = { firstExtent: LAST_KEY, bytes: 0 };
  /** The ends of the ranges of extents that are cleared, and not yet reclaimed. */
  private readonly cleared: string[] = [];
  private reopening: Promise<void> | undefined;
  private failed = false;

  private constructor(folder: string, openTables: number) {
    this.folder = folder;
    this.openTables = openTables;
    this.ballast = new Ballast(folder);
  }

  /** `holder` is what a process that finds the store locked is told about this one. */
  static async open(folder: string, holder: string, use: StoreUse = 'searching'): Promise<PartStore> {
    try {
      await mkdir(folder, { recursive: true });
      const store = new PartStore(await realpath(folder), OPEN_TABLES[use]);
      await acquire(store.folder, holder, () => store.openLevels());
      return store;
    } catch (error) {
      throw storeError(folder, error);
    }
  }

  async readDirectories(parts: PartId[]): Promise<Directory[]> {
    if (this.reopening) await this.reopening;
    return parts.map((id) => new Directory(id, this.entry(id).subarray(EXTENT_BYTES)));
  }

  async readBlocks(ids: BlockId[]): Promise<Uint8Array[]> {
    if (this.reopening) await this.reopening;
    return ids.map((id) => checkBlock(id, this.get(this.blocks, blockKey(this.extentOf(id), id.block), id)));
  }

  async list(): Promise<PartId[]> {
    if (this.reopening) await this.reopening;
    const names = await this.catalog
      .keys()
      .all()
      .catch((error) => Promise.reject(storeError(this.folder, error)));
    return names.map((name) => ({ segment: name.split('/')[0], file: Number(name.split('/')[1]) }));
  }

  /** The tables of blocks that are too damaged to be read without aborting the process. */
  checkTables(): Promise<string[]> {
    return malformedTables(join(this.folder, STORE_FOLDERS[1]));
  }

  /** Stores a part, in place of any copy already here, and resolves once it is synced. */
  async write(id: PartId, part: Uint8Array): Promise<void> {
    const write = splitPart(id, part);
    if (!this.group) {
      const writes: PendingWrite[] = [];
      const synced = this.changes(() => {
        this.group = undefined;
        return this.change(() => this.writeGroup(writes));
      });
      this.group = { writes, synced };
    }
    this.group.writes.push(write);
    await this.group.synced;
  }

  async remove(parts: PartId[]): Promise<void> {
    if (parts.length === 0) return;
    await this.changes(() =>
      this.change(async () => {
        await this.clear(this.extentsOf(parts));
        await this.catalog.batch(parts.map((id) => ({ type: 'del', key: partName(id) })));
        for (const id of parts) this.extents.delete(partName(id));
      }),
    );
  }

  async close(): Promise<void> {
    await this.changes(() => undefined);
    this.reclaim();
    await this.compactions(() => undefined);
    await release(this.folder, async () => {
      if (this.nextExtent !== undefined) {
        // Flushes the logs, so that the next process does not start by replaying them.
        await Promise.all([this.blocks, this.catalog].map((db) => db.compactRange(LAST_KEY, LAST_KEY)));
      }
      await this.ballast.shrink();
      await this.closeLevels();
    });
  }

  private async openLevels(): Promise<void> {
    const [catalog, blocks] = STORE_FOLDERS.map((name) => join(this.folder, name));
    await Promise.all([catalog, blocks].map(checkCurrent));
    // The catalog is small enough to check at every open. The blocks are left to `checkTables`.
    const [problem] = await malformedTables(catalog);
    if (problem) throw new TrikeyError('corrupt', problem);
    this.catalog = level(catalog, this.openTables);
    await this.catalog.open().catch(async (error) => {
      // The last process has left its ballast for this.
      if (storeError(this.folder, error).message.includes('is full')) await this.ballast.drop();
      await this.catalog.open();
    });
    try {
      await this.ballast.drop();
      this.blocks = level(blocks, this.openTables);
      await this.blocks.open();
    } catch (error) {
      await this.catalog.close();
      throw error;
    }
  }

  private async closeLevels(): Promise<void> {
    await this.blocks.close();
    await this.catalog.close();
  }

  private get(db: Level, key: string, id: PartId | BlockId): Buffer | undefined {
    try {
      return db.getSync(key);
    } catch (error) {
      if (db.status !== 'open') throw new TrikeyError('unavailable', `the store in ${this.folder} is closed`);
      throw damaged(id, `cannot be read: ${messageOf(error)}`);
    }
  }

  private entry(id: PartId): Buffer {
    const entry = this.get(this.catalog, partName(id), id);
    if (!entry || entry.length < EXTENT_BYTES) throw damaged({ segment: id.segment, file: id.file }, 'is missing');
    this.extents.set(partName(id), extentKey(entry.readUIntLE(0, EXTENT_BYTES)));
    return entry;
  }

  private extentOf(id: PartId): string {
    const name = partName(id);
    if (!this.extents.has(name)) this.entry(id);
    return this.extents.get(name) as string;
  }

  /** The extents of those of `parts` that are here. Every change starts with all extents known. */
  private extentsOf(parts: PartId[]): string[] {
    return parts.flatMap((id) => this.extents.get(partName(id)) ?? []);
  }

  private async change(work: () => Promise<void>): Promise<void> {
    try {
      if (this.failed) await this.reopen();
      if (this.nextExtent === undefined) await this.recover();
      await work();
    } catch (error) {
      this.failed = true;
      this.nextExtent = undefined;
      await this.ballast.drop();
      throw storeError(this.folder, error);
    }
  }

  /** After a failed write LevelDB's log may end in half a record, and what was appended to that would be lost. */
  private async reopen(): Promise<void> {
    await this.compactions(() => undefined);
    const reopened = this.closeLevels().then(() => this.openLevels());
    this.reopening = reopened.catch(() => undefined).finally(() => (this.reopening = undefined));
    await reopened;
    this.failed = false;
  }

  /** Finds the last extent, and clears blocks after it, which a crash left without a catalog entry. */
  private async recover(): Promise<void> {
    let next = 0;
    for await (const [name, entry] of this.catalog.iterator()) {
      const extent = entry.length < EXTENT_BYTES ? -1 : entry.readUIntLE(0, EXTENT_BYTES);
      this.extents.set(name, extentKey(extent));
      next = Math.max(next, extent + 1);
    }
    await this.blocks.clear({ gte: extentKey(next) });
    this.nextExtent = next;
  }

  private async writeGroup(writes: PendingWrite[]): Promise<void> {
    const replaced = this.extentsOf(writes.map(({ directory }) => directory.id));
    const first = this.nextExtent as number;
    this.nextExtent = first + writes.length;
    const coming = writes.flatMap(({ blocks }) => blocks).reduce((sum, block) => sum + block.length + 32, 0);
    await this.ballast.cover(coming);

    // Every batch is synced: LevelDB does not sync a log that it has moved on from.
    let batch = this.blocks.batch();
    let bytes = 0;
    for (const [i, { blocks }] of writes.entries()) {
      for (let block = 0, extent = extentKey(first + i); block < blocks.length; block++) {
        batch.put(blockKey(extent, block), blocks[block] as Buffer);
        bytes += blocks[block].length;
        if (bytes < WRITE_BATCH_BYTES) continue;
        await batch.write({ sync: true });
        batch = this.blocks.batch();
        bytes = 0;
      }
    }
    await batch.write({ sync: true });

    const entries = writes.map(({ directory }, i) => {
      const value = Buffer.concat([Buffer.alloc(EXTENT_BYTES), directory.bytes]);
      value.writeUIntLE(first + i, 0, EXTENT_BYTES);
      return { type: 'put' as const, key: partName(directory.id), value };
    });
    await this.catalog.batch(entries, { sync: true });
    for (const [i, { key }] of entries.entries()) this.extents.set(key, extentKey(first + i));
    await this.clear(replaced);
    // A part is replaced when it is damaged, and the tables that held it must go.
    if (replaced.length > 0) this.reclaim();
    this.recent.bytes += coming;
    if (this.recent.bytes < MAX_RECENT_BYTES && this.recent.firstExtent !== LAST_KEY) return;
    this.recent = { firstExtent: extentKey(first + writes.length), bytes: 0 };
    this.reclaim();
  }

  private async clear(extents: string[]): Promise<void> {
    if (extents.length === 0) return;
    const sorted = extents.toSorted();
    for (let from = 0, to = 0; from < sorted.length; from = ++to) {
      while (sorted[to + 1] === extentKey(Number.parseInt(sorted[to], 16) + 1)) to++;
      await this.blocks.clear({ gte: sorted[from], lt: sorted[to] + LAST_KEY });
    }
    this.cleared.push(sorted[0], sorted[sorted.length - 1]);
    if (sorted[0] < this.recent.firstExtent) this.reclaim();
  }

  /** LevelDB would not reclaim the space of cleared extents by itself, since no later write falls in their range. */
  private reclaim(): void {
    const sorted = this.cleared.splice(0).sort();
    if (sorted.length === 0) return;
    const compacted = this.compactions(() => this.blocks.compactRange(sorted[0], sorted.at(-1) + LAST_KEY));
    // A failure here also fails the next write, which reports it.
    compacted.catch(() => undefined);
  }
}
