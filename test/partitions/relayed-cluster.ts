/** A cluster whose processes each have a loopback address of their own, and are reached only through a relay at another. */
import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect as connectNats } from 'nats';
import { onTestFailed, onTestFinished } from 'vitest';
import { connectEngine } from '../../app/api/client.js';
import { RoleProcess } from '../cluster/harness.js';
import { natsOf } from './nats-versions.js';
import { Network } from './network.js';

export const TOKEN = 'nats-secret';
const [GRPC, NATS, ROUTE] = [7700, 4222, 6222];
const ROLES = { n: 'nats', c: 'coordinator', w: 'worker', r: 'router' };

class NatsProcess {
  child;
  errors = '';
  logs = [];
  exited;
  ready;

  constructor(program, folder, config) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'nats.conf'), config.join('\n'));
    this.child = spawn(program, ['--config', 'nats.conf'], { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'] });
    this.exited = once(this.child, 'close').then(([code]) => code);
    this.ready = new Promise((done) => {
      this.child.stderr.on('data', (text) => {
        this.errors += text;
        if (String(text).includes('Server is ready')) done(undefined);
      });
    });
  }
}

/** A name's first letter is its role: n0 is a NATS server. */
export class RelayedCluster {
  network = new Network();
  processes = new Map();
  /** Every process that was ever started, with its name. */
  started = [];
  /** The names of those that ended without being told to. */
  exits = [];
  options;
  private readonly folder = mkdtempSync(join(tmpdir(), 'trikey-relayed-'));
  private readonly subnet = `127.${randomInt(1, 255)}.${randomInt(1, 255)}`;
  private readonly names = [];
  private readonly engines = [];

  /** Starts the processes, and stops them when the test ends. */
  static async start(names, options = {}) {
    const cluster = new RelayedCluster();
    cluster.options = { timeoutMs: 2000, replicas: 1, suite: 'sid', storeBytes: 2 ** 30, routerFlags: [], ...options };
    onTestFailed(() => cluster.printLogs());
    onTestFinished(() => cluster.close());
    for (const name of names.split(' ')) await cluster.addRelays(name);
    await Promise.all(cluster.of('nats').map((name) => cluster.launch(name).ready));
    await Promise.all(cluster.of('coordinator', 'worker', 'router').map((name) => cluster.launch(name).ready));
    return cluster;
  }

  of(...roles) {
    return this.names.filter((name) => roles.includes(ROLES[name[0]]));
  }

  get(name) {
    return this.processes.get(name);
  }

  /** Where a process listens. */
  host(name) {
    return `${this.subnet}.${1 + this.names.indexOf(name)}`;
  }

  /** Where others reach it. */
  front(name) {
    return `${this.subnet}.${101 + this.names.indexOf(name)}`;
  }

  async addRelays(name) {
    this.names.push(name);
    for (const port of name[0] === 'n' ? [NATS, ROUTE] : [GRPC]) {
      await this.network.relay(this.front(name), port, () => ({ name, host: this.host(name), port }));
    }
  }

  /** Spreads connections as a Service does, over the names that `behind` has at the time. Returns a name for `connect`. */
  async addBalancer(behind) {
    let turn = 0;
    this.names.push('balancer');
    await this.network.relay(this.front('balancer'), GRPC, () => {
      const name = behind[turn++ % behind.length];
      return { name, host: this.host(name), port: GRPC };
    });
    return 'balancer';
  }

  connect(name) {
    return this.engines[this.engines.push(connectEngine(`${this.front(name)}:${GRPC}`)) - 1];
  }

  /** Straight to the servers, past any cut. */
  async withNats(work) {
    const nats = await connectNats({ servers: this.of('nats').map((name) => this.host(name)), token: TOKEN });
    return work(nats).finally(() => nats.close());
  }

  async readiness(name) {
    const response = await fetch((await this.get(name).ready).metrics.replace('metrics', 'readyz'));
    return `${response.status} ${await response.text()}`;
  }

  launch(name) {
    const started = name[0] === 'n' ? this.natsServer(name) : this.role(name);
    this.processes.set(name, started);
    this.started.push([name, started]);
    this.network.pids.set(name, started.child.pid);
    void started.exited.then(() => started.isStopped || this.exits.push(name));
    return started;
  }

  /** Resolves to the exit code. */
  stop(name, signal = 'SIGKILL') {
    const stopped = this.get(name);
    stopped.isStopped = true;
    stopped.child.kill(signal);
    return stopped.exited;
  }

  private natsServer(name) {
    const others = this.of('nats').filter((other) => other !== name);
    const cluster = [
      `cluster { name: trikey, listen: "${this.host(name)}:${ROUTE}", advertise: "${this.front(name)}:${ROUTE}"`,
      `no_advertise: true, routes: ${JSON.stringify(others.map((other) => `nats://${this.front(other)}:${ROUTE}`))} }`,
    ];
    return new NatsProcess(natsOf(this.options.suite), join(this.folder, name), [
      `server_name: ${name}`,
      `listen: "${this.host(name)}:${NATS}"`,
      `authorization { token: "${TOKEN}" }`,
      `jetstream { store_dir: ".", max_file_store: ${this.options.storeBytes} }`,
      `ping_interval: "${this.options.timeoutMs / 2}ms"`,
      ...(others.length > 0 ? cluster : []),
    ]);
  }

  private role(name) {
    const { timeoutMs, replicas, routerFlags } = this.options;
    const role = ROLES[name[0]];
    const urls = this.of('nats').map((server) => `nats://${this.front(server)}:${NATS}`);
    const shared = `--name ${name} --host ${this.host(name)} --port ${GRPC} --nats-url ${urls} --json`;
    const called = `--advertise-host ${this.front(name)} --threads 1`;
    const counts = `--workers ${this.of('worker').length} --replicas ${replicas} --nats-replicas ${urls.length}`;
    const own = {
      coordinator: `${called} ${counts} --language none --upload-idle-seconds 10`.split(' '),
      worker: [...called.split(' '), '--data', join(this.folder, name)],
      router: ['--cache-mb', '1', ...routerFlags],
    }[role];
    const flags = `${shared} --failure-timeout-ms ${timeoutMs} --grace-seconds 2`.split(' ');
    return new RoleProcess([role, ...flags, ...own], { TRIKEY_NATS_TOKEN: TOKEN });
  }

  private printLogs() {
    for (const [name, { errors }] of this.processes) {
      const lines = errors
        .split('\n')
        .filter((line) => !/batch committed|job fetched|publishing tasks|merge comm/.test(line));
      console.error(`${name}:\n${lines.slice(-20).join('\n')}`);
    }
  }

  private async close() {
    await Promise.all(this.engines.map((engine) => engine.close()));
    await Promise.all([...this.processes.keys()].map((name) => this.stop(name)));
    this.network.close();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
