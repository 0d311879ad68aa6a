/**
 * Serves gRPC on the connections that it is given, and decides when each is asked to take no more calls.
 *
 * After that request, a GOAWAY, Node refuses to ping, and grpc-js takes the refusal for a dead connection. So it is held
 * back while the connection has a call that may last. It also waits for a new connection's first call: that may be one
 * which a GOAWAY has just turned away elsewhere, and gRPC's clients send such a call again only once.
 */
import type { Socket } from 'node:net';
import { Server, type ServerCredentials } from '@grpc/grpc-js';
import { pause } from '../runtime/concurrency.js';
import type { Logger } from '../telemetry/log.js';
import type { Keyring } from './access.js';
import { type CallObserver, dispatcher } from './dispatch.js';
import type { Handler, IncomingCall } from './handlers.js';
import { MAX_REQUEST_BYTES } from './protos.js';

const SERVER_OPTIONS = {
  // Without channelz, grpc-js keeps no list of a server's sessions.
  'grpc.enable_channelz': 1,
  'grpc.max_receive_message_length': MAX_REQUEST_BYTES,
  'grpc.max_concurrent_streams': 4096,
  // Frees what a vanished caller held, yet leaves a live one time for long synchronous work.
  'grpc.keepalive_time_ms': 30_000,
  'grpc.keepalive_timeout_ms': 60_000,
};
/** A search that has run for longer than this may last too. */
const BRIEF_MS = 1000;
const FIRST_CALL_MS = 1000;
const POLL_MS = 20;

export interface ServerOptions {
  log: Logger;
  onCall?: CallObserver;
  /** After about this long a client is asked to connect again, so that a load balancer can send it elsewhere. */
  connectionAgeMs?: number;
}

export class RpcServer {
  readonly grpc = new Server(SERVER_OPTIONS);
  readonly #credentials: ServerCredentials;
  readonly #ageMs: number | undefined;
  /** With what retires each. */
  readonly #connections = new Map<Socket, () => Promise<void>>();
  /** The peers that have just connected, and have made no call yet. */
  readonly #newcomers = new Set<string>();
  readonly #calls = new Set<{ peer: string; briefUntil: number }>();

  constructor(handlers: Handler[], keyring: Keyring, credentials: ServerCredentials, options: ServerOptions) {
    this.#credentials = credentials;
    this.#ageMs = options.connectionAgeMs;
    for (const handler of handlers) {
      const dispatch = dispatcher(handler, keyring, options.log, options.onCall);
      const serve = (call: IncomingCall): void => {
        const running = { peer: call.getPeer(), briefUntil: handler.isBrief ? performance.now() + BRIEF_MS : 0 };
        // A stream is not over when its handler is, but when the caller has taken all of it.
        this.#calls.add(running);
        this.#newcomers.delete(running.peer);
        call.on('cancelled', () => this.#calls.delete(running));
        dispatch(call);
      };
      this.grpc.register(handler.path, serve, handler.serialize, handler.deserialize, 'bidi');
    }
  }

  admit(socket: Socket): void {
    const peer = socket.remoteAddress ? `${socket.remoteAddress}:${socket.remotePort}` : 'unknown';
    const injector = this.grpc.createConnectionInjector(this.#credentials);
    this.#newcomers.add(peer);
    setTimeout(() => this.#newcomers.delete(peer), FIRST_CALL_MS).unref();
    const mustWait = (): boolean =>
      this.#newcomers.has(peer) ||
      [...this.#calls].some((call) => call.peer === peer && call.briefUntil < performance.now());
    let isRetired = false;
    const retire = async (): Promise<void> => {
      while (!socket.destroyed && mustWait()) await pause(POLL_MS);
      if (!isRetired) injector.destroy();
      isRetired = true;
    };
    // Clients that came together do not all come back together.
    const timer = this.#ageMs ? setTimeout(retire, this.#ageMs * (0.9 + 0.2 * Math.random())).unref() : undefined;
    this.#connections.set(socket, retire);
    socket.on('error', () => undefined);
    socket.on('close', () => {
      clearTimeout(timer);
      this.#connections.delete(socket);
      void retire();
    });
    injector.injectConnection(socket);
  }

  /** Retires every connection, and cuts those that are still open after `graceMs`. */
  async close(graceMs: number): Promise<void> {
    for (const retire of this.#connections.values()) void retire();
    const deadline = performance.now() + graceMs;
    while (this.#connections.size > 0 && performance.now() < deadline) await pause(POLL_MS);
    this.grpc.forceShutdown();
    for (const socket of this.#connections.keys()) socket.destroy();
  }
}
