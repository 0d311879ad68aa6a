/** Calls from one member of a cluster to the others. */
import { TrikeyError } from '../api/errors.js';
import type { Identity, Members } from '../nats/members.js';
import { linkedController, OVER } from '../runtime/concurrency.js';
import type { ClientAccess } from './access.js';
import { Connection } from './connection.js';

/** A worker that has failed is asked last for this long. */
const SUSPECT_MS = 2000;

export class Peers {
  readonly members: Members;
  private readonly access: ClientAccess;
  /** One for each worker, and one for the coordinator. */
  private readonly connections = new Map<string, Connection>();
  private readonly suspectUntil = new Map<string, number>();

  constructor(members: Members, access: ClientAccess) {
    this.members = members;
    this.access = access;
  }

  /** As last heard of, live or not. */
  worker(name: string): Identity {
    const member = this.members.worker(name);
    if (!member) throw new TrikeyError('unavailable', 'it has not been heard from');
    return member;
  }

  connection({ role, name, address }: Identity): Connection {
    const key = role === 'worker' ? name : '';
    let connection = this.connections.get(key);
    if (connection?.address !== address) {
      connection?.close();
      connection = new Connection(address, this.access, this.members.timeoutMs);
      this.connections.set(key, connection);
    }
    return connection;
  }

  /** For a call that takes as long as it takes. It ends when the peer is down. */
  async whileUp<T>(
    peer: Identity,
    signal: AbortSignal | undefined,
    call: (connection: Connection, signal: AbortSignal) => Promise<T>,
    silentBeats?: number,
  ): Promise<T> {
    const over = linkedController(signal);
    this.members.abortWhenDown(peer, over, 'it is down', silentBeats);
    try {
      return await call(this.connection(peer), over.signal);
    } finally {
      over.abort(OVER);
    }
  }

  noteFailed(worker: string): void {
    this.suspectUntil.set(worker, performance.now() + SUSPECT_MS);
  }

  isSuspect(worker: string): boolean {
    return (this.suspectUntil.get(worker) ?? 0) > performance.now();
  }

  close(): void {
    for (const connection of this.connections.values()) connection.close();
  }
}
