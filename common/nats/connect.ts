import {
  type Authenticator,
  type ConnectionOptions,
  connect,
  credsAuthenticator,
  ErrorCode,
  Events,
  type NatsConnection,
  tokenAuthenticator,
  usernamePasswordAuthenticator,
} from 'nats';
import { codeOf, messageOf, TrikeyError, throwIfAborted } from '../api/errors.js';
import { pause } from '../runtime/concurrency.js';
import { readSecret } from '../runtime/secret.js';
import type { Logger } from '../telemetry/log.js';
import { mendTransport } from './transport.js';

export interface NatsFlags {
  natsUrl: string;
  natsUser?: string;
  natsPasswordFile?: string;
  natsTokenFile?: string;
  natsCredsFile?: string;
  natsTlsCa?: string;
  natsTlsCert?: string;
  natsTlsKey?: string;
}

const RETRY_MS = 250;
const RETRIES_PER_WARNING = 40;
/** A silent server is given up within two thirds of a failure timeout, which leaves time to reach another. */
const PINGS_PER_TIMEOUT = 6;
const MISSED_PINGS = 3;
const LEAST_DIAL_MS = 1000;

function authenticatorOf(flags: NatsFlags, env: NodeJS.ProcessEnv): Authenticator | undefined {
  const creds = readSecret('NATS credentials', { file: flags.natsCredsFile });
  const token = readSecret('NATS token', { file: flags.natsTokenFile, value: env.TRIKEY_NATS_TOKEN });
  const password = readSecret('NATS password', { file: flags.natsPasswordFile, value: env.TRIKEY_NATS_PASSWORD });
  if ((password === undefined) !== (flags.natsUser === undefined)) {
    throw new TrikeyError('invalid', '--nats-user goes with --nats-password-file or TRIKEY_NATS_PASSWORD');
  }
  if (creds) return credsAuthenticator(Buffer.from(`${creds}\n`));
  if (flags.natsUser) return usernamePasswordAuthenticator(flags.natsUser, password);
  return token ? tokenAuthenticator(token) : undefined;
}

/** Reads the secrets that the flags name. */
export function natsOptions(flags: NatsFlags, failureTimeoutMs: number, env = process.env): ConnectionOptions {
  if (flags.natsUrl.includes('@')) {
    throw new TrikeyError('invalid', '--nats-url must not hold credentials; use --nats-user and TRIKEY_NATS_PASSWORD');
  }
  const servers = flags.natsUrl.split(',').map((url) => url.trim());
  const ca = readSecret('NATS certificate authority', { file: flags.natsTlsCa });
  const cert = readSecret('NATS client certificate', { file: flags.natsTlsCert });
  const key = readSecret('NATS client key', { file: flags.natsTlsKey });
  const secure = ca !== undefined || cert !== undefined || servers.some((url) => url.startsWith('tls://'));
  return {
    servers,
    authenticator: authenticatorOf(flags, env),
    ...(secure && { tls: { ...(ca && { ca }), ...(cert && { cert, key }) } }),
    maxReconnectAttempts: -1,
    reconnectTimeWait: RETRY_MS,
    ignoreAuthErrorAbort: true,
    pingInterval: failureTimeoutMs / PINGS_PER_TIMEOUT,
    maxPingOut: MISSED_PINGS,
    timeout: Math.max(LEAST_DIAL_MS, failureTimeoutMs / 4),
    noAsyncTraces: true,
  };
}

async function logStatus(nats: NatsConnection, log: Logger): Promise<void> {
  for await (const { type } of nats.status()) {
    if (type === Events.Disconnect) log.warn('lost the connection to NATS; searches go on, and indexing waits');
    if (type === Events.Reconnect) log.info('connected to NATS again');
  }
}

/** Waits for a server that is not up yet, but not for one that refuses the credentials or fails TLS. */
export async function connectNats(
  options: ConnectionOptions,
  log: Logger,
  signal: AbortSignal,
): Promise<NatsConnection> {
  mendTransport();
  for (let attempt = 0; ; attempt++) {
    throwIfAborted(signal);
    try {
      const nats = await connect(options);
      void logStatus(nats, log);
      return nats;
    } catch (error) {
      const code = String(codeOf(error));
      const cause = `NATS at ${options.servers}: ${messageOf(error)}`;
      if (code === ErrorCode.AuthorizationViolation) throw new TrikeyError('unauthenticated', cause);
      if (/CERT|TLS|SSL|SIGNATURE|SERVER_OPT|INVALID_URL/.test(code))
        throw new TrikeyError('invalid', `${cause} (${code})`);
      if (attempt % RETRIES_PER_WARNING === 0) log.warn(`waiting for ${cause}`);
      await pause(RETRY_MS, signal);
    }
  }
}
