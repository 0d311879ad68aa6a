import { isIP } from 'node:net';
import { checkServerIdentity } from 'node:tls';
import { Client, credentials } from '@grpc/grpc-js';
import { TrikeyError } from '../api/errors.js';
import type { ClientAccess } from './access.js';
import { hostOf, isLoopback } from './address.js';
import { USER_AGENT } from './status.js';

const CHANNEL_OPTIONS = {
  'grpc.primary_user_agent': USER_AGENT,
  'grpc.enable_channelz': 0,
  // Callers fail over themselves, and retries would hold on to every message sent.
  'grpc.enable_retries': 0,
  'grpc.service_config_disable_resolution': 1,
  'grpc.use_local_subchannel_pool': 1,
  // A restarted server, even at a new IP address, is found within about a second.
  'grpc.initial_reconnect_backoff_ms': 50,
  'grpc.max_reconnect_backoff_ms': 500,
  'grpc.dns_min_time_between_resolutions_ms': 1000,
  'grpc.keepalive_time_ms': 10_000,
  'grpc.keepalive_timeout_ms': 20_000,
  // The limits on a query bound its response.
  'grpc.max_receive_message_length': -1,
  'grpc-node.flow_control_window': 2 ** 20,
};

export function openChannel(address: string, tls: ClientAccess['tls']): Client {
  const host = hostOf(address);
  const target = `dns:${address}`;
  const options = { ...CHANNEL_OPTIONS, 'grpc.enable_http_proxy': isLoopback(host) ? 0 : 1 };
  if (!tls) return new Client(target, credentials.createInsecure(), options);

  const ca = tls !== true && tls.ca !== undefined ? Buffer.from(tls.ca) : null;
  if (ca && !ca.includes('-----BEGIN')) {
    throw new TrikeyError('invalid', 'the TLS certificate authority must be the text of a PEM certificate');
  }
  const secure = credentials.createSsl(ca, null, null, {
    checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate),
  });
  // grpc-js always sends a server name, and Node prints a warning when that is an IP address. The certificate is
  // checked against the real host all the same.
  const nameless = { 'grpc.ssl_target_name_override': 'trikey.invalid', 'grpc.default_authority': address };
  return new Client(target, secure, { ...options, ...(isIP(host) ? nameless : {}) });
}
