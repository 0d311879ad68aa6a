import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import { afterAll, expect, test, vi } from 'vitest';
import { apiServices } from '../../app/api/services.js';
import type { Engine } from '../../common/api/engine.js';
import { isLoopback } from '../../common/grpc/address.js';
import { loadClientAccess, loadServerAccess } from '../../common/grpc/secrets.js';
import { readSecret } from '../../common/runtime/secret.js';
import { answering, ask, dial, serve } from './loopback.js';
import { clientOf, NO_HITS } from './remote-engine.js';

const folder = mkdtempSync(join(tmpdir(), 'trikey-access-'));
afterAll(() => rmSync(folder, { recursive: true }));

function fileOf(name: string, content: string): string {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function selfSigned(name: string, hosts = 'DNS:localhost,IP:127.0.0.1') {
  const [tlsCert, tlsKey] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
  const request = `req -x509 -nodes -days 1 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=${name}`.split(' ');
  const output = ['-addext', `subjectAltName=${hosts}`, '-out', tlsCert, '-keyout', tlsKey];
  execFileSync('openssl', [...request, ...output], { stdio: 'pipe' });
  return { tlsCert, tlsKey };
}

const hello = answering(() => 'hello');
const access = { readTokens: ['old-reader', 'new-reader'], writeTokens: ['the-writer'] };
const services = apiServices({
  search: async () => NO_HITS,
  delete: async () => ({ deleted: 1, missing: [] }),
} as Partial<Engine> as Engine);

test.each([
  [undefined, 'unauthenticated', 'unauthenticated'],
  ['the-write', 'unauthenticated', 'unauthenticated'],
  ['old-reader', 'ok', 'denied'],
  ['new-reader', 'ok', 'denied'],
  ['the-writer', 'ok', 'ok'],
])('with token %s, reading is %s and writing is %s', async (token, read, write) => {
  const client = clientOf((await serve(services, { access })).address, { token });
  const outcomes = await Promise.allSettled([client.search('who'), client.delete(['a'])]);
  expect(outcomes.map((outcome) => (outcome.status === 'fulfilled' ? 'ok' : outcome.reason.kind))).toEqual([
    read,
    write,
  ]);
});

test('all of SearchService needs the read right, and all of IndexService the write right', () => {
  expect(services.map((routes) => routes.map(({ right }) => right))).toEqual([
    Array(9).fill('read'),
    Array(7).fill('write'),
  ]);
});

test('a token for one right closes the other too', async () => {
  const readOnly = await serve(services, { access: { readTokens: ['reader'] } });
  const writeOnly = await serve(services, { access: { writeTokens: ['writer'] } });
  await expect(clientOf(readOnly.address).add([])).rejects.toMatchObject({ kind: 'unauthenticated' });
  await expect(clientOf(writeOnly.address).search('who')).rejects.toMatchObject({ kind: 'unauthenticated' });
});

test('no token is logged or quoted', async () => {
  const lines: string[] = [];
  const log = pino({ level: 'debug' }, { write: (line) => lines.push(line) });
  const { address } = await serve(hello, { access, log });
  await ask(dial(address, { token: 'the-writer' }));
  await expect(ask(dial(address, { token: 'a-stranger' }))).rejects.toThrow('does not know this token');
  expect(lines.map((line) => JSON.parse(line).msg)).toEqual(['call served', 'call failed']);
  expect(lines.join()).not.toMatch(/the-writer|a-stranger/);
  expect(() => dial(address, { token: 'two\nlines' })).toThrow(/^a token must be one line of [\w ,]+$/);
});

test('beyond loopback a listener without a token is refused', async () => {
  await expect(serve(hello, { host: '0.0.0.0' })).rejects.toThrow('--allow-unauthenticated');
  expect(['127.0.0.1', '127.8.8.8', '::1', 'localhost'].filter(isLoopback)).toHaveLength(4);
  expect(['', '0.0.0.0', '::', '128.0.0.1', '127.0.0.1.example', 'localhost.example'].filter(isLoopback)).toEqual([]);
});

test('TLS works by name and by address, and only with a trusted certificate', async () => {
  const files = selfSigned('server');
  const { address } = await serve(hello, { access: loadServerAccess(files, {}) });
  const trusting = loadClientAccess({ tlsCa: files.tlsCert }, {});
  expect(await ask(dial(address, trusting))).toBe('hello');
  expect(await ask(dial(address.replace('127.0.0.1', 'localhost'), trusting))).toBe('hello');
  await expect(ask(dial(address, { tls: true }))).rejects.toThrow(/^cannot reach .*self-signed certificate/);
  await expect(ask(dial(address))).rejects.toMatchObject({
    kind: 'unavailable',
    message: expect.stringMatching('TLS'),
  });
});

test('a certificate for another host is refused', async () => {
  const files = selfSigned('other', 'DNS:other.example');
  const { address } = await serve(hello, { access: loadServerAccess(files, {}) });
  await expect(ask(dial(address, loadClientAccess({ tlsCa: files.tlsCert }, {})))).rejects.toThrow('does not match');
});

test('a client that wants TLS is told when the server has none', async () => {
  await expect(ask(dial((await serve(hello)).address, { tls: true }))).rejects.toThrow('TLS');
});

test('a certificate needs its own key', async () => {
  const mixed = { tlsCert: selfSigned('one').tlsCert, tlsKey: selfSigned('two').tlsKey };
  await expect(serve(hello, { access: loadServerAccess(mixed, {}) })).rejects.toThrow('not a matching PEM pair');
  expect(() => loadServerAccess({ tlsCert: mixed.tlsCert }, {})).toThrow('both --tls-cert and --tls-key');
});

test('a proxy variable does not divert loopback calls', async () => {
  const [server, proxy] = [await serve(hello), await serve([])];
  for (const name of ['no_proxy', 'no_grpc_proxy']) vi.stubEnv(name, '');
  vi.stubEnv('grpc_proxy', `http://${proxy.address}`);
  const connection = dial(server.address);
  vi.unstubAllEnvs();
  expect(await ask(connection)).toBe('hello');
});

test('a secret loses its line end, and an empty or missing one is refused', () => {
  expect(readSecret('password', { file: fileOf('secret', ' pass word\r\n'), value: 'unused' })).toBe(' pass word');
  expect(readSecret('password', { value: 'word\n' })).toBe('word');
  expect(readSecret('password', {})).toBeUndefined();
  expect(() => readSecret('password', { value: '' })).toThrow('the password is empty');
  expect(() => readSecret('password', { file: fileOf('blank', '\n') })).toThrow(/in .*blank is empty/);
  expect(() => readSecret('password', { file: join(folder, 'absent') })).toThrow('cannot read the password');
});

test('tokens stand one on a line, and a client takes the first', () => {
  const file = fileOf('tokens', 'new\r\n\nold\n');
  expect(loadServerAccess({ readTokenFile: file }, { TRIKEY_WRITE_TOKEN: 'writer' })).toEqual({
    readTokens: ['new', 'old'],
    writeTokens: ['writer'],
  });
  expect(loadClientAccess({ tokenFile: file }, { TRIKEY_TOKEN: 'unused' })).toEqual({ token: 'new' });
});
