import { isIP } from 'node:net';
import { checkServerIdentity } from 'node:tls';
import { Client, type ClientOptions, connectivityState, credentials } from '@grpc/grpc-js';
import { TrikeyError } from '../api/errors.js';
import type { ClientAccess } from './access.js';
import { hostOf, isLoopback } from './address.js';
import { USER_AGENT } from './status.js';

/** HOST:PORT, or a socket of this machine. */
export type Target = string | { path: string };

/** How long a server may leave a new connection or a ping unanswered. */
export const SILENCE_MS = 8000;
const CHECKS_PER_SILENCE = 8;

/** Retries stay on: with no policy, they only send again a call that a stopping server has refused unread. */
const CHANNEL_OPTIONS = {
  'grpc.primary_user_agent': USER_AGENT,
  'grpc.enable_channelz': 0,
  'grpc.service_config_disable_resolution': 1,
  'grpc.use_local_subchannel_pool': 1,
  // A restarted server, even at a new IP address, is found within about a second.
  'grpc.initial_reconnect_backoff_ms': 50,
  'grpc.max_reconnect_backoff_ms': 500,
  'grpc.dns_min_time_between_resolutions_ms': 1000,
  'grpc.keepalive_permit_without_calls': 1,
  // The limits on a query bound its response.
  'grpc.max_receive_message_length': -1,
  'grpc-node.flow_control_window': 2 ** 20,
};

function openClient(address: Target, tls: ClientAccess['tls'], shared: ClientOptions): Client {
  const plain = credentials.createInsecure();
  if (typeof address === 'object' && address?.path) {
    return new Client(`unix:${address.path}`, plain, { ...shared, 'grpc.enable_http_proxy': 0 });
  }
  const host = hostOf(address as string);
  const target = `dns:${address}`;
  const options = { ...shared, 'grpc.enable_http_proxy': isLoopback(host) ? 0 : 1 };
  if (!tls) return new Client(target, plain, options);

  const ca = tls !== true && tls.ca !== undefined ? Buffer.from(tls.ca) : null;
  if (ca && !ca.includes('-----BEGIN')) {
    throw new TrikeyError('invalid', 'the TLS certificate authority must be the text of a PEM certificate');
  }
  const secure = credentials.createSsl(ca, null, null, {
    checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate),
  });
  // grpc-js always sends a server name, and Node prints a warning when that is an IP address. The certificate is
  // checked against the real host all the same.
  const nameless = { 'grpc.ssl_target_name_override': 'trikey.invalid', 'grpc.default_authority': `${address}` };
  return new Client(target, secure, { ...options, ...(isIP(host) ? nameless : {}) });
}

/**
 * A grpc-js client that gives up on silence. grpc-js has no limit on connecting, so a client that stays unconnected is
 * replaced. That fails the calls which wait for it, and leaves those on an earlier connection alone.
 */
export class Channel {
  client: Client;
  readonly #timer: NodeJS.Timeout;

  constructor(target: Target, tls: ClientAccess['tls'], silenceMs: number) {
    const keepalive = { 'grpc.keepalive_time_ms': silenceMs / 2, 'grpc.keepalive_timeout_ms': silenceMs };
    const open = (): Client => openClient(target, tls, { ...CHANNEL_OPTIONS, ...keepalive });
    this.client = open();
    // Checks are counted, not time, which also passes while this process is busy or paused.
    let unconnected = 0;
    const check = (): void => {
      const state = this.client.getChannel().getConnectivityState(false);
      unconnected = state === connectivityState.READY || state === connectivityState.IDLE ? 0 : unconnected + 1;
      if (unconnected < CHECKS_PER_SILENCE) return;
      unconnected = 0;
      this.client.close();
      this.client = open();
    };
    this.#timer = setInterval(check, silenceMs / CHECKS_PER_SILENCE).unref();
  }

  close(): void {
    clearInterval(this.#timer);
    this.client.close();
  }
}
