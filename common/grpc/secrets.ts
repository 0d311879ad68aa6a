import { TrikeyError } from '../api/errors.js';
import { readSecret } from '../runtime/secret.js';
import type { ClientAccess, ServerAccess } from './access.js';

function readTokens(name: string, file: string | undefined, value: string | undefined): string[] {
  const lines = readSecret(name, { file, value })?.split('\n') ?? [];
  return lines.map((line) => line.trim()).filter((line) => line !== '');
}

/** Reads what a listener's flags and variables name. Tokens stand one on a line. */
export function loadServerAccess(
  flags: { readTokenFile?: string; writeTokenFile?: string; tlsCert?: string; tlsKey?: string },
  env: NodeJS.ProcessEnv = process.env,
): ServerAccess {
  if ((flags.tlsCert === undefined) !== (flags.tlsKey === undefined)) {
    throw new TrikeyError('invalid', 'TLS needs both --tls-cert and --tls-key');
  }
  const cert = readSecret('TLS certificate', { file: flags.tlsCert });
  const key = readSecret('TLS key', { file: flags.tlsKey });
  return {
    readTokens: readTokens('read token', flags.readTokenFile, env.TRIKEY_READ_TOKEN),
    writeTokens: readTokens('write token', flags.writeTokenFile, env.TRIKEY_WRITE_TOKEN),
    tls: cert && key ? { cert, key } : undefined,
  };
}

/** Reads what a client's flags and variables name. Of several tokens it takes the first; a CA implies TLS. */
export function loadClientAccess(
  flags: { tokenFile?: string; tls?: boolean; tlsCa?: string },
  env: NodeJS.ProcessEnv = process.env,
): ClientAccess {
  const ca = readSecret('TLS certificate authority', { file: flags.tlsCa });
  return { token: readTokens('token', flags.tokenFile, env.TRIKEY_TOKEN).at(0), tls: ca ? { ca } : flags.tls };
}
