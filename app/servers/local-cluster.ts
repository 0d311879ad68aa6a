/** `trikey cluster`: NATS and every role as processes of this machine. */
import { type ChildProcess, fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, readdir } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { TrikeyError, toTrikeyError } from '../../common/api/errors.js';
import { checkInteger } from '../../common/api/limits.js';
import { flagOf } from '../../common/api/options.js';
import { applySettings, checkSameSettings, DEFAULT_SETTINGS, settingsOf } from '../../common/api/settings.js';
import type { IndexSettings } from '../../common/api/types.js';
import { readManifestFile } from '../../common/manifest/file.js';
import { createLogger, type Logger } from '../../common/telemetry/log.js';
import { usableCpus } from '../threads/cpus.js';
import { acquireFolder } from './folder-lock.js';
import { findNatsServer, startNatsServer } from './nats-server.js';
import { type ReadyLine, type ServerFlags, stopSignal } from './process.js';

export interface ClusterFlags extends Omit<ServerFlags, 'metricsPort'>, Partial<IndexSettings> {
  data: string;
  workers: number;
  replicas?: number;
  threads?: number;
  failureTimeoutMs: number;
  uploadIdleSeconds: number;
}

interface Child {
  role: string;
  name: string;
  process: ChildProcess;
  closed: Promise<unknown>;
  metrics: string | null;
}

/** `{ maxDistance: 7 }` as `['--max-distance', '7']`. */
function toArguments(flags: Record<string, string | number | boolean | undefined>): string[] {
  return Object.entries(flags).flatMap(([name, value]) => {
    const flag = flagOf(name);
    if (value === undefined || value === false) return [];
    return value === true ? [flag] : [flag, String(value)];
  });
}

/** Refuses a folder that holds anything else, and settings that the index in it does not have. */
async function checkData(flags: ClusterFlags, workers: string[], log: Logger): Promise<void> {
  await mkdir(flags.data, { recursive: true });
  const entries = await readdir(flags.data);
  if (!entries.every((entry) => /^(nats|worker-\d+|trikey\.(lock|holder)|lost\+found)$/.test(entry))) {
    throw new TrikeyError(
      'conflict',
      `${flags.data} is not a cluster's folder and is not empty; choose a new or empty one`,
    );
  }
  const folders = entries.filter((entry) => entry.startsWith('worker-'));
  const copies = await Promise.all(
    folders.map((entry) => readManifestFile(join(flags.data, entry)).catch(() => undefined)),
  );
  const [manifest] = copies.filter((copy) => copy !== undefined).sort((a, b) => b.version - a.version);
  if (!manifest?.layout) return;
  checkSameSettings(manifest.layout.settings, applySettings(manifest.layout.settings, flags));
  const absent = [...new Set(manifest.placement.flat())].filter((name) => !workers.includes(name));
  if (absent.length > 0)
    log.warn(`index files are placed on ${absent.join(', ')}, which --workers ${flags.workers} leaves out`);
}

class Launcher {
  readonly children: Child[] = [];
  private readonly flags: ClusterFlags;
  private readonly log: Logger;
  private readonly stopped: AbortSignal;
  /** Good for this run only, and known only to its processes. */
  private readonly secret = randomBytes(24).toString('hex');
  private natsUrl = '';

  constructor(flags: ClusterFlags, log: Logger, stopped: AbortSignal) {
    this.flags = flags;
    this.log = log;
    this.stopped = stopped;
  }

  async startNats(program: string): Promise<void> {
    const { child, url } = await startNatsServer(program, join(this.flags.data, 'nats'), this.secret);
    this.watch('nats', 'nats', child);
    this.natsUrl = await url;
  }

  /** Resolves to the role's address when it is ready. Only the router listens where the user asked. */
  async startRole(role: string, name: string, own: Parameters<typeof toArguments>[0]): Promise<string> {
    const { logLevel, graceSeconds, failureTimeoutMs } = this.flags;
    const shared = {
      name,
      natsUrl: this.natsUrl,
      port: 0,
      metricsPort: 0,
      logLevel,
      graceSeconds,
      failureTimeoutMs,
      json: true,
    };
    const { TRIKEY_READ_TOKEN, TRIKEY_WRITE_TOKEN } = process.env;
    const env = {
      ...Object.fromEntries(Object.entries(process.env).filter(([variable]) => !variable.startsWith('TRIKEY_'))),
      TRIKEY_NATS_TOKEN: this.secret,
      TRIKEY_TOKEN: this.secret,
      ...(role === 'router' ? { TRIKEY_READ_TOKEN, TRIKEY_WRITE_TOKEN } : { TRIKEY_WRITE_TOKEN: this.secret }),
    };
    const main = createRequire(import.meta.url).resolve('#cli');
    const forked = fork(main, [role, ...toArguments({ ...shared, ...own })], {
      env,
      stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
    });
    const child = this.watch(role, name, forked);
    for await (const line of createInterface({ input: forked.stdout as Readable })) {
      const ready: Required<ReadyLine> = JSON.parse(line);
      child.metrics = ready.metrics;
      return ready.server;
    }
    await child.closed;
    throw new TrikeyError(forked.exitCode === 2 ? 'invalid' : 'io', `${name} did not start; its error is above`);
  }

