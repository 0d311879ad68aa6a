import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import type { ClientAccess } from '../../common/grpc/access.js';
import { Connection } from '../../common/grpc/connection.js';
import { type Handler, unary } from '../../common/grpc/handlers.js';
import { type Listener, type ListenOptions, listen } from '../../common/grpc/listen.js';
import { ShardService } from '../../common/grpc/protos.js';
import { createLogger } from '../../common/telemetry/log.js';

/** Listens on a free loopback port until the test ends. */
export async function serve(services: Handler[][], options: Partial<ListenOptions> = {}): Promise<Listener> {
  const log = createLogger('test', 'test', 'silent');
  const listener = await listen({ host: '127.0.0.1', port: 0, services, log, ...options });
  onTestFinished(() => listener.close(0));
  return listener;
}

export function dial(address: string, access?: ClientAccess): Connection {
  const connection = new Connection(address, access);
  onTestFinished(() => connection.close());
  return connection;
}

/** A service of one method, which `ask` calls and which gives back the string that `answer` returns. */
export function answering(answer: (signal: AbortSignal) => Promise<string> | string): Handler[][] {
  return [[unary(ShardService.VerifyParts, 'read', async (_, signal) => ({ problems: [await answer(signal)] }))]];
}

export async function ask(connection: Connection, options?: { signal?: AbortSignal; timeoutMs?: number }) {
  return (await connection.unary(ShardService.VerifyParts, {}, options)).problems[0];
}

/** Rejects with the signal's reason once it aborts. */
export function untilAborted(signal: AbortSignal | undefined): Promise<never> {
  return new Promise((_, reject) => signal?.addEventListener('abort', () => reject(signal.reason)));
}

export async function collect<T>(items: Iterable<T> | AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** The value at which `count` stops growing: where back-pressure has brought an endless source to a halt. */
export async function plateau(count: () => number): Promise<number> {
  for (let before = 0; ; ) {
    await sleep(150);
    if (before > 0 && count() === before) return before;
    before = count();
  }
}
