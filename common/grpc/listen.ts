import { createSecureContext } from 'node:tls';
import { logVerbosity, Server, ServerCredentials, setLogVerbosity } from '@grpc/grpc-js';
import { messageOf, TrikeyError } from '../api/errors.js';
import { checkInteger } from '../api/limits.js';
import type { Logger } from '../telemetry/log.js';
import { Keyring, type ServerAccess } from './access.js';
import { isLoopback, joinAddress } from './address.js';
import { type CallObserver, dispatcher } from './dispatch.js';
import type { Handler } from './handlers.js';
import { MAX_REQUEST_BYTES } from './protos.js';
import { addStandardServices } from './standard-services.js';

export interface ListenOptions {
  host: string;
  /** 0 takes any free port. */
  port: number;
  /** Each service is the list of its methods. */
  services: Handler[][];
  access?: ServerAccess;
  /** Allows a host other than loopback although `access` has no token. */
  allowUnauthenticated?: boolean;
  log: Logger;
  onCall?: CallObserver;
}

export interface Listener {
  /** HOST:PORT, with the port that was bound. */
  address: string;
  /** Sets what the health service says, which is SERVING at first. Calls are served either way. */
  setServing(serving: boolean): void;
  /** Takes no new calls, and cancels those still running after `graceMs`. */
  close(graceMs: number): Promise<void>;
}

const SERVER_OPTIONS = {
  // Without channelz, grpc-js keeps no list of connections for `forceShutdown` to cut.
  'grpc.enable_channelz': 1,
  'grpc.max_receive_message_length': MAX_REQUEST_BYTES,
  'grpc.max_concurrent_streams': 4096,
  // Frees what a vanished caller held, yet leaves a live one time for long synchronous work.
  'grpc.keepalive_time_ms': 30_000,
  'grpc.keepalive_timeout_ms': 60_000,
};

function credentialsFor({ tls }: ServerAccess): ServerCredentials {
  if (!tls) return ServerCredentials.createInsecure();
  const [cert, key] = [Buffer.from(tls.cert), Buffer.from(tls.key)];
  try {
    createSecureContext({ cert, key });
  } catch (error) {
    throw new TrikeyError('invalid', `the TLS certificate and key are not a matching PEM pair: ${messageOf(error)}`);
  }
  return ServerCredentials.createSsl(null, [{ cert_chain: cert, private_key: key }]);
}

function bind(server: Server, address: string, credentials: ServerCredentials): Promise<number> {
  // grpc-js would also print a failure itself, amid the JSON lines of the log.
  if (!process.env.GRPC_VERBOSITY) setLogVerbosity(logVerbosity.NONE);
  return new Promise((resolve, reject) => {
    server.bindAsync(address, credentials, (error, port) => {
      if (!error) return resolve(port);
      server.forceShutdown();
      const cause = error.message.includes('EADDRINUSE') ? 'the port is in use; choose another' : error.message;
      reject(new TrikeyError('io', `cannot listen on ${address}: ${cause}`, { cause: error }));
    });
  });
}

function shutDown(server: Server, graceMs: number): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => {
      server.forceShutdown();
      resolve();
    }, graceMs);
    server.tryShutdown(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}

/** Serves `services`, with the standard health and reflection services, which need no token. */
export async function listen(options: ListenOptions): Promise<Listener> {
  const { host, access = {}, log } = options;
  const wanted = joinAddress(host, checkInteger('the port', options.port, 0, 65_535));
  const keyring = new Keyring(access);
  const credentials = credentialsFor(access);
  if (!isLoopback(host)) {
    if (keyring.isEmpty && !options.allowUnauthenticated) {
      throw new TrikeyError(
        'invalid',
        `listening on ${wanted} without a token would open the index to anyone who can reach it; ` +
          'give --read-token-file or --write-token-file, or else --allow-unauthenticated',
      );
    }
    if (!access.tls) log.warn({ host }, 'listening beyond loopback without TLS: tokens and text travel in the clear');
  }

  const server = new Server(SERVER_OPTIONS);
  const handlers = options.services.flat();
  for (const handler of handlers) {
    const dispatch = dispatcher(handler, keyring, log, options.onCall);
    server.register(handler.path, dispatch, handler.serialize, handler.deserialize, 'bidi');
  }
  const setServing = addStandardServices(server, [...new Set(handlers.map(({ path }) => path.split('/')[1]))]);
  setServing(true);

  const address = joinAddress(host, await bind(server, wanted, credentials));
  let closed: Promise<void> | undefined;
  return {
    address,
    setServing,
    close(graceMs) {
      setServing(false);
      closed ??= shutDown(server, graceMs);
      return closed;
    },
  };
}
