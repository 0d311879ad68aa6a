/**
 * Relays on loopback, through which every connection of a cluster goes. A link that is cut is silent: nothing passes, not
 * even a close, and new connections are accepted and never answered. Linux's /proc tells which process is calling.
 */
import { once } from 'node:events';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { connect, createServer } from 'node:net';

function socketsOf(pid) {
  const read = (call) => {
    try {
      return call();
    } catch {
      // The process or the descriptor has gone.
      return [];
    }
  };
  return read(() => readdirSync(`/proc/${pid}/fd`)).flatMap((fd) => read(() => readlinkSync(`/proc/${pid}/fd/${fd}`)));
}

function endpoint(host, port) {
  const hex = (value, digits) => Number(value).toString(16).toUpperCase().padStart(digits, '0');
  const bytes = host.split('.').map((byte) => hex(byte, 2));
  return `${bytes.reverse().join('')}:${hex(port, 4)}`;
}

class Link {
  ends;
  sockets;
  /** Never heals. */
  isDead = false;
  private readonly network;
  private readonly held = [];

  constructor(network, ends, near, target) {
    this.network = network;
    this.ends = ends;
    this.sockets = [near];
    this.isDead = this.isSilent;
    near.on('error', () => undefined);
    if (this.isDead && !network.answersLate) return;
    this.isDead = false;
    const far = connect({ ...target, noDelay: true }).on('error', () => undefined);
    this.sockets.push(far);
    this.pipe(near, far);
    this.pipe(far, near);
  }

  get isSilent() {
    return this.isDead || this.network.isCut(...this.ends);
  }

  release() {
    if (!this.isSilent) for (const step of this.held.splice(0)) step();
  }

  private pass(step) {
    this.held.push(step);
    this.release();
  }

  private pipe(from, to) {
    let owedMs = 0;
    from.on('data', (bytes) => {
      from.pause();
      owedMs += (1000 * bytes.length) / this.network.bytesPerSecond;
      const resume = () => {
        if (owedMs < 10) return from.resume();
        setTimeout(() => from.resume(), owedMs);
        owedMs = 0;
      };
      this.pass(() => to.write(bytes, resume));
    });
    from.on('close', () =>
      this.pass(() => {
        to.destroySoon();
        this.network.links.delete(this);
      }),
    );
  }
}

export class Network {
  /** By name. */
  pids = new Map([['client', process.pid]]);
  links = new Set<Link>();
  /** Of each connection, each way. */
  bytesPerSecond = Number.POSITIVE_INFINITY;
  /** Whether a connection made over a cut link works once that heals, as one to a paused process does. */
  answersLate = false;
  private readonly cuts = new Set<(a: string, b: string) => boolean>();
  private readonly servers = [];

  /** `next` gives the name and the address of the process that a new connection is for. */
  async relay(host, port, next) {
    const server = createServer({ noDelay: true }, (socket) => {
      const { name, ...target } = next();
      const caller = this.callerOf(socket);
      if (caller) this.links.add(new Link(this, [caller, name], socket, target));
      else socket.destroy();
    });
    this.servers.push(server);
    await once(server.listen(port, host), 'listening');
  }

  isCut(a, b) {
    for (const cut of this.cuts) if (cut(a, b) || cut(b, a)) return true;
    return false;
  }

  /** Cuts `these` off from `those`, or from all others. Returns what heals it, for new connections only if `isLossy`. */
  cut(these, those = undefined) {
    const cut = (a, b) => these.includes(a) && (those ? those.includes(b) : !these.includes(b));
    this.cuts.add(cut);
    return (isLossy = false) => {
      this.cuts.delete(cut);
      for (const link of this.links) {
        const [a, b] = link.ends;
        link.isDead ||= isLossy && (cut(a, b) || cut(b, a));
        link.release();
      }
    };
  }

  close() {
    for (const server of this.servers) server.close();
    for (const { sockets } of this.links) for (const socket of sockets) socket.destroy();
  }

  private callerOf({ remoteAddress, remotePort, localAddress, localPort }) {
    if (!remoteAddress) return undefined;
    const pair = `${endpoint(remoteAddress, remotePort)} ${endpoint(localAddress, localPort)}`;
    const rows = readFileSync('/proc/net/tcp', 'latin1').split('\n');
    const inode = rows
      .find((row) => row.includes(pair))
      ?.trim()
      .split(/\s+/)[9];
    return [...this.pids].find(([, pid]) => socketsOf(pid).includes(`socket:[${inode}]`))?.[0];
  }
}
