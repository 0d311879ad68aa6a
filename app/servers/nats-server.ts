/** Runs a private `nats-server` for a local cluster. */
import { type ChildProcess, spawn } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { delimiter, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { TrikeyError } from '../../common/api/errors.js';

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function findNatsServer(env = process.env): string {
  const given = env.TRIKEY_NATS_SERVER;
  if (given) {
    if (isExecutable(given)) return resolve(given);
    throw new TrikeyError(
      'not-found',
      `TRIKEY_NATS_SERVER is ${given}, which is not a program; set it to the path of nats-server`,
    );
  }
  const name = process.platform === 'win32' ? 'nats-server.exe' : 'nats-server';
  const folders = [...(env.PATH ?? '').split(delimiter).filter(Boolean), '/usr/sbin'];
  const found = folders.map((folder) => resolve(folder, name)).find(isExecutable);
  if (found) return found;
  throw new TrikeyError(
    'not-found',
    'a cluster needs nats-server; install it with "apt-get install nats-server" or "brew install nats-server", ' +
      'or set TRIKEY_NATS_SERVER to its path',
  );
}

/** NATS cannot notice that this process has been killed, so a small one that does, by its input closing, stops it. */
function stopWithThisProcess(server: ChildProcess): void {
  const script = `process.stdin.resume().on('close', () => process.kill(${server.pid}, 'SIGINT'))`;
  const guard = spawn(process.execPath, ['-e', script], { stdio: ['pipe', 'ignore', 'ignore'] });
  // The server works without its guard.
  guard.on('error', () => undefined);
  server.on('exit', () => guard.kill('SIGKILL'));
}

export interface NatsServer {
  child: ChildProcess;
  /** Resolves to its URL when it is ready. */
  url: Promise<string>;
}

/** It listens on loopback, and takes its token from a variable so that the token is in no file and no command line. */
export async function startNatsServer(program: string, folder: string, token: string, port = -1): Promise<NatsServer> {
  await mkdir(folder, { recursive: true });
  const config = join(folder, 'nats.conf');
  const lines = [
    `listen: "127.0.0.1:${port}"`,
    'jetstream { store_dir: "." }',
    'authorization { token: $TRIKEY_NATS_TOKEN }',
  ];
  await writeFile(config, `${lines.join('\n')}\n`);
  // The server reads a variable's value as configuration, so a string needs its quotes.
  const env = { ...process.env, TRIKEY_NATS_TOKEN: JSON.stringify(token) };
  const child = spawn(program, ['--config', 'nats.conf'], { cwd: folder, env, stdio: ['ignore', 'ignore', 'pipe'] });
  if (child.pid !== undefined) stopWithThisProcess(child);
  const url = new Promise<string>((ready, reject) => {
    let address = '';
    let last = '';
    createInterface({ input: child.stderr }).on('line', (line) => {
      last = line;
      address = /client connections on (\S+)/.exec(line)?.[1] ?? address;
      if (line.includes('Server is ready')) ready(`nats://${address}`);
    });
    child.on('error', reject);
    child.on('close', () => reject(new TrikeyError('io', `nats-server stopped: ${last}`)));
  });
  return { child, url };
}
