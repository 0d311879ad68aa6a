/**
 * Turns plain functions into gRPC methods. A function's signal aborts when the caller cancels, goes away or runs out of
 * time, and whatever it throws reaches the caller as a `TrikeyError` of the same kind.
 */

import { setMaxListeners } from 'node:events';
import type { ServerDuplexStream } from '@grpc/grpc-js';
import type { MethodDefinition } from '@grpc/proto-loader';
import { TrikeyError, throwIfAborted } from '../api/errors.js';
import type { Right } from './access.js';
import { writeMessage } from './write-message.js';

/** On the wire every method is a two-way stream. Serving it as one lets the token be checked before any request is read. */
export type IncomingCall = ServerDuplexStream<unknown, unknown>;

/** One method of a service, as `listen` takes it. */
export interface Handler {
  path: string;
  right: Right;
  /** Whether its calls are reads that seldom take long. */
  isBrief?: boolean;
  serialize(response: unknown): Buffer;
  deserialize(request: Buffer): unknown;
  /** Reads the requests and writes the responses. The listener sends the status. */
  serve(call: IncomingCall, signal: AbortSignal): Promise<void>;
}

/** A method whose requests decode to `Request` and whose responses are encoded from `Response`. */
type Method<Request, Response> = Pick<
  MethodDefinition<never, Response, Request, unknown>,
  'path' | 'requestDeserialize' | 'responseSerialize'
>;

function handler<Request, Response>(method: Method<Request, Response>, right: Right, serve: Handler['serve']): Handler {
  return {
    path: method.path,
    right,
    serialize: method.responseSerialize,
    deserialize: method.requestDeserialize,
    serve,
  };
}

function readOne<Request>(call: IncomingCall, signal: AbortSignal): Promise<Request> {
  return new Promise((resolve, reject) => {
    let received = false;
    const fail = () => {
      if (!received) reject(signal.reason ?? new TrikeyError('invalid', 'the call has no request'));
    };
    call.on('end', fail).on('cancelled', fail);
    call.on('data', (request: Request) => {
      received = true;
      resolve(request);
    });
  });
}

async function* readAll<Request>(call: IncomingCall, signal: AbortSignal): AsyncGenerator<Request> {
  try {
    // Destroying the stream would keep the status from being sent.
    yield* call.iterator({ destroyOnReturn: false });
  } finally {
    throwIfAborted(signal);
  }
}

/** Asks for each response only when the one before has left, so that a slow reader costs no memory. */
async function writeAll(call: IncomingCall, responses: AsyncIterable<unknown>, signal: AbortSignal): Promise<void> {
  for await (const response of responses) {
    throwIfAborted(signal);
    await writeMessage(call, response, 'cancelled');
    throwIfAborted(signal);
  }
}

export function unary<Request, Response>(
  method: Method<Request, Response>,
  right: Right,
  handle: (request: Request, signal: AbortSignal) => Promise<NoInfer<Response>>,
): Handler {
  const serve: Handler['serve'] = async (call, signal) => {
    call.write(await handle(await readOne(call, signal), signal));
  };
  return { ...handler(method, right, serve), isBrief: right === 'read' };
}

export function serverStream<Request, Response>(
  method: Method<Request, Response>,
  right: Right,
  handle: (request: Request, signal: AbortSignal) => AsyncIterable<NoInfer<Response>>,
): Handler {
  return handler(method, right, async (call, signal) =>
    writeAll(call, handle(await readOne(call, signal), signal), signal),
  );
}

/**
 * For any method that takes a stream; one with a single response yields once. The end of `requests` does not prove that
 * the caller finished, because a cancelled stream may first close in the ordinary way: the messages must say so.
 */
export function twoWayStream<Request, Response>(
  method: Method<Request, Response>,
  right: Right,
  handle: (requests: AsyncIterable<Request>, signal: AbortSignal) => AsyncIterable<NoInfer<Response>>,
): Handler {
  return handler(method, right, (call, signal) => writeAll(call, handle(readAll(call, signal), signal), signal));
}

/** Ends, between two items, when `stopped` aborts. */
export async function* until<T>(stopped: AbortSignal, items: AsyncIterable<T>): AsyncGenerator<T> {
  const iterator = items[Symbol.asyncIterator]();
  let interrupt = (): void => undefined;
  const onStop = (): void => interrupt();
  setMaxListeners(0, stopped);
  stopped.addEventListener('abort', onStop);
  try {
    while (!stopped.aborted) {
      const next = await new Promise<IteratorResult<T> | undefined>((resolve, reject) => {
        interrupt = () => resolve(undefined);
        iterator.next().then(resolve, reject);
      });
      if (!next || next.done) return;
      yield next.value;
    }
  } finally {
    stopped.removeEventListener('abort', onStop);
  }
}
