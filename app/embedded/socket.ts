/**
 * The socket through which other processes use an index that this one owns. It is in a folder that only this user can
 * enter, and is named for the index folder's inode. So it is found by any path to the index, however long, and a copy
 * of the index has none. Where a socket cannot be made, as on Windows, the owner has the index to itself.
 */
import { once } from 'node:events';
import { lstat, mkdir, rm, stat } from 'node:fs/promises';
import { connect, createServer, type Socket } from 'node:net';
import type { Right } from '../../common/grpc/access.js';

/** Not TMPDIR, which can differ from one terminal to the next. */
const FOLDER_PREFIX = '/tmp/trikey-';

/** Serves the connections that come through a socket. */
export interface SocketServer {
  admit(connection: Socket): void;
  /** Cancels the calls that still run after `graceMs`. */
  close(graceMs: number): Promise<void>;
}

export interface OwnerSocket {
  path: string;
  /** Differs from one owner to the next. */
  id: string;
}

/** The path of a socket, less its right. */
async function stemOf(folder: string): Promise<string> {
  const user = process.geteuid?.();
  if (user === undefined) throw new Error('this system has no such sockets');
  const sockets = `${FOLDER_PREFIX}${user}`;
  await mkdir(sockets, { recursive: true, mode: 0o700 });
  const [own, index] = await Promise.all([lstat(sockets), stat(folder, { bigint: true })]);
  if (!own.isDirectory() || own.uid !== user || (own.mode & 0o077) !== 0) throw new Error(`${sockets} is not private`);
  return `${sockets}/${index.dev}-${index.ino}.`;
}

/** For the process that has the folder's lock. `openServer` is called for the first client. Returns what closes the socket. */
export async function openSocket(
  folder: string,
  right: Right,
  openServer: () => Promise<SocketServer>,
): Promise<SocketServer['close']> {
  let served: Promise<SocketServer> | undefined;
  const server = createServer({ pauseOnConnect: true }, (connection) => {
    // Clients do not keep this process alive. They take the index over when it has gone.
    connection.unref().on('error', () => undefined);
    served ??= openServer();
    served.then((ready) => ready.admit(connection.resume())).catch(() => connection.destroy());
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
    await served?.then((ready) => ready.close(graceMs)).catch(() => undefined);
  };
}

/** The socket of the index's owner, if it has one that gives this right. */
export async function findSocket(folder: string, needed: Right): Promise<OwnerSocket | undefined> {
  const stem = await stemOf(folder).catch(() => undefined);
  for (const right of stem ? new Set<Right>(['write', needed]) : []) {
    const path = stem + right;
    const made = await lstat(path, { bigint: true }).catch(() => undefined);
    if (!made) continue;
    // An owner that was killed has left its socket behind.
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