  /** The router first and NATS last, so that each can finish its calls. */
  async stop(): Promise<void> {
    for (const roles of [['router'], ['coordinator', 'worker'], ['nats']]) {
      const children = this.children.filter(({ role }) => roles.includes(role));
      for (const child of children) child.process.kill(child.role === 'nats' ? 'SIGINT' : 'SIGTERM');
      const kill = (): void => {
        for (const child of children) child.process.kill('SIGKILL');
      };
      const timer = setTimeout(kill, (this.flags.graceSeconds + 5) * 1000);
      await Promise.all(children.map(({ closed }) => closed));
      clearTimeout(timer);
    }
  }

  /** A process that dies is not started again: seeing the cluster cope is what a local one is for. */
  private watch(role: string, name: string, process: ChildProcess): Child {
    const closed = once(process, 'exit').then(
      ([code, signal]) =>
        this.stopped.aborted || code === 0 || this.log.warn(`${name} ended with ${signal ?? `status ${code}`}`),
      () => undefined,
    );
    return this.children[this.children.push({ role, name, process, closed, metrics: null }) - 1];
  }
}

async function startRoles(
  launcher: Launcher,
  flags: ClusterFlags,
  workers: string[],
  replicas: number,
): Promise<string> {
  const { host, port, readTokenFile, writeTokenFile, tlsCert, tlsKey, allowUnauthenticated } = flags;
  const threads = flags.threads ?? Math.ceil(usableCpus() / workers.length);
  const [, server] = await Promise.all([
    launcher.startRole('coordinator', 'coordinator', {
      ...settingsOf(flags),
      ...{ workers: workers.length, replicas, threads: flags.threads, uploadIdleSeconds: flags.uploadIdleSeconds },
    }),
    launcher.startRole('router', 'router', {
      host,
      port,
      readTokenFile,
      writeTokenFile,
      tlsCert,
      tlsKey,
      allowUnauthenticated,
    }),
    ...workers.map((name) => launcher.startRole('worker', name, { data: resolve(flags.data, name), threads })),
  ]);
  return server;
}

export async function runLocalCluster(flags: ClusterFlags): Promise<void> {
  const workers = Array.from({ length: checkInteger('--workers', flags.workers, 1, 64) }, (_, i) => `worker-${i}`);
  const replicas = checkInteger('--replicas', flags.replicas ?? Math.min(2, workers.length), 1, 64);
  if (replicas > workers.length)
    throw new TrikeyError('invalid', `--replicas ${replicas} needs at least as many --workers`);
  applySettings(DEFAULT_SETTINGS, flags);
  const program = findNatsServer();
  const log = createLogger('cluster', 'cluster', flags.logLevel);
  await checkData(flags, workers, log);
  const unlock = await acquireFolder(flags.data, 'trikey cluster');
  const stopping = stopSignal();
  const interrupted = once(stopping.signal, 'abort');
  const launcher = new Launcher(flags, log, stopping.signal);
  try {
    await launcher.startNats(program);
    const server = await Promise.race([startRoles(launcher, flags, workers, replicas), interrupted]);
    if (stopping.signal.aborted) return;
    const processes = launcher.children.map(({ role, name, process, metrics }) => ({
      role,
      name,
      pid: process.pid,
      metrics,
    }));
    const text = `The cluster is ready. Use it with --server ${server}, and stop it with Ctrl-C.`;
    process.stdout.write(`${flags.json ? JSON.stringify({ server, processes }) : text}\n`);
    await Promise.race([interrupted, Promise.all(launcher.children.map(({ closed }) => closed))]);
  } catch (error) {
    if (!stopping.signal.aborted) throw toTrikeyError(error);
  } finally {
    stopping.abort();
    await launcher.stop();
    await unlock();
  }
}
