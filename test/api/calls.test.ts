import { Client, credentials, type ServiceError, status } from '@grpc/grpc-js';
import { expect, onTestFinished, test, vi } from 'vitest';
import { type ErrorKind, TrikeyError } from '../../common/api/errors.js';
import { deadlineOf } from '../../common/grpc/call-context.js';
import { unary } from '../../common/grpc/handlers.js';
import { ShardService } from '../../common/grpc/protos.js';
import { currentRequestId, withRequestId } from '../../common/telemetry/request-id.js';
import { answering, ask, dial, serve, untilAborted } from './loopback.js';

const failingWith = (error: Error) => serve(answering(() => Promise.reject(error)));

/** The error that a plain gRPC client sees. */
function foreignError(address: string): Promise<ServiceError | null> {
  const client = new Client(address, credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  onTestFinished(() => client.close());
  const { path, requestSerialize, responseDeserialize } = ShardService.VerifyParts;
  return new Promise((resolve) => client.makeUnaryRequest(path, requestSerialize, responseDeserialize, {}, resolve));
}

test.each<[ErrorKind, status]>([
  ['invalid', status.INVALID_ARGUMENT],
  ['limit', status.INVALID_ARGUMENT],
  ['not-found', status.NOT_FOUND],
  ['conflict', status.FAILED_PRECONDITION],
  ['incompatible', status.FAILED_PRECONDITION],
  ['locked', status.ABORTED],
  ['corrupt', status.DATA_LOSS],
  ['io', status.INTERNAL],
  ['unavailable', status.UNAVAILABLE],
  ['overloaded', status.RESOURCE_EXHAUSTED],
  ['unauthenticated', status.UNAUTHENTICATED],
  ['denied', status.PERMISSION_DENIED],
  ['cancelled', status.CANCELLED],
  ['timeout', status.DEADLINE_EXCEEDED],
  ['internal', status.INTERNAL],
])('%s keeps its kind and has a proper code', async (kind, code) => {
  const message = '«стали» is 100% 漢字 😀\nover two lines';
  const { address } = await failingWith(new TrikeyError(kind, message));
  await expect(ask(dial(address))).rejects.toMatchObject({ name: 'TrikeyError', kind, message });
  expect(await foreignError(address)).toMatchObject({ code, details: message });
});

test('a long message arrives whole, and a foreign client gets both its ends', async () => {
  const message = `cause ${'я😀'.repeat(4096)} mend`;
  const { address } = await failingWith(new TrikeyError('limit', message));
  await expect(ask(dial(address))).rejects.toMatchObject({ kind: 'limit', message });
  expect((await foreignError(address))?.details).toMatch(/^cause .{200,700} mend$/u);
});

test('a message too long for trailers, or with a lone surrogate, still arrives', async () => {
  const { address } = await failingWith(new TrikeyError('invalid', `\ud800 ${'漢'.repeat(1e6)} mend`));
  await expect(ask(dial(address))).rejects.toThrow(/^\ufffd 漢+…漢+ mend$/);
});

test('an unforeseen error is internal', async () => {
  const { address } = await failingWith(new RangeError('off the end'));
  await expect(ask(dial(address))).rejects.toMatchObject({ kind: 'internal', message: 'off the end' });
});

test('a method that the server lacks is named', async () => {
  const { address } = await serve([]);
  await expect(ask(dial(address))).rejects.toMatchObject({
    kind: 'incompatible',
    message: `the server at ${address} does not offer /trikey.v1.ShardService/VerifyParts`,
  });
});

test('a response of 64 MiB arrives', async () => {
  const block = Buffer.alloc(2 ** 25, 7);
  const { address } = await serve([[unary(ShardService.ReadBlocks, 'read', async () => ({ blocks: [block, block] }))]]);
  const { blocks } = await dial(address).unary(ShardService.ReadBlocks, {});
  expect(blocks.map((received) => received.equals(block))).toEqual([true, true]);
});

/** A connection to a server that passes each call on to one that runs `answer`. */
async function twoHops(answer: Parameters<typeof answering>[0]) {
  const second = dial((await serve(answering(answer))).address);
  return dial((await serve(answering((signal) => ask(second, { signal })))).address);
}

test('a request id crosses two hops, and a missing or unsafe one is replaced', async () => {
  const first = await twoHops(() => String(currentRequestId()));
  expect(await withRequestId('job-42', () => ask(first))).toBe('job-42');
  expect(await withRequestId('"} {', () => ask(first))).toMatch(/^[\da-f-]{36}$/);
  expect(await ask(first)).not.toBe(await ask(first));
});

test('a deadline crosses two hops', async () => {
  const first = await twoHops((signal) => String(deadlineOf(signal)));
  const hoursAway = (deadline: string) => Math.round((Number(deadline) - Date.now()) / 3_600_000);
  expect(hoursAway(await ask(first, { timeoutMs: 5 * 3_600_000 }))).toBe(5);
  expect(await ask(first)).toBe('Infinity');
});

test('a cancellation crosses two hops', async () => {
  const controller = new AbortController();
  let last: AbortSignal | undefined;
  const first = await twoHops((signal) => {
    last = signal;
    controller.abort();
    return untilAborted(signal);
  });
  await expect(ask(first, { signal: controller.signal })).rejects.toMatchObject({ kind: 'cancelled' });
  await vi.waitUntil(() => last?.aborted, 10_000);
  expect(last?.reason).toMatchObject({ kind: 'cancelled' });
});

test('running out of time is a timeout, by deadline or by signal', async () => {
  const connection = dial((await serve(answering(untilAborted))).address);
  await expect(ask(connection, { timeoutMs: 30 })).rejects.toMatchObject({ kind: 'timeout' });
  await expect(ask(connection, { signal: AbortSignal.timeout(30) })).rejects.toMatchObject({ kind: 'timeout' });
});

test('a call that went well leaves its signal alone', async () => {
  const signals: AbortSignal[] = [];
  const connection = dial((await serve(answering((signal) => String(signals.push(signal))))).address);
  await ask(connection);
  await ask(connection);
  expect(signals[0].aborted).toBe(false);
});

test('closing a connection ends its calls and refuses more', async () => {
  const { address } = await serve(answering(untilAborted));
  const connection = dial(address);
  const running = ask(connection);
  connection.close();
  const closed = { kind: 'unavailable', message: `the connection to ${address} is closed` };
  await expect(running).rejects.toMatchObject(closed);
  await expect(ask(connection)).rejects.toMatchObject(closed);
});
