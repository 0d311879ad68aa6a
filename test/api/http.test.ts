import { once } from 'node:events';
import { get } from 'node:http';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { gatedReads } from '../../app/api/gated.js';
import { listenWeb } from '../../app/http/listen.js';
import { ROUTES } from '../../app/http/routes.js';
import { createLogger } from '../../common/telemetry/log.js';
import { collect, indexOf } from '../scratch.js';
import { untilAborted } from './loopback.js';

const TEXTS = [
  { text: 'And who are you, sir? Who are they?', title: 'Один', fields: { year: 1901, tags: ['a'] } },
  '=you who are',
];

async function site(engine, options = {}) {
  const calls = [];
  const onCall = (method, outcome) => calls.push(`${method} ${outcome}`);
  const listener = await listenWeb(engine, [], {
    host: '127.0.0.1',
    port: 0,
    log: createLogger('web', 'test', 'silent'),
    onCall,
    ...options,
  });
  onTestFinished(() => listener.close(0));
  const raw = (path, init?) => fetch(listener.url + path, init);
  const json = async (path) => (await raw(`api/${path}`)).json();
  // `fetch` would not send a browser's own headers.
  const statusWith = async (path, headers) =>
    (await once(get(listener.url + path, { headers }), 'response'))[0].resume().statusCode;
  return { calls, raw, json, statusWith };
}

test("each route gives the library's result, in the shape that OpenAPI describes", async () => {
  const index = await indexOf(TEXTS, { language: 'none' });
  const { json } = await site(index);
  const { tookMs: _, ...found } = await index.search('who are you', {
    within: 3,
    explain: true,
    weights: { bm25: 0.5 },
  });
  const expected = {
    'search?query=who+are+you&within=3&explain=true&weights.bm25=0.5': { ...found, tookMs: expect.any(Number) },
    'concordance?query=are&sort=right&limit=2': await collect(index.concordance('are', { sort: 'right', limit: 2 })),
    'concordance?query=nowhere': [],
    'count?query=*&by=match&by=year&against=id=b': await index.count('*', { by: ['match', 'year'], against: ['id=b'] }),
    'collocates?query=are&minCount=1&exact': await index.collocates('are', { minCount: 1 }),
    'show?id=a&query=who&at=2&context=1': await index.show('a', { query: 'who', at: 2, context: 1 }),
    documents: await collect(index.documents()),
    stats: await index.stats(),
    plan: await index.plan(),
  };
  for (const [path, result] of Object.entries(expected)) {
    const answer = await json(path);
    expect(answer, path).toEqual(result);
    // Parsing drops what the schema lacks.
    expect(ROUTES[path.split('?')[0]].response.parse(answer), path).toEqual(answer);
  }
  const { paths } = await json('openapi.json');
  expect(Object.keys(paths)).toEqual([...new Set(Object.keys(expected).map((path) => `/api/${path.split('?')[0]}`))]);
  expect(paths['/api/search'].get.parameters[0]).toMatchObject({
    name: 'query',
    required: true,
    schema: { type: 'string' },
  });
});

test('CSV has all the rows, past a page of hits, and no formula', async () => {
  const { raw } = await site(
    await indexOf(
      Array.from({ length: 1100 }, (_, i) => ({ id: `=${i}`, text: 'ёж' })),
      { language: 'none' },
    ),
  );
  for (const path of ['search?query=ёж', 'concordance?query=ёж', 'count?query=ёж&by=document']) {
    const response = await raw(`api/${path}&format=csv`);
    const lines = Buffer.from(await response.arrayBuffer())
      .toString()
      .trimEnd()
      .split('\n');
    expect([response.headers.get('content-type'), lines.length, lines[0][0]]).toEqual([
      'text/csv; charset=utf-8',
      1101,
      '\uFEFF',
    ]);
    expect(lines[1]).toMatch(/^"'=0",/);
  }
});

test.each([
  ['api/search', 400, 'invalid', /`query`/],
  ['api/search?query=a&whitin=3', 400, 'invalid', /whitin.*within/],
  ['api/search?query=a&__proto__=3', 400, 'invalid', /__proto__/],
  ['api/search?query=a&within=1.5', 400, 'invalid', /`within`/],
  ['api/search?query=a&query=b', 400, 'invalid', /`query`/],
  ['api/search?query=a&ordered=perhaps', 400, 'invalid', /`ordered`/],
  ['api/search?query=a&within=1001', 400, 'limit', /1,000/],
  ['api/concordance?query=a+"b&format=csv', 400, 'invalid', /not closed/],
  ['api/show?id=z', 404, 'not-found', /"z"/],
  ['api/constructor', 404, 'not-found', /openapi/],
  ['/../package.json', 404, 'not-found', /route/],
])('%s is refused', async (path, status, kind, error) => {
  const response = await (await site(await indexOf(['a'], { language: 'none' }))).raw(path);
  expect([response.status, await response.json()]).toMatchObject([
    status,
    { kind, error: expect.stringMatching(error) },
  ]);
});

describe('access', () => {
  const engine = { stats: async () => ({}) };

  test('on loopback, a foreign host and another origin get nothing, and nothing is written', async () => {
    const { statusWith, raw } = await site(engine);
    expect(
      await statusWith('api/stats', {
        host: 'localhost:1',
        origin: 'http://localhost:1',
        'sec-fetch-site': 'same-origin',
      }),
    ).toBe(200);
    expect(await statusWith('', { 'sec-fetch-site': 'cross-site' })).toBe(200);
    expect(await statusWith('', { host: '127.0.0.1.example.test' })).toBe(403);
    for (const headers of [
      { host: 'example.test' },
      { origin: 'http://example.test' },
      { origin: 'null' },
      { 'sec-fetch-site': 'same-site' },
    ]) {
      expect(await statusWith('api/stats', headers), JSON.stringify(headers)).toBe(403);
    }
    expect((await raw('api/stats', { method: 'POST' })).status).toBe(405);
    expect((await raw('')).headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/);
  });

  test('with a token the API needs it, and without one no other address is bound', async () => {
    const { statusWith, calls } = await site(engine, { access: { readTokens: ['secret'] } });
    const statuses = [];
    for (const authorization of ['', 'Bearer wrong', 'Bearer secret'])
      statuses.push(await statusWith('api/stats', { authorization }));
    expect([statuses, calls]).toEqual([
      [401, 401, 200],
      ['Stats unauthenticated', 'Stats unauthenticated', 'Stats ok'],
    ]);
    await expect(site(engine, { host: '0.0.0.0' })).rejects.toThrow('--allow-unauthenticated');
  });
});

test('a call has a deadline, is cancelled when its client goes, and shares its places with gRPC', async () => {
  const search = vi.fn((_, { signal }) => untilAborted(signal));
  const engine = { search };
  const { raw, calls } = await site(gatedReads(engine, { maxConcurrentSearches: 1, maxQueued: 0 }));
  expect((await raw('api/search?query=a&timeoutMs=5')).status).toBe(504);
  const leaving = new AbortController();
  const left = raw('api/search?query=a', leaving).catch(() => undefined);
  await vi.waitFor(() => expect(search).toHaveBeenCalledTimes(2));
  expect((await raw('api/search?query=a')).status).toBe(429);
  await expect(gatedReads(engine, {}).search('a', leaving)).rejects.toMatchObject({ kind: 'overloaded' });
  leaving.abort();
  await left;
  await vi.waitFor(() => expect(calls).toEqual(['Search timeout', 'Search overloaded', 'Search cancelled']));
});
