/**
 * A door is a socket through which other processes use an index that this one holds. It is in a folder that only this
 * user can enter, and is named for the index folder's inode. So it is found by any path to the index, however long, and a
 * copy of the index has none. Where a door cannot be made, as on Windows, the holder has the index to itself.
 */
import { once } from 'node:events';
import { lstat, mkdir, rm, stat } from 'node:fs/promises';
import { connect, createServer, type Socket } from 'node:net';
import type { Right } from '../../common/grpc/access.js';

/** Not TMPDIR, which can differ from one terminal to the next. */
const DOORS = '/tmp/trikey-';

/** Serves the connections that come through a door. */
export interface Host {
  admit(socket: Socket): void;
  /** Cancels the calls that still run after `graceMs`. */
  close(graceMs: number): Promise<void>;
}

export interface Door {
  path: string;
  /** Differs from one holder to the next. */
  id: string;
}

/** The path of a door, less its right. */
async function stemOf(folder: string): Promise<string> {
  const user = process.geteuid?.();
  if (user === undefined) throw new Error('this system has no such sockets');
  const doors = `${DOORS}${user}`;
  await mkdir(doors, { recursive: true, mode: 0o700 });
  const [own, index] = await Promise.all([lstat(doors), stat(folder, { bigint: true })]);
  if (!own.isDirectory() || own.uid !== user || (own.mode & 0o077) !== 0) throw new Error(`${doors} is not private`);
  return `${doors}/${index.dev}-${index.ino}.`;
}

/** For the process that has the folder's lock. `openHost` is called for the first guest. Returns what closes the door. */
export async function openDoor(folder: string, right: Right, openHost: () => Promise<Host>): Promise<Host['close']> {
  let host: Promise<Host> | undefined;
  const server = createServer({ pauseOnConnect: true }, (socket) => {
    // Guests do not keep this process alive. They take the index over when it has gone.
    socket.unref().on('error', () => undefined);
    host ??= openHost();
    host.then((ready) => ready.admit(socket.resume())).catch(() => socket.destroy());
  });
  server.on('error', () => undefined);
  try {
    const path = (await stemOf(folder)) + right;
    await rm(path, { force: true });
    await once(server.listen({ path, exclusive: true }).unref(), 'listening');
  } catch {
    return async () => undefined;
  }
  return async (graceMs) => {
    server.close();
    await host?.then((ready) => ready.close(graceMs)).catch(() => undefined);
  };
}

/** The door of the index's holder, if it has one that gives this right. */
export async function findDoor(folder: string, needed: Right): Promise<Door | undefined> {
  const stem = await stemOf(folder).catch(() => undefined);
  for (const right of stem ? new Set<Right>(['write', needed]) : []) {
    const path = stem + right;
    const made = await lstat(path, { bigint: true }).catch(() => undefined);
    if (!made) continue;
    // A holder that was killed has left its socket behind.
    const knock = connect(path);
    const isOpen = await once(knock, 'connect').then(
      () => true,
      () => false,
    );
    knock.destroy();
    if (isOpen) return { path, id: `${made.ino}/${made.ctimeNs}` };
  }
  return undefined;
}
