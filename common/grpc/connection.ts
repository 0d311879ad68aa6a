import { setMaxListeners } from 'node:events';
import { type ClientDuplexStream, Metadata, type StatusObject, status } from '@grpc/grpc-js';
import type { MethodDefinition } from '@grpc/proto-loader';
import { TrikeyError, throwIfAborted, toTrikeyError } from '../api/errors.js';
import { currentRequestId } from '../telemetry/request-id.js';
import { type ClientAccess, checkToken } from './access.js';
import { deadlineOf, REQUEST_ID_HEADER } from './call-context.js';
import { Channel, SILENCE_MS, type Target } from './channel.js';
import { fromStatus } from './status.js';
import { writeMessage } from './write-message.js';

export interface OutgoingOptions {
  /** Cancels the call. The signal of an incoming call also passes its deadline on. */
  signal?: AbortSignal;
  /** A deadline for this call alone. The earlier of the two holds. */
  timeoutMs?: number;
}

/** A method whose requests are encoded from `Request` and whose responses decode to `Response`. */
type Method<Request, Response> = Pick<
  MethodDefinition<Request, never, unknown, Response>,
  'path' | 'requestSerialize' | 'responseDeserialize'
>;

/**
 * Calls to one server. It connects on first use and again after a loss; while the server is away or silent, calls
 * fail as `unavailable`. Each call carries the token and the current request id, and fails with a `TrikeyError`.
 */
export class Connection {
  readonly address: string;
  readonly #channel: Channel;
  readonly #authorization: string | undefined;
  readonly #running = new Set<() => void>();
  #closed = false;

  /** A cluster's `failureTimeoutMs` gives a silent server more time, but never less. */
  constructor(target: Target, { token, tls }: ClientAccess = {}, failureTimeoutMs = 0) {
    this.#authorization = token === undefined ? undefined : `Bearer ${checkToken(token)}`;
    this.#channel = new Channel(target, tls, Math.max(SILENCE_MS, failureTimeoutMs));
    this.address = typeof target === 'string' ? target : target.path;
  }

  unary<Request, Response>(
    method: Method<Request, Response>,
    request: NoInfer<Request>,
    options: OutgoingOptions = {},
  ): Promise<Response> {
    return new Promise((resolve, reject) => {
      const { path, requestSerialize: encode, responseDeserialize: decode } = method;
      const call = this.#channel.client.makeUnaryRequest(
        path,
        encode,
        decode,
        request,
        ...this.#head(options),
        (error, response) => {
          release();
          if (error) reject(this.#failure(error, path, options));
          else resolve(response as Response);
        },
      );
      const release = this.#track(call, options);
    });
  }

  /** The call starts with the first `next`, and is cancelled if the loop ends early. */
  serverStream<Request, Response>(
    method: Method<Request, Response>,
    request: NoInfer<Request>,
    options: OutgoingOptions = {},
  ): AsyncGenerator<Response> {
    return this.twoWayStream(method, [request], options);
  }

  /** Takes requests only as fast as the server does. If `requests` throws, the call is cancelled with that error. */
  async *twoWayStream<Request, Response>(
    method: Method<Request, Response>,
    requests: Iterable<NoInfer<Request>> | AsyncIterable<NoInfer<Request>>,
    options: OutgoingOptions = {},
  ): AsyncGenerator<Response> {
    const { path, requestSerialize: encode, responseDeserialize: decode } = method;
    const call = this.#channel.client.makeBidiStreamRequest(path, encode, decode, ...this.#head(options));
    const release = this.#track(call, options);
    // The loop below sees any error that matters; cancelling raises one more after it.
    call.on('error', () => {});
    let sourceFailure: TrikeyError | undefined;
    sendAll(call, requests).catch((error: unknown) => {
      sourceFailure = toTrikeyError(error);
      call.cancel();
    });
    try {
      for await (const response of call) {
        throwIfAborted(options.signal);
        yield response;
      }
    } catch (error) {
      throw sourceFailure ?? this.#failure(error, path, options);
    } finally {
      release();
      call.cancel();
    }
  }

  /** Cancels the calls that are running. */
  close(): void {
    this.#closed = true;
    for (const cancel of this.#running) cancel();
    this.#channel.close();
  }

  /** The metadata and options that start a call. */
  #head({ signal, timeoutMs = Infinity }: OutgoingOptions): [Metadata, { deadline: number }] {
    throwIfAborted(signal);
    if (this.#closed) throw this.#closedError();
    const metadata = new Metadata();
    if (this.#authorization) metadata.set('authorization', this.#authorization);
    const requestId = currentRequestId();
    if (requestId) metadata.set(REQUEST_ID_HEADER, requestId);
    return [metadata, { deadline: Math.min(deadlineOf(signal), Date.now() + timeoutMs) }];
  }

  /** Lets the signal and `close` cancel a call, until the function returned is called. */
  #track(call: { cancel(): void }, { signal }: OutgoingOptions): () => void {
    const cancel = () => call.cancel();
    this.#running.add(cancel);
    if (signal) {
      // One signal may serve many calls at once, which Node would report as a leak.
      setMaxListeners(0, signal);
      signal.addEventListener('abort', cancel);
    }
    return () => {
      this.#running.delete(cancel);
      signal?.removeEventListener('abort', cancel);
    };
  }

  #failure(error: unknown, path: string, { signal }: OutgoingOptions): TrikeyError {
    if (signal?.aborted) return toTrikeyError(signal.reason);
    if (!isStatus(error)) return toTrikeyError(error);
    return this.#closed && error.code === status.CANCELLED
      ? this.#closedError()
      : fromStatus(error, this.address, path);
  }

  /** `unavailable`, so that a caller with other replicas goes on to them. */
  #closedError(): TrikeyError {
    return new TrikeyError('unavailable', `the connection to ${this.address} is closed`);
  }
}

function isStatus(error: unknown): error is StatusObject {
  return error instanceof Error && 'metadata' in error && error.metadata instanceof Metadata;
}

async function sendAll<Request>(
  call: ClientDuplexStream<Request, unknown>,
  requests: Iterable<Request> | AsyncIterable<Request>,
): Promise<void> {
  let over = false;
  call.on('status', () => {
    over = true;
  });
  for await (const request of requests) {
    if (!over) await writeMessage(call, request, 'status');
    if (over) return;
  }
  call.end();
}
