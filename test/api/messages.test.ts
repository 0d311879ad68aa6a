import { fromJSON, type MessageTypeDefinition } from '@grpc/proto-loader';
import { expect, test } from 'vitest';
import { converters } from '../../app/api/converters.js';
import { decode, encode } from '../../app/api/messages.js';
import { encodeBuildOptions, encodeRead } from '../../app/api/requests.js';
import { type Handler, serverStream, unary } from '../../common/grpc/handlers.js';
import { IndexService, SearchService } from '../../common/grpc/protos.js';
import { serve } from './loopback.js';
import { clientOf, NO_HITS, remote } from './remote-engine.js';

const clientOfForeign = async (handler: Handler) => clientOf((await serve([[handler]])).address);

test('the fields that depart from the conventions have their wire names', () => {
  expect(encodeRead('search', 'who', { snippets: false })).toStrictEqual({ query: 'who', omitSnippets: true });
  const words = [{ word: 'a', exact: false, lemmas: [{ lemma: 'a', class: 'stop' as const }] }];
  const explain = { window: 5, words, keys: [], baseline: { postings: 1, bytes: 2 } };
  expect(encode('SearchResponse', { ...NO_HITS, explain }).explanation).toMatchObject({
    words: [{ lemmas: [{ lemmaClass: 'LEMMA_CLASS_STOP' }] }],
    baselinePostings: 1,
    baselineBytes: 2,
  });
});

test('settings that were not given stay absent', () => {
  const { requestSerialize, requestDeserialize } = IndexService.Reindex;
  const { options } = requestDeserialize(requestSerialize({ options: encodeBuildOptions({ settings: {} }) }));
  expect(options && decode('BuildOptions', options)).toStrictEqual({ settings: {} });
});

test('only the options of the call are sent and checked', () => {
  const options = { within: null, minCount: -1, signal: AbortSignal.abort() } as never;
  expect(encodeRead('concordance', 'who\ud800', options)).toStrictEqual({ query: 'who\ufffd' });
});

test.each([
  [99, '99'],
  [0, 'unspecified'],
])('the enum value %d arrives as %s, also through a router', async (route, name) => {
  const client = await clientOfForeign(
    unary(SearchService.Search, 'read', async () => ({ stats: { route } }) as never),
  );
  const router = await remote(client);
  for (const engine of [client, router]) expect((await engine.search('who')).stats.route).toBe(name);
});

test('a missing part of an answer is named', async () => {
  const lacks = (part: string) => ({ kind: 'internal', message: `the server's answer has no ${part}` });
  const search = await clientOfForeign(unary(SearchService.Search, 'read', async () => ({})));
  await expect(search.search('who')).rejects.toMatchObject(lacks('stats'));
  const stats = await clientOfForeign(unary(SearchService.Stats, 'read', async () => ({})));
  await expect(stats.stats()).rejects.toMatchObject(lacks('settings'));
  const reindex = await clientOfForeign(
    serverStream(IndexService.Reindex, 'write', async function* () {
      yield { progress: {} };
    }),
  );
  await expect(reindex.reindex()).rejects.toMatchObject(lacks('report'));
});

test('a new message needs no mapping, even with ranges, lists of enums and itself inside', () => {
  const nested = {
    SortOrder: { values: { SORT_ORDER_UNSPECIFIED: 0, SORT_ORDER_OLDEST_FIRST: 1 } },
    YearRange: { fields: { since: { type: 'uint32', id: 1 }, until: { type: 'uint32', id: 2 } } },
    Filter: {
      fields: {
        orders: { rule: 'repeated', type: 'SortOrder', id: 1 },
        years: { rule: 'repeated', type: 'YearRange', id: 3 },
        not: { type: 'Filter', id: 4 },
      },
    },
  };
  const protos = fromJSON({ nested: { trikey: { nested: { v1: { nested } } } } }, { enums: String, defaults: true });
  const { serialize, deserialize } = protos['trikey.v1.Filter'] as MessageTypeDefinition<unknown, unknown>;
  const converter = converters(protos, {})('Filter');
  const not = { orders: ['oldest-first'], years: [[1850, 1851]] };
  const filter = { orders: [], years: [], not };
  const wire = deserialize(serialize(converter.encode(filter)));
  expect(wire).toMatchObject({ not: { orders: ['SORT_ORDER_OLDEST_FIRST'], years: [{ since: 1850 }] } });
  expect(converter.decode(wire)).toStrictEqual(filter);
});
