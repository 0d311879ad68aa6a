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
import { collectGarbage } from '../../common/runtime/garbage.js';
import { Ballast } from './ballast.js';
import { blockKey, flush, type Level, lastExtent } from './extents.js';
import { clearGaps, compactGaps, MOST_MAPPED, TABLE_BYTES } from './gaps.js';
import { checkCurrent, malformedTables } from './level-files.js';
import { acquire, release } from './lock.js';

export const STORE_FOLDERS = ['trikey.catalog', 'trikey.blocks'];
const EXTENT_BYTES = 6;
/**
 * A table is this, or one write if that is larger. The tables that a merge reads stay mapped, so those of small parts are
 * small. A large part gets larger ones, so that searches have fewer to keep open.
 */
const WRITE_BUFFER_BYTES = 3 * 2 ** 20;
const LARGE_WRITE_BYTES = 4 * TABLE_BYTES;

/** LevelDB's copy of a batch stays until the batch is collected as garbage, and V8 does not know its size. */
const COLLECTED_AFTER_BYTES = 48 * 2 ** 20;

/** Searches come back to their tables, so all of a large index's may stay open. */
const OPEN_TABLES = 1000;

interface PendingWrite {
  directory: Directory;
  blocks: Uint8Array[];
}

function level(path: string): Level {
  // Blocks are compressed already.
  return new ClassicLevel(path, {
    valueEncoding: 'buffer',
    compression: false,
    writeBufferSize: WRITE_BUFFER_BYTES,
    maxOpenFiles: OPEN_TABLES,
  });
}

