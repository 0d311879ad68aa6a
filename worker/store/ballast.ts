/**
 * LevelDB must write to open: it turns its log into a table. So while a store is being written, a file of zeros holds
 * room for that, and is given up when the disk fills. A closed store keeps a little, in case something else fills it.
 */
import { rm, statfs, truncate, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

const BALLAST_FILE = 'trikey.ballast';
/** Two logs, each of a write buffer and a large write. */
const MAX_BYTES = 24 * 2 ** 20;
/** What an open writes when the logs are empty. */
const MIN_BYTES = 2 ** 17;

export class Ballast {
  private readonly path: string;
  private readonly folder: string;
  private bytes = 0;
  private written = 0;

  constructor(folder: string) {
    this.folder = folder;
    this.path = join(folder, BALLAST_FILE);
  }

  /** Grows with what has been written, so that a small index pays little for it. */
  async cover(comingBytes: number): Promise<void> {
    this.written += comingBytes;
    const wanted = Math.min(MAX_BYTES, this.written + MIN_BYTES);
    if (this.bytes >= wanted) return;
    const { bavail, bsize } = await statfs(this.folder);
    const more = Math.min(MAX_BYTES - this.bytes, Math.max(wanted - this.bytes, this.bytes), (bavail * bsize) / 2);
    try {
      await writeFile(this.path, Buffer.alloc(Math.floor(more)), { flag: 'a' });
      this.bytes += Math.floor(more);
    } catch {
      // A quota does not show in the free space. What room is left goes to the write itself, which may well fit.
      await truncate(this.path, this.bytes).catch(() => undefined);
    }
  }

  /** For a store whose logs are flushed. On a disk that is full or read-only it keeps what it can. */
  async shrink(): Promise<void> {
    await writeFile(this.path, Buffer.alloc(MIN_BYTES)).catch(() => undefined);
  }

  async drop(): Promise<void> {
    this.bytes = this.written = 0;
    await rm(this.path, { force: true });
  }
}
