/** What the HTTP API takes and gives. These validate each request, and make the OpenAPI document. */
import { z } from 'zod';
import type * as Api from '../../common/api/types.js';

const whole = (description: string) => z.int().min(0).optional().describe(description);
const flag = (description: string) => z.boolean().optional().describe(description);
const list = (description: string) => z.array(z.string()).optional().describe(`${description} Repeat it for more.`);

const CALL = {
  timeoutMs: z
    .int()
    .min(1)
    .max(2 ** 31 - 1)
    .optional()
    .describe('The deadline, in milliseconds.'),
};

const MATCH = {
  ...CALL,
  within: whole('The largest span of loose words.'),
  scope: z.enum(['sentence', 'paragraph']).optional().describe('The whole match lies in one.'),
  ordered: flag('Loose words must stand in the order typed.'),
  exact: flag('Every word matches its own form only.'),
  matchCase: flag('Every word is exact, with the capitals typed.'),
  matchAccents: flag('Every word is exact, with the accents typed.'),
  where: list('A condition on fields, such as year>=1900.'),
  baseline: flag('Reads the ordinary positional index alone.'),
};
const QUERY = {
  query: z.string().describe('In the language of docs/queries.md.'),
  ...MATCH,
  format: z.enum(['json', 'csv']).optional().describe('As CSV, the default limit is all rows.'),
};
const LINES = { ...QUERY, having: list('A test of the words at a match, such as gap=end.') };

export const REQUESTS = {
  search: z.strictObject({
    ...QUERY,
    limit: whole('Hits in the page. Default 10.'),
    offset: whole('Hits to skip.'),
    anywhere: flag('Also lists documents that hold the words at any distance.'),
    snippets: flag('Default true.'),
    explain: flag('Tells how the query was answered.'),
    'weights.rank': z.number().optional(),
    'weights.bm25': z.number().optional(),
    'weights.proximity': z.number().optional(),
  }),
  concordance: z.strictObject({
    ...LINES,
    context: whole('Words on each side. Default 8.'),
    sort: z.string().optional().describe('left, match, right, document or a field.'),
    sample: whole('Only this many lines, drawn at random.'),
    seed: whole('The same seed gives the same sample.'),
    limit: whole('The most lines. Default: all.'),
    offset: whole('Lines to skip.'),
  }),
  count: z.strictObject({
    ...LINES,
    by: list('match, gap, left, right, document, a field, or year/10.'),
    against: list('A condition for the documents to compare with.'),
    limit: whole('The most groups. Default: all.'),
  }),
  collocates: z.strictObject({
    ...LINES,
    left: whole('Words before each match. Default 5.'),
    right: whole('Words after each match. Default 5.'),
    minCount: whole('Default 3.'),
    measure: z.enum(['logdice', 'mi', 't', 'll', 'count']).optional(),
    limit: whole('The most collocates. Default: all.'),
  }),
  show: z.strictObject({
    id: z.string(),
    query: z.string().optional().describe('Its matches are marked.'),
    at: whole('Only the words around this position.'),
    context: whole('Words on each side of `at`. Default 100.'),
    ...MATCH,
  }),
  bare: z.strictObject(CALL),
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
