import { readFileSync } from 'node:fs';
import { codeOf, messageOf, TrikeyError } from '../api/errors.js';
import type { ClientAccess, ServerAccess } from './access.js';

/**
 * The content of `file`, or else `value` (that of a variable), without its line end; undefined when neither is given.
 * An empty secret is refused, so that a failed mount or an unset variable does not open a server. `name` is how errors
 * refer to it.
 */
export function readSecret(name: string, source: { file?: string; value?: string }): string | undefined {
  const { file, value } = source;
  const secret = file === undefined ? value : readNamedFile(name, file);
  if (secret?.trim() === '') {
    throw new TrikeyError('invalid', `the ${name}${file === undefined ? '' : ` in ${file}`} is empty`);
  }
  return secret?.replace(/[\r\n]+$/, '');
}

function readNamedFile(name: string, file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    const kind = codeOf(error) === 'ENOENT' ? 'not-found' : 'io';
    throw new TrikeyError(kind, `cannot read the ${name}: ${messageOf(error)}`, { cause: error });
  }
}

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
