/** The keys of the store of blocks. An extent is the blocks of one part, numbered in the order of writing. */
import type { ClassicLevel } from 'classic-level';

export type Level = ClassicLevel<string, Buffer>;

/** After every key of both stores. */
export const LAST_KEY = '~';

/** Before the extent's first key, and after those of earlier extents. */
export function extentKey(extent: number): string {
  return extent.toString(16).padStart(12, '0');
}

export function blockKey(extent: number, block: number): string {
  return extentKey(extent) + block.toString(16).padStart(6, '0');
}

/** The last extent that has a block, whether or not a part leads to it; or −1. */
export async function lastExtent(blocks: Level): Promise<number> {
  const [key = ''] = await blocks.keys({ lt: LAST_KEY, reverse: true, limit: 1 }).all();
  return /^[0-9a-f]{18}$/.test(key) ? Number.parseInt(key.slice(0, 12), 16) : -1;
}

/** Turns the log into a table. */
export function flush(level: Level): Promise<void> {
  return level.compactRange(LAST_KEY, LAST_KEY);
}
