import { hash, timingSafeEqual } from 'node:crypto';
import { TrikeyError } from '../api/errors.js';

export type Right = 'read' | 'write';

/** With no token at all, everyone has both rights. With any, each call needs one. A write token may also read. */
export interface ServerAccess {
  readTokens?: string[];
  writeTokens?: string[];
  /** The certificate chain and its private key, as PEM. */
  tls?: { cert: string | Uint8Array; key: string | Uint8Array };
}

export interface ClientAccess {
  /** A read or write token of the server. */
  token?: string;
  /** `true` trusts the usual certificate authorities; `ca` (PEM) trusts only those it holds. */
  tls?: boolean | { ca?: string | Uint8Array };
}

/** Refuses a token that cannot travel in a header. The error of grpc-js would quote it. */
export function checkToken(token: string): string {
  if (typeof token !== 'string' || !/^[!-~]+$/.test(token)) {
    throw new TrikeyError('invalid', 'a token must be one line of printable ASCII characters, without spaces');
  }
  return token;
}

/** Digests have one length, so comparing them takes the same time whatever the tokens are. */
function digestOf(token: string): Buffer {
  return hash('sha256', token, 'buffer');
}

function holds(digests: Buffer[], digest: Buffer): boolean {
  return digests.reduce((found, known) => timingSafeEqual(known, digest) || found, false);
}

/** The tokens that a server accepts. */
export class Keyring {
  readonly #readers: Buffer[];
  readonly #writers: Buffer[];

  constructor({ readTokens = [], writeTokens = [] }: ServerAccess) {
    this.#readers = readTokens.map(checkToken).map(digestOf);
    this.#writers = writeTokens.map(checkToken).map(digestOf);
  }

  get isEmpty(): boolean {
    return this.#readers.length + this.#writers.length === 0;
  }

  /** Throws unless the `authorization` header gives `right`. Errors name `address`, since they may cross a router. */
  demand(right: Right, authorization: string | undefined, address: string): void {
    if (this.isEmpty) return;
    const token = /^bearer +(\S+)$/i.exec(authorization ?? '')?.[1];
    if (token === undefined) {
      throw new TrikeyError(
        'unauthenticated',
        `the server at ${address} needs a bearer token; give one with --token-file or TRIKEY_TOKEN`,
      );
    }
    const digest = digestOf(token);
    const mayRead = holds(this.#readers, digest);
    if (holds(this.#writers, digest) || (mayRead && right === 'read')) return;
    if (!mayRead) throw new TrikeyError('unauthenticated', `the server at ${address} does not know this token`);
    throw new TrikeyError('denied', `this token may only read from the server at ${address}; use a write token`);
  }
}
