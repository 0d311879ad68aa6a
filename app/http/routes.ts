/** Each route of the HTTP API: a method of the library, with its options as parameters. */

import { z } from 'zod';
import type { ReadEngine } from '../../common/api/engine.js';
import { TrikeyError } from '../../common/api/errors.js';
import { LIMITS } from '../../common/api/limits.js';
import type { CallOptions, OptionsOf, ReadCall, SearchOptions } from '../../common/api/options.js';
import { csvLine } from '../tables/csv.js';
import {
  BYTE_ORDER_MARK,
  type Cell,
  collocateRows,
  countRows,
  HIT_HEAD,
  hitRow,
  LINE_HEAD,
  lineRow,
  type Rows,
} from '../tables/rows.js';
import { REQUESTS, RESPONSES } from './schemas.js';

export interface Body {
  isCsv?: boolean;
  pieces: Iterable<string> | AsyncIterable<string>;
}

export interface Route {
  /** The name of its gRPC method, for metrics and the log. */
  method: string;
  summary: string;
  request: z.ZodObject;
  response: z.ZodType;
  /** Refuses wrong parameters at once. */
  parse(given: URLSearchParams): {
    timeoutMs?: number;
    answer(engine: ReadEngine, signal: AbortSignal): Promise<Body> | Body;
  };
}

type Some<T> = Iterable<T> | AsyncIterable<T>;

const json = (value: unknown): Body => ({ pieces: [JSON.stringify(value)] });

function jsonList(items: AsyncIterable<unknown>): Body {
  async function* pieces(): AsyncGenerator<string> {
    let before = '[';
    for await (const item of items) {
      yield before + JSON.stringify(item);
      before = ',\n';
    }
    yield before === '[' ? '[]' : ']';
  }
  return { pieces: pieces() };
}

/** The head waits for the first row, so that a failure before it still gets its status. */
function csv<T>(head: string[], items: Some<T>, rowOf: (item: T) => Cell[]): Body {
  async function* pieces(): AsyncGenerator<string> {
    let before = `${BYTE_ORDER_MARK}${csvLine(head, true)}\n`;
    for await (const item of items) {
      yield `${before}${csvLine(rowOf(item))}\n`;
      before = '';
    }
    yield before;
  }
  return { isCsv: true, pieces: pieces() };
}

function tableOf({ head, rows }: Rows): Body {
  return csv(head, rows, (row) => row);
}

async function* allHits(engine: ReadEngine, query: string, options: SearchOptions): AsyncGenerator<Cell[]> {
  const { offset = 0, limit = Number.POSITIVE_INFINITY } = options;
  for (let given = 0; given < limit; given += LIMITS.pageHits) {
    const page = { offset: offset + given, limit: Math.min(limit - given, LIMITS.pageHits) };
    const { hits } = await engine.search(query, { ...options, ...page });
    yield* hits.map(hitRow);
    if (hits.length < page.limit) return;
  }
}

/** A parameter's text as the type that its schema wants, or else unchanged for the schema to refuse. */
function typed(values: string[], schema: z.ZodType | undefined): unknown {
  const { type } = (schema instanceof z.ZodOptional ? (schema.unwrap() as z.ZodType) : schema) ?? {};
  if (type === 'array' || values.length > 1) return values;
  const [text] = values;
  if (type === 'boolean' && /^(true|1||false|0)$/.test(text)) return !/false|0/.test(text);
  return type === 'number' && /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text;
}

/** The parameter `a.b` is the field `b` of the option `a`. */
function nested(given: object): object {
  const options: Record<string, object> = {};
  for (const [path, value] of Object.entries(given)) {
    const [name, part] = path.split('.');
    options[name] = part ? { ...options[name], [part]: value } : value;
  }
  return options;
}

type Name = keyof typeof REQUESTS;
type Given<Each extends Name> = z.infer<(typeof REQUESTS)[Each]> &
  CallOptions &
  (Each extends ReadCall ? OptionsOf<Each> : unknown);

function route<Each extends Name>(
  name: Each,
  [method, summary]: [string, string],
  answer: (engine: ReadEngine, options: Given<Each>) => Promise<Body> | Body,
): [string, Route] {
  const request: z.ZodObject = REQUESTS[name];
  const parse: Route['parse'] = (given) => {
    const entries = [...new Set(given.keys())].map((name) => {
      return [name, typed(given.getAll(name), Object.hasOwn(request.shape, name) ? request.shape[name] : undefined)];
    });
    const { success, data, error } = request.safeParse(Object.fromEntries(entries));
    if (success) {
      const timeoutMs = data.timeoutMs as number | undefined;
      return { timeoutMs, answer: (engine, signal) => answer(engine, { ...nested(data), signal } as Given<Each>) };
    }
    const [{ path, message }] = error.issues;
    const mend = path.length === 0 ? `; the parameters are ${Object.keys(request.shape).join(', ')}` : '';
    throw new TrikeyError('invalid', `${path.length > 0 ? `\`${String(path[0])}\`: ` : ''}${message}${mend}`);
  };
  return [name, { method, summary, request, response: RESPONSES[name], parse }];
}

export const ROUTES: Record<string, Route> = Object.fromEntries([
  route('search', ['Search', 'One page of the matching documents, ranked'], async (engine, options) => {
    if (options.format === 'csv') return csv(HIT_HEAD, allHits(engine, options.query, options), (row) => row);
    return json(await engine.search(options.query, options));
  }),
  route('concordance', ['Concordance', 'The matches in context'], (engine, options) => {
    const lines = engine.concordance(options.query, options);
    return options.format === 'csv' ? csv(LINE_HEAD, lines, lineRow) : jsonList(lines);
  }),
  route('count', ['Count', 'The number of matches, in all and by group'], async (engine, options) => {
    const result = await engine.count(options.query, options);
    return options.format === 'csv' ? tableOf(countRows(result, options.by ?? [])) : json(result);
  }),
  route('collocates', ['Collocates', 'The words near the matches'], async (engine, options) => {
    const result = await engine.collocates(options.query, options);
    return options.format === 'csv' ? tableOf(collocateRows(result)) : json(result);
  }),
  route('show', ['Show', 'A document, or a part of it'], (engine, options) =>
    engine.show(options.id, options).then(json),
  ),
  route('documents', ['ListDocuments', 'The live documents, without their text'], (engine, options) =>
    jsonList(engine.documents(options)),
  ),
  route('stats', ['Stats', 'Sizes, settings and fields'], (engine, options) => engine.stats(options).then(json)),
  route('plan', ['Plan', 'The stop lemmas and the index files'], (engine, options) => engine.plan(options).then(json)),
]);
