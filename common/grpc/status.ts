/**
 * Errors on the wire. Every client gets a status code, a message short enough for any gRPC library (many refuse
 * trailers over 8 KiB), and the exact kind in a trailer. Trikey's own client also gets a long message whole.
 */

import { Metadata, type StatusObject, status } from '@grpc/grpc-js';
import { type ErrorKind, TrikeyError } from '../api/errors.js';
import { MAX_REQUEST_BYTES } from './protos.js';

/** How Trikey's own client starts its `user-agent`. */
export const USER_AGENT = 'trikey-node';

const KIND_TRAILER = 'trikey-error-kind';
const MESSAGE_TRAILER = 'trikey-error-message-bin';
/** Percent-encoding can triple this. */
const SHORT_MESSAGE_BYTES = 2000;
/** As base64 this stays under the 64 KiB that Node allows for trailers. */
const LONG_MESSAGE_BYTES = 40_000;

/** Where kinds share a code, the first is what the code means without the trailer. */
const CODES: Record<ErrorKind, status> = {
  invalid: status.INVALID_ARGUMENT,
  limit: status.INVALID_ARGUMENT,
  'not-found': status.NOT_FOUND,
  conflict: status.FAILED_PRECONDITION,
  incompatible: status.FAILED_PRECONDITION,
  locked: status.ABORTED,
  corrupt: status.DATA_LOSS,
  internal: status.INTERNAL,
  io: status.INTERNAL,
  unavailable: status.UNAVAILABLE,
  overloaded: status.RESOURCE_EXHAUSTED,
  unauthenticated: status.UNAUTHENTICATED,
  denied: status.PERMISSION_DENIED,
  cancelled: status.CANCELLED,
  timeout: status.DEADLINE_EXCEEDED,
};
const KINDS = Object.keys(CODES) as ErrorKind[];

/** The connection broke, or could not be made, and no server gave an answer. */
export class ConnectionLost extends TrikeyError {
  constructor(message: string) {
    super('unavailable', message);
  }
}

/** Cuts the middle out of a long message: the cause stands at its start and the mend at its end. */
function shorten(message: string, maxBytes: number): string {
  if (Buffer.byteLength(message) <= maxBytes) return message;
  const half = Math.floor(maxBytes / 6) - 1;
  return `${message.slice(0, half)}…${message.slice(-half)}`.toWellFormed();
}

export function toStatus(error: TrikeyError, request: Metadata): StatusObject {
  // grpc-js throws on a lone surrogate while it sends the trailers, where nothing can catch it.
  const message = error.message.toWellFormed();
  const details = shorten(message, SHORT_MESSAGE_BYTES);
  const metadata = new Metadata();
  metadata.set(KIND_TRAILER, error.kind);
  if (details !== message && String(request.get('user-agent')[0]).startsWith(USER_AGENT)) {
    metadata.set(MESSAGE_TRAILER, Buffer.from(shorten(message, LONG_MESSAGE_BYTES)));
  }
  return { code: CODES[error.kind], details, metadata };
}

/** The error for a call to `address` that ended with this status, and that the caller did not cancel. */
export function fromStatus({ code, details, metadata }: StatusObject, address: string, path: string): TrikeyError {
  const sent = KINDS.find((kind) => kind === metadata.get(KIND_TRAILER)[0]);
  if (sent) return new TrikeyError(sent, String(metadata.get(MESSAGE_TRAILER)[0] ?? details));

  // What follows came from gRPC itself, from a proxy, or from a server that knows more kinds.
  const server = `the server at ${address}`;
  if (code === status.UNAVAILABLE && details.startsWith('Channel closed')) {
    return new TrikeyError('unavailable', `cannot reach ${server}: it does not answer`);
  }
  if (code === status.UNAVAILABLE) return new ConnectionLost(`cannot reach ${server}: ${causeIn(details)}`);
  if (code === status.CANCELLED || (code === status.INTERNAL && details.includes('RST_STREAM'))) {
    return new ConnectionLost(`${server} dropped the call: ${details}`);
  }
  if (code === status.DEADLINE_EXCEEDED) return new TrikeyError('timeout', `${server} did not answer in time`);
  if (code === status.UNIMPLEMENTED) return new TrikeyError('incompatible', `${server} does not offer ${path}`);
  if (code === status.RESOURCE_EXHAUSTED && details.includes('larger than')) {
    return new TrikeyError('limit', `the request is over the limit of ${MAX_REQUEST_BYTES / 2 ** 20} MiB`);
  }
  return new TrikeyError(KINDS.find((kind) => CODES[kind] === code) ?? 'internal', `${server} failed: ${details}`);
}

/** Takes the socket's own complaint out of grpc-js's account of a failed connection. */
function causeIn(details: string): string {
  const cause = /Last error: (?:Error: )?(.*?)\.? *(?:Resolution note:.*)?$/s.exec(details)?.[1]?.trim() ?? details;
  if (cause.includes('ECONNREFUSED')) return 'the connection was refused; check that it runs there';
  if (cause.includes('wrong version number')) return 'it does not use TLS';
  if (cause.includes('certificate')) return cause;
  return cause === details ? details : `${cause}; check the address, and whether it needs TLS`;
}
