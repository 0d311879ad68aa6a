/** A real cluster on loopback, whose processes a test can stop, pause and start again. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { connect as connectNats } from 'nats';
import pTimeout from 'p-timeout';
import { expect } from 'vitest';
import { connectEngine } from '../../app/api/client.js';
import { findNatsServer, startNatsServer } from '../../app/servers/nats-server.js';

export const CLI = resolve('dist/app/cli/main.js');
export const PATIENT = { timeout: 30_000, interval: 50 };
const START_MS = 90_000;
const NATS_TOKEN = 'nats-secret';

export class RoleProcess {
  child;
  logs = [];
  errors = '';
  /** `{ server, metrics }`. */
  ready;
  exited;

  /** `shell` runs before the process, in its shell. */
  constructor(args, env = {}, shell = ':') {
    this.child = spawn('sh', ['-c', `${shell}; exec "$@"`, 'sh', process.execPath, CLI, ...args], {
      env: { ...process.env, ...env },
    });
    this.exited = once(this.child, 'close').then(([code]) => code);
    createInterface({ input: this.child.stderr }).on('line', (line) => {
      this.errors += `${line}\n`;
      if (line.startsWith('{')) this.child.emit('log', this.logs[this.logs.push(JSON.parse(line)) - 1]);
    });
    this.ready = Promise.race([
      once(createInterface({ input: this.child.stdout }), 'line').then(([line]) => JSON.parse(line)),
      this.exited.then(() => Promise.reject(new Error(this.errors))),
    ]);
    this.ready.catch(() => undefined);
  }

  /** Resolves at the next log line with this message. */
  nextLog(msg) {
    return new Promise((done) => this.child.on('log', (line) => line.msg === msg && done(line)));
  }

  async kill(signal = 'SIGKILL') {
    this.child.kill(signal);
    return this.exited;
  }

  /** The sum of the samples that start with `name`. */
  async metric(name) {
    const text = await (await fetch((await this.ready).metrics)).text();
    const samples = text.split('\n').filter((line) => line.startsWith(name));
    return samples.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  }
}

export class TestCluster {
  folder = mkdtempSync(join(tmpdir(), 'trikey-cluster-'));
  processes = new Map<string, RoleProcess>();
  nats;
  natsUrl;
  engine;
  coordinatorFlags;
  timeoutMs;

  /** Many busy processes on few cores need a longer failure timeout. */
  constructor(timeoutMs = 1500) {
    this.timeoutMs = timeoutMs;
  }

  async start(workers, replicas, flags = []) {
    await this.startNats();
    return this.startRoles(
      Array.from({ length: workers }, (_, i) => `w${i}`),
      replicas,
      flags,
    );
  }

  async startRoles(workers, replicas, flags = []) {
    this.coordinatorFlags = ['--workers', `${workers.length}`, '--replicas', `${replicas}`, ...flags];
    const started = workers.map((name) => this.worker(name));
    started.push(this.coordinator('coordinator'), this.router('router'));
    await pTimeout(Promise.all(started.map(({ ready }) => ready)), { milliseconds: START_MS }).catch((error) => {
      this.printLogs();
      throw new Error(`the cluster did not start; NATS's exit status is ${this.nats.exitCode}`, { cause: error });
    });
    this.engine = connectEngine((await this.get('router').ready).server);
    return this;
  }

  get(name) {
    return this.processes.get(name);
  }

  role(role, name, flags, shell?) {
    const shared = `--name ${name} --nats-url ${this.natsUrl} --port 0 --failure-timeout-ms ${this.timeoutMs} --grace-seconds 2 --json`;
    const started = new RoleProcess([role, ...shared.split(' '), ...flags], { TRIKEY_NATS_TOKEN: NATS_TOKEN }, shell);
    this.processes.set(name, started);
    return started;
  }

  worker(name, shell?) {
    return this.role('worker', name, ['--data', join(this.folder, name), '--threads', '1'], shell);
  }

  coordinator(name) {
    return this.role('coordinator', name, [...this.coordinatorFlags, '--threads', '1']);
  }

  /** Its cache is small, so that searches keep going to the workers. */
  router(name) {
    return this.role('router', name, ['--cache-mb', '1']);
  }

  /** On the same port as before, if there was a before. */
  async startNats() {
    const port = this.natsUrl && Number(new URL(this.natsUrl).port);
    const { child, url } = await startNatsServer(findNatsServer(), join(this.folder, 'nats'), NATS_TOKEN, port);
    this.nats = child;
    this.natsUrl = await url;
  }

  async killNats() {
    if (this.nats.kill('SIGKILL')) await once(this.nats, 'exit');
  }

  async withNats(work) {
    const nats = await connectNats({ servers: this.natsUrl, token: NATS_TOKEN });
    return work(nats).finally(() => nats.close());
  }

  /** How many messages a stream holds. */
  messagesIn(stream) {
    return this.withNats(async (nats) => (await (await nats.jetstreamManager()).streams.info(stream)).state.messages);
  }

  wipe(name) {
    rmSync(join(this.folder, name), { recursive: true });
  }

  /** Waits until exactly these workers hold files, all of them whole. */
  async inSync(names, copies) {
    const summary = async () => {
      const workers = (await this.engine.stats()).workers.filter(({ files }) => files > 0);
      const isWhole = workers.every(({ state, files, filesInSync }) => state === 'live' && files === filesInSync);
      return [workers.map(({ name }) => name), workers.reduce((sum, { files }) => sum + files, 0), isWhole];
    };
    await expect.poll(summary, PATIENT).toEqual([names, copies, true]);
  }

  /** For a test that has failed. */
  printLogs() {
    for (const [name, { errors }] of this.processes)
      console.error(`${name}:\n${errors.split('\n').slice(-12).join('\n')}`);
  }

  async stop() {
    await this.engine?.close();
    await Promise.all([...this.processes.values()].map((each) => each.kill()));
    await this.killNats();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
