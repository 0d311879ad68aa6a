/** What the three cluster roles share: a name, a connection to NATS, and a place among the members. */
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { NatsConnection } from 'nats';
import pTimeout from 'p-timeout';
import { TrikeyError } from '../../common/api/errors.js';
import { checkInteger } from '../../common/api/limits.js';
import type { ClientAccess } from '../../common/grpc/access.js';
import { hostOf, joinAddress } from '../../common/grpc/address.js';
import { loadClientAccess } from '../../common/grpc/secrets.js';
import { connectNats, type NatsFlags, natsOptions } from '../../common/nats/connect.js';
import { natsError } from '../../common/nats/errors.js';
import { checkMemberName, Members, type Role } from '../../common/nats/members.js';
import { type ServerFlags, ServerProcess } from './process.js';

export interface MemberFlags extends ServerFlags, NatsFlags {
  name?: string;
  advertiseHost?: string;
  failureTimeoutMs: number;
  tokenFile?: string;
  tls?: boolean;
  tlsCa?: string;
}

export interface MemberContext {
  self: ServerProcess;
  name: string;
  /** For calls to the other roles. */
  access: ClientAccess;
  /** Connects to NATS, for as long as `work` runs. `bound` is where the others can call this process. */
  join(bound: string | undefined, work: (nats: NatsConnection, members: Members) => Promise<void>): Promise<void>;
}

const FLUSH_MS = 500;

/** A worker's name goes with its data, so it must outlive the process. */
function nameOf(role: Role, given: string | undefined): string {
  const host = hostname()
    .split('.')[0]
    .replace(/[^\w-]/g, '-');
  return checkMemberName(given ?? (role === 'worker' ? host : `${host}-${process.pid}`));
}

function advertised(bound: string, advertiseHost: string | undefined): string {
  const host = advertiseHost ?? hostOf(bound);
  if (host === '0.0.0.0' || host === '::') {
    throw new TrikeyError(
      'invalid',
      `--host ${host} needs --advertise-host: the name or address where the other roles reach this one`,
    );
  }
  return joinAddress(host, Number(bound.split(':').at(-1)));
}

export function runMember(
  role: Role,
  flags: MemberFlags,
  serve: (context: MemberContext) => Promise<void>,
): Promise<void> {
  const name = nameOf(role, flags.name);
  const timeoutMs = checkInteger('--failure-timeout-ms', flags.failureTimeoutMs, 500, 600_000);
  const options = { ...natsOptions(flags, timeoutMs), name: `trikey-${role}-${name}` };
  const access = loadClientAccess(flags);
  return ServerProcess.run(role, name, flags, (self) =>
    serve({
      self,
      name,
      access,
      async join(bound, work) {
        const address = bound === undefined ? '' : advertised(bound, flags.advertiseHost);
        self.notReady = () => 'waiting for NATS';
        const nats = await connectNats(options, self.log, self.stopped);
        const members = new Members(nats, { role, name, id: randomUUID(), address }, timeoutMs);
        self.metrics.gauge('nats_connected', "Whether this process's heartbeats are getting through NATS.", [], () =>
          Number(members.connected),
        );
        void nats.closed().then((error) => error && self.fail(natsError('connected', error)));
        try {
          await work(nats, members);
        } finally {
          members.leave();
          await pTimeout(nats.flush(), { milliseconds: FLUSH_MS }).catch(() => undefined);
          await nats.close();
        }
      },
    }),
  );
}
