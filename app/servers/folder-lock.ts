import { realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { ClassicLevel } from 'classic-level';
import { acquire, release, whenUnlocked } from '../../worker/store/lock.js';

/** Holds a folder until the returned function is called. Node has no file locks, so an empty LevelDB store lends its. */
export async function acquireFolder(folder: string, owner: string): Promise<() => Promise<void>> {
  const path = await realpath(folder);
  let level: ClassicLevel;
  const open = (): Promise<void> => {
    level = new ClassicLevel(join(path, 'trikey.lock'));
    return level.open();
  };
  await whenUnlocked(() => acquire(path, owner, open));
  return () => release(path, () => level.close());
}
