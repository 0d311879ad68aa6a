/** What the HTTP API takes and gives. These validate each request, and make the OpenAPI document. */

import { z } from 'zod';
import { type OptionRow, type ReadCall, rowsOf } from '../../common/api/options.js';
import type * as Api from '../../common/api/types.js';

const CALL = {
  timeoutMs: z
    .int()
    .min(1)
    .max(2 ** 31 - 1)
    .optional()
    .describe('The deadline, in milliseconds.'),
};

const QUERY = { query: z.string().describe('In the language of docs/queries.md.') };
const FORMAT = { format: z.enum(['json', 'csv']).optional().describe('As CSV, the default limit is all rows.') };

/** The engine checks the limits. Each weight is a parameter of its own, such as `weights.rank`. */
function parametersOf(name: string, row: OptionRow): [string, z.ZodType][] {
  const described = (schema: z.ZodType, usual: unknown): z.ZodType => {
    const more = row.type === 'list' ? ' Repeat it for more.' : usual === undefined ? '' : ` Default ${usual}.`;
    return schema.optional().describe(`${row.help[0].toUpperCase()}${row.help.slice(1)}.${more}`);
  };
  if (row.type === 'weights')
    return Object.entries(row.default).map(([part, usual]) => [`${name}.${part}`, described(z.number(), usual)]);
  const schemas = { flag: z.boolean(), integer: z.int().min(0), text: z.string(), list: z.array(z.string()) };
  return [[name, described(row.type === 'choice' ? z.enum(row.choices) : schemas[row.type], row.default)]];
}

/** Its keys come from the table, so the compiler knows none of them. */
function optionsOf(call: ReadCall): Record<never, never> {
  return { ...Object.fromEntries([...rowsOf(call)].flatMap(([name, row]) => parametersOf(name, row))), ...CALL };
}

export const REQUESTS = {
  search: z.strictObject({ ...QUERY, ...optionsOf('search'), ...FORMAT }),
  concordance: z.strictObject({ ...QUERY, ...optionsOf('concordance'), ...FORMAT }),
  count: z.strictObject({ ...QUERY, ...optionsOf('count'), ...FORMAT }),
  collocates: z.strictObject({ ...QUERY, ...optionsOf('collocates'), ...FORMAT }),
  show: z.strictObject({ id: z.string(), ...optionsOf('show') }),
  documents: z.strictObject(CALL),
  stats: z.strictObject(CALL),
  plan: z.strictObject(CALL),
};

const [text, number, integer] = [z.string(), z.number(), z.int()];
const texts = z.array(text);
const range = z.tuple([number, number]);
const highlights = z.array(range).describe('UTF-16 ranges [from, to).');
const fields = z.record(text, z.union([text, number, texts])).optional();
const frequency = z.object({ matches: integer, documents: integer, words: integer, perMillion: number });
const cost = z.object({ postings: integer, bytes: integer });
/** One of a set of names that later versions may add to. */
const name = <T extends string>(): z.ZodType<T> => text as z.ZodType as z.ZodType<T>;

export const RESPONSES = {
  search: z.object({
    total: integer,
    totalAnywhere: integer.optional(),
    tookMs: number,
    hits: z.array(
      z.object({
        id: text,
        title: text.optional(),
        fields,
        score: number,
        span: integer,
        positions: z.array(integer),
        snippet: text.optional(),
        highlights: highlights.optional(),
        anywhere: z.literal(true).optional(),
      }),
    ),
    stats: z.object({ postingsRead: integer, bytesRead: integer, route: name<Api.Route>() }),
    explain: z
      .object({
        window: integer,
        words: z.array(
          z.object({
            word: text,
            exact: z.boolean(),
            forms: integer.optional(),
            lemmas: z.array(z.object({ lemma: text, class: name<Api.LemmaClass>(), flNumber: integer.optional() })),
          }),
        ),
        keys: z.array(cost.extend({ kind: name<Api.IndexKind>(), lemmas: texts })),
        baseline: cost,
      })
      .optional(),
    notes: texts.optional(),
  }) satisfies z.ZodType<Api.SearchResult>,
  concordance: z.array(
    z.object({
      id: text,
      positions: z.array(integer),
      span: integer,
      left: text,
      match: text,
      right: text,
      highlights,
    }),
  ) satisfies z.ZodType<Api.ConcordanceLine[]>,
  count: frequency.extend({
    totalGroups: integer,
    groups: z.array(
      frequency.partial({ words: true, perMillion: true }).extend({
        key: z.array(z.union([text, number, z.null()])),
        againstMatches: integer.optional(),
        logLikelihood: number.optional(),
        logRatio: number.optional(),
      }),
    ),
    against: frequency.optional(),
    notes: texts.optional(),
  }) satisfies z.ZodType<Api.CountResult>,
  collocates: z.object({
    matches: integer,
    positions: integer,
    words: integer,
    totalCollocates: integer,
    collocates: z.array(z.object({ word: text, count: integer, frequency: integer, score: number })),
    notes: texts.optional(),
  }) satisfies z.ZodType<Api.CollocatesResult>,
  show: z.object({
    id: text,
    title: text.optional(),
    fields,
    text,
    words: integer,
    start: integer,
    offset: integer,
    matches: z.array(integer),
    highlights,
  }) satisfies z.ZodType<Api.ShownDocument>,
  documents: z.array(
    z.object({
      id: text,
      words: integer,
      rank: number,
      title: text.optional(),
      source: text.optional(),
      checksum: integer.optional(),
      fields,
    }),
  ) satisfies z.ZodType<Api.DocumentInfo[]>,
  stats: z.looseObject({
    documents: integer,
    words: integer,
    languages: texts,
    fields: z.array(
      z.object({
        name: text,
        documents: integer,
        values: integer,
        range: range.optional(),
        commonest: z.array(z.object({ value: text, documents: integer })),
      }),
    ),
  }) satisfies z.ZodType<Partial<Api.IndexStats>>,
  plan: z.looseObject({ stopLemmas: texts }) satisfies z.ZodType<Partial<Api.IndexPlan>>,
  error: z.object({
    error: text,
    kind: text.describe('As in docs/api.md.'),
    place: z.object({ from: integer, to: integer }).optional().describe('In the query, counted in code points.'),
  }),
};
