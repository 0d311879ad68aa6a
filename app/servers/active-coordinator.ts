import type { ClientAccess } from '../../common/grpc/access.js';
import { Connection } from '../../common/grpc/connection.js';
import type { Member, Members } from '../../common/nats/members.js';

/** The connection to whichever coordinator is active. */
export class ActiveCoordinator {
  private readonly members: Members;
  private readonly access: ClientAccess;
  private current: { id: string; connection: Connection } | undefined;
  private lastActiveAt = 0;

  constructor(members: Members, access: ClientAccess) {
    this.members = members;
    this.access = access;
  }

  async connection(signal?: AbortSignal): Promise<Connection> {
    const { members } = this;
    await members.waitFor(() => {
      if (!members.connected) return 'NATS is out of reach, so the index cannot be changed';
      if (members.activeCoordinator()) return undefined;
      const obstacles = members.live('coordinator').flatMap(({ obstacle }) => obstacle ?? []);
      return `no coordinator is active: ${obstacles[0] ?? 'none that is up has taken over'}`;
    }, signal);
    const { id, address } = members.activeCoordinator() as Member;
    this.dropDeposed();
    this.current ??= { id, connection: new Connection(address, this.access, members.timeoutMs) };
    return this.current.connection;
  }

  /** Ends the calls to a coordinator that has been replaced or long silent: if it is paused, they would hang. */
  dropDeposed(): void {
    const active = this.members.activeCoordinator();
    if (active) this.lastActiveAt = performance.now();
    const isGone = active
      ? active.id !== this.current?.id
      : performance.now() - this.lastActiveAt > this.members.patienceMs;
    if (isGone) this.close();
  }

  close(): void {
    this.current?.connection.close();
    this.current = undefined;
  }
}