function storeError(folder: string, error: unknown): TrikeyError {
  if (error instanceof TrikeyError) return error;
  const cause = messageOf(error instanceof Error && error.cause ? error.cause : error);
  if (/no space left|quota exceeded|file too large/i.test(cause)) {
    return new TrikeyError('io', `the disk that holds ${folder} is full (${cause}); the last commit is intact`);
  }
  if (/permission denied|read-only file system|operation not permitted/i.test(cause)) {
    const mend =
      'copy the index to a folder that you can write to, or have its owner run "trikey serve" and use `connect`';
    return new TrikeyError('io', `${folder} cannot be written to (${cause}), and even a search needs that; ${mend}`);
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
  private readonly ballast: Ballast;
  private readonly extents = new Map<string, number>();
  private readonly changes = pLimit(1);
  /** The writes that will share the next sync. */
  private group: { writes: PendingWrite[]; synced: Promise<void> } | undefined;
  /** Unknown until the first change, and after a failed one. */
  private nextExtent: number | undefined;
  /** Extents of parts that were replaced, which is done when they are damaged. The tables that hold them must go. */
  private readonly replaced: number[] = [];
  /** The compaction under way, and whether parts were removed meanwhile. */
  private compacting: Promise<void> | undefined;
  private isReclaimDue = false;
  /** Where freeing is to go on, if it has stopped short. */
  private reclaimFrom: number | undefined;
  private isClosing = false;
  private reopening: Promise<void> | undefined;
  private failed = false;
  private readOnce = 0;
  private uncollected = 0;

  private constructor(folder: string) {
    this.folder = folder;
    this.ballast = new Ballast(folder);
  }

  /** Fails as `locked` if another has it open. `owner` is what a process that finds the store locked is told about this one. */
  static async open(folder: string, owner: string): Promise<PartStore> {
    try {
      await mkdir(folder, { recursive: true });
      const store = new PartStore(await realpath(folder));
      await acquire(store.folder, owner, () => store.openLevels());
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
    return ids.map((id) => this.block(id));
  }

  readBlockNow(id: BlockId): Uint8Array | undefined {
    return this.reopening ? undefined : this.block(id);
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
        await this.catalog.batch(parts.map((id) => ({ type: 'del', key: partName(id) })));
        for (const id of parts) this.extents.delete(partName(id));
        await this.reclaim();
      }),
    );
  }

  /** Hears that so many bytes have been read that will not be needed again. Only opening the store anew closes their tables. */
  async noteReadOnce(bytes: number): Promise<void> {
    this.readOnce += bytes;
    if (this.readOnce < MOST_MAPPED) return;
    this.readOnce = 0;
    const reopenBlocks = async (): Promise<void> => {
      await this.blocks.close();
      // Searches must go on if the disk has just filled.
      await this.blocks.open().catch(() => this.ballast.drop().then(() => this.blocks.open()));
    };
    await this.changes(() => this.change(() => this.whileReadsWait(reopenBlocks)));
  }

  close(): Promise<void> {
    const closeLevels = async (): Promise<void> => {
      this.isClosing = true;
      await this.compacting;
      if (this.nextExtent !== undefined) {
        this.reclaimFrom = undefined;
        do {
          // A failure leaves only room unreclaimed.
          await this.reclaim().catch(() => undefined);
          await this.compacting;
        } while (this.reclaimFrom !== undefined);
        // So that the next process does not start by replaying the logs.
        await Promise.all([this.blocks, this.catalog].map(flush));
        this.nextExtent = undefined;
      }
      await this.ballast.shrink();
      await this.closeLevels();
    };
    return this.changes(() => release(this.folder, closeLevels));
  }

  private async openLevels(): Promise<void> {
    const [catalog, blocks] = STORE_FOLDERS.map((name) => join(this.folder, name));
    await Promise.all([catalog, blocks].map(checkCurrent));
    // The catalog is small enough to check at every open. The blocks are left to `checkTables`.
    const [problem] = await malformedTables(catalog);
    if (problem) throw new TrikeyError('corrupt', problem);
    this.catalog = level(catalog);
    await this.catalog.open().catch(async (error) => {
      // The last process has left its ballast for this.
      if (storeError(this.folder, error).message.includes('is full')) await this.ballast.drop();
      await this.catalog.open();
    });
    try {
      await this.ballast.drop();
      this.blocks = level(blocks);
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

  private block(id: BlockId): Uint8Array {
    return checkBlock(id, this.get(this.blocks, blockKey(this.extentOf(id), id.block), id));
  }

  private entry(id: PartId): Buffer {
    const entry = this.get(this.catalog, partName(id), id);
    if (!entry || entry.length < EXTENT_BYTES) throw damaged({ segment: id.segment, file: id.file }, 'is missing');
    this.extents.set(partName(id), entry.readUIntLE(0, EXTENT_BYTES));
    return entry;
  }

  private extentOf(id: PartId): number {
    const name = partName(id);
    if (!this.extents.has(name)) this.entry(id);
    return this.extents.get(name) as number;
  }

  /** The extents of those of `parts` that are here. Every change starts with all extents known. */
  private extentsOf(parts: PartId[]): number[] {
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
    await this.whileReadsWait(() => this.closeLevels().then(() => this.openLevels()));
    this.failed = false;
  }

  private async whileReadsWait(reopen: () => Promise<void>): Promise<void> {
    await this.compacting;
    const reopened = reopen();
    this.reopening = reopened.catch(() => undefined).finally(() => (this.reopening = undefined));
    await reopened;
  }

  /** Learns every part's extent. A crash may have left blocks after the last, which are then a gap like any other. */
  private async recover(): Promise<void> {
    let last = await lastExtent(this.blocks);
    for await (const [name, entry] of this.catalog.iterator()) {
      const extent = entry.length < EXTENT_BYTES ? -1 : entry.readUIntLE(0, EXTENT_BYTES);
      this.extents.set(name, extent);
      last = Math.max(last, extent);
    }
    this.nextExtent = last + 1;
  }

  private async writeGroup(writes: PendingWrite[]): Promise<void> {
    const replaced = this.extentsOf(writes.map(({ directory }) => directory.id));
    const first = this.nextExtent as number;
    this.nextExtent = first + writes.length;
    const coming = writes.flatMap(({ blocks }) => blocks).reduce((sum, block) => sum + block.length + 32, 0);
    await this.ballast.cover(coming);

    // Every batch is synced: LevelDB does not sync a log that it has moved on from.
    const batchBytes = coming < LARGE_WRITE_BYTES ? WRITE_BUFFER_BYTES : TABLE_BYTES;
    let batch = this.blocks.batch();
    let bytes = 0;
    for (const [i, { blocks }] of writes.entries()) {
      for (let block = 0; block < blocks.length; block++) {
        batch.put(blockKey(first + i, block), blocks[block] as Buffer);
        bytes += blocks[block].length;
        if (bytes < batchBytes) continue;
        await batch.write({ sync: true });
        batch = this.blocks.batch();
        bytes = 0;
      }
    }
    await batch.write({ sync: true });
    this.uncollected += coming;
    if (this.uncollected >= COLLECTED_AFTER_BYTES) {
      this.uncollected = 0;
      collectGarbage();
    }

    const entries = writes.map(({ directory }, i) => {
      const value = Buffer.concat([Buffer.alloc(EXTENT_BYTES), directory.bytes]);
      value.writeUIntLE(first + i, 0, EXTENT_BYTES);
      return { type: 'put' as const, key: partName(directory.id), value };
    });
    await this.catalog.batch(entries, { sync: true });
    for (const [i, { key }] of entries.entries()) this.extents.set(key, first + i);
    if (this.replaced.push(...replaced) > 0) await this.reclaim();
  }

  /** Runs as a change, but leaves the compaction to go on behind later ones. */
  private async reclaim(): Promise<void> {
    const { isClosing, reclaimFrom } = this;
    if (this.compacting || reclaimFrom === undefined) this.isReclaimDue = this.compacting !== undefined;
    if (this.compacting || this.nextExtent === undefined) return;
    const live = [...this.extents.values()];
    const damaged = this.replaced.splice(0);
    this.reclaimFrom = undefined;
    const first = damaged.length > 0 ? 0 : (reclaimFrom ?? 0);
    const { cleared, rest } = await clearGaps(this.blocks, { live, end: this.nextExtent, damaged, isClosing, first });
    if (rest !== undefined) this.replaced.push(...damaged.filter((extent) => extent >= rest));
    // A failure here also fails the next write, which reports it.
    const compacted = compactGaps(this.blocks, cleared).then(
      () => rest,
      () => undefined,
    );
    this.compacting = compacted.then((from) => {
      this.compacting = undefined;
      this.reclaimFrom = from;
      if ((this.isReclaimDue || from !== undefined) && !this.isClosing)
        this.changes(() => (this.isClosing ? undefined : this.reclaim())).catch(() => undefined);
    });
  }
}
