import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server } from 'node:net';
import { createSecureContext } from 'node:tls';
import { logVerbosity, ServerCredentials, setLogVerbosity } from '@grpc/grpc-js';
import { codeOf, messageOf, TrikeyError } from '../api/errors.js';
import { checkInteger } from '../api/limits.js';
import type { Logger } from '../telemetry/log.js';
import { Keyring, type ServerAccess } from './access.js';
import { isLoopback, joinAddress } from './address.js';
import type { Handler } from './handlers.js';
import { RpcServer, type ServerOptions } from './server.js';
import { addStandardServices } from './standard-services.js';

export interface ListenOptions extends ServerOptions {
  host: string;
  /** 0 takes any free port. */
  port: number;
  /** Each service is the list of its methods. */
  services: Handler[][];
  access?: ServerAccess;
  /** Allows a host other than loopback although `access` has no token. */
  allowUnauthenticated?: boolean;
}

export interface Listener {
  /** HOST:PORT, with the port that was bound. */
  address: string;
  /** Sets what the health service says, which is SERVING at first. Calls are served either way. */
  setServing(serving: boolean): void;
  /** Takes no new connections, and cancels the calls still running after `graceMs`. */
  close(graceMs: number): Promise<void>;
}

function credentialsFor({ tls }: ServerAccess = {}): ServerCredentials {
  if (!tls) return ServerCredentials.createInsecure();
  return ServerCredentials.createSsl(null, [{ cert_chain: Buffer.from(tls.cert), private_key: Buffer.from(tls.key) }]);
}

/** Refuses a listener that would be open to all by mistake. Returns its tokens. */
export function checkAccess(options: Omit<ListenOptions, 'services' | 'log'> & { log?: Logger }): Keyring {
  const { host, access = {}, log } = options;
  const wanted = joinAddress(host, checkInteger('the port', options.port, 0, 65_535));
  const keyring = new Keyring(access);
  try {
    if (access.tls) createSecureContext({ cert: Buffer.from(access.tls.cert), key: Buffer.from(access.tls.key) });
  } catch (error) {
    throw new TrikeyError('invalid', `the TLS certificate and key are not a matching PEM pair: ${messageOf(error)}`);
  }
  if (isLoopback(host)) return keyring;
  if (keyring.isEmpty && !options.allowUnauthenticated) {
    throw new TrikeyError(
      'invalid',
      `listening on ${wanted} without a token would open the index to anyone who can reach it; ` +
        'give --read-token-file or --write-token-file, or else --allow-unauthenticated',
    );
  }
  if (!access.tls) log?.warn({ host }, 'listening beyond loopback without TLS: tokens and text travel in the clear');
  return keyring;
}

/** Listens on each address that the host has, with one port. */
export async function bind<Made extends Server>(
  host: string,
  port: number,
  make: () => Made,
): Promise<{ servers: Made[]; port: number }> {
  const bound = { servers: [] as Made[], port };
  const failures: unknown[] = [];
  const addresses = await lookup(host, { all: true }).catch((error) => void failures.push(error));
  for (const { address } of addresses ?? []) {
    const server = make().on('error', () => undefined);
    try {
      await once(server.listen(bound.port, address), 'listening');
      bound.servers.push(server);
      bound.port = (server.address() as AddressInfo).port;
    } catch (error) {
      failures.push(error);
    }
  }
  if (bound.servers.length > 0) return bound;
  const cause = codeOf(failures[0]) === 'EADDRINUSE' ? 'the port is in use; choose another' : messageOf(failures[0]);
  throw new TrikeyError('io', `cannot listen on ${joinAddress(host, port)}: ${cause}`, { cause: failures[0] });
}

/** Serves `services`, with the standard health and reflection services, which need no token. */
export async function listen(options: ListenOptions): Promise<Listener> {
  const { host } = options;
  const keyring = checkAccess(options);
  const handlers = options.services.flat();
  // grpc-js would also print failures itself, amid the JSON lines of the log.
  if (!process.env.GRPC_VERBOSITY) setLogVerbosity(logVerbosity.NONE);
  const server = new RpcServer(handlers, keyring, credentialsFor(options.access), options);
  const setServing = addStandardServices(server.grpc, [...new Set(handlers.map(({ path }) => path.split('/')[1]))]);
  setServing(true);

  const { servers, port } = await bind(host, options.port, () =>
    createServer({ noDelay: true }, (socket) => server.admit(socket)),
  );
  let closed: Promise<void> | undefined;
  return {
    address: joinAddress(host, port),
    setServing,
    close(graceMs) {
      setServing(false);
      if (!closed) for (const listening of servers) listening.close();
      closed ??= server.close(graceMs);
      return closed;
    },
  };
}
