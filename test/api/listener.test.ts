import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { unary } from '../../common/grpc/handlers.js';
import { ShardService } from '../../common/grpc/protos.js';
import { answering, ask, dial, serve, untilAborted } from './loopback.js';
import { addressOf, NO_HITS } from './remote-engine.js';

const hello = answering(() => 'hello');
const portOf = (address: string) => Number(address.split(':')[1]);

/** Calls with a client that knows the schema by reflection alone. */
async function bufCurl(url: string, ...flags: string[]): Promise<string> {
  const command = ['curl', '--protocol', 'grpc', '--http2-prior-knowledge', ...flags, `http://${url}`];
  return (await promisify(execFile)('node_modules/.bin/buf', command)).stdout;
}

test('health and reflection need no token', async () => {
  const { address, setServing } = await serve(hello, { access: { readTokens: ['reader'] } });
  const health = async (service: string) =>
    JSON.parse(await bufCurl(`${address}/grpc.health.v1.Health/Check`, '-d', JSON.stringify({ service }))).status;
  expect(await bufCurl(address, '--list-services')).toBe('grpc.health.v1.Health\ntrikey.v1.ShardService\n');
  expect(await health('')).toBe('SERVING');
  setServing(false);
  expect(await health('trikey.v1.ShardService')).toBe('NOT_SERVING');
});

test('reflection describes the API well enough to search', async () => {
  const address = await addressOf({ search: async (_, options) => ({ ...NO_HITS, total: options?.within ?? 0 }) });
  const answer = await bufCurl(`${address}/trikey.v1.SearchService/Search`, '-d', '{"query": "who", "within": 3}');
  expect(JSON.parse(answer)).toMatchObject({ total: '3', totalAnywhere: '0', stats: { route: 'ROUTE_POSITIONAL' } });
});

test('a port in use is named', async () => {
  const { address } = await serve(hello);
  await expect(serve(hello, { port: portOf(address) })).rejects.toThrow(
    `cannot listen on ${address}: the port is in use`,
  );
});

test.each(['7700', 'localhost', 'localhost:0', 'localhost:70000', 'http://localhost:7700'])(
  '%s is not an address',
  (address) => expect(() => dial(address)).toThrow('HOST:PORT'),
);

test('a stopped server is named, and is found again when it is back', async () => {
  const { address, close } = await serve(hello);
  const connection = dial(address);
  await ask(connection);
  await close(0);
  await vi.waitFor(
    () =>
      expect(ask(connection)).rejects.toMatchObject({
        kind: 'unavailable',
        message: `cannot reach the server at ${address}: the connection was refused; check that it runs there`,
      }),
    10_000,
  );
  await serve(hello, { port: portOf(address) });
  expect(await vi.waitFor(() => ask(connection), 10_000)).toBe('hello');
});

test('closing lets a running call finish', async () => {
  let closed: Promise<void> | undefined;
  const listener = await serve(
    answering(() => {
      closed = listener.close(60_000);
      return new Promise((resolve) => setTimeout(resolve, 50, 'finished'));
    }),
  );
  expect(await ask(dial(listener.address))).toBe('finished');
  await closed;
});

test('closing cancels a call that outlasts the grace', async () => {
  let running: AbortSignal | undefined;
  const listener = await serve(
    answering((signal) => {
      running = signal;
      void listener.close(20);
      return untilAborted(signal);
    }),
  );
  await expect(ask(dial(listener.address), { timeoutMs: 8000 })).rejects.toMatchObject({ kind: 'unavailable' });
  await vi.waitUntil(() => running?.aborted, 10_000);
});

test('an observer hears the method and outcome of each call', async () => {
  const onCall = vi.fn();
  const { address } = await serve(hello, { onCall, access: { readTokens: ['reader'] } });
  await ask(dial(address, { token: 'reader' }));
  await expect(ask(dial(address))).rejects.toThrow('needs a bearer token');
  expect(onCall.mock.calls).toEqual([
    ['VerifyParts', 'ok', expect.any(Number)],
    ['VerifyParts', 'unauthenticated', expect.any(Number)],
  ]);
});

test('a long call outlasts the age of its connection and the start of a stop, whatever pings fall between', async () => {
  const slow = unary(ShardService.VerifyParts, 'write', () => sleep(5500, { problems: ['done'] }));
  const listener = await serve([[slow]], { connectionAgeMs: 100 });
  const answer = ask(dial(listener.address));
  await sleep(500);
  await listener.close(10_000);
  expect(await answer).toBe('done');
});

test('a stopping server takes the first call of a new connection, which another may have refused', async () => {
  const listener = await serve(hello);
  let closed: Promise<void> | undefined;
  const slowLink = createServer((near) => {
    const far = connect(portOf(listener.address), '127.0.0.1').on('error', () => near.destroy());
    far.once('data', () => {
      closed = listener.close(10_000);
    });
    far.pipe(near);
    near.on('data', (bytes) => setTimeout(() => far.write(bytes), 100)).on('close', () => far.destroy());
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void slowLink.close());
  await once(slowLink, 'listening');
  expect(await ask(dial(`127.0.0.1:${slowLink.address().port}`))).toBe('hello');
  await closed;
});
