/** What went wrong, in the terms a caller acts on. Each kind maps once to an exit code and a gRPC status. */
export type ErrorKind =
  /** A malformed query, option or document. */
  | 'invalid'
  /** Input past one of the documented limits. */
  | 'limit'
  /** No such index, file or worker. */
  | 'not-found'
  /** The request contradicts what is stored, such as a setting that differs from the index's. */
  | 'conflict'
  /** The index was written by a newer format or another analyser. */
  | 'incompatible'
  /** Another process holds the index. */
  | 'locked'
  /** Stored data is damaged or missing. */
  | 'corrupt'
  /** The disk or the operating system refused. */
  | 'io'
  /** A server or every replica of an index file is out of reach. Trying again may help. */
  | 'unavailable'
  /** The server shed the request. Trying again later may help. */
  | 'overloaded'
  /** The token is missing or unknown. */
  | 'unauthenticated'
  /** The token does not give this right. */
  | 'denied'
  | 'cancelled'
  | 'timeout'
  | 'internal';

/**
 * Every failure that Trikey foresees. Its message names the cause and, where there is one, the mend. Options and methods
 * stand in it under the library's names, in backticks.
 */
export class TrikeyError extends Error {
  override readonly name = 'TrikeyError';
  readonly kind: ErrorKind;

  constructor(kind: ErrorKind, message: string, options?: ErrorOptions) {
    super(message, options);
    this.kind = kind;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` that Node, LevelDB and NATS put on their errors. */
export function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}

/** Gives any thrown value a kind. */
export function toTrikeyError(error: unknown): TrikeyError {
  if (error instanceof TrikeyError) return error;
  let kind: ErrorKind = 'internal';
  if (error instanceof Error) {
    if (error.name === 'AbortError') kind = 'cancelled';
    else if (error.name === 'TimeoutError') kind = 'timeout';
    else if ('syscall' in error) kind = 'io';
  }
  return new TrikeyError(kind, messageOf(error), { cause: error });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw toTrikeyError(signal.reason);
}
