/**
 * The one table of the read calls' options. The public types, the checks, the flags, the HTTP parameters, the lines of
 * `--queries` and the page's address are all derived from it. A new option is a row here, a field of the same name in
 * the proto request, and its logic. A row's comment is what users of the library see.
 */
import { TrikeyError } from './errors.js';
import { checkInteger, LIMITS } from './limits.js';

/** score = rank·SR + bm25·IR + proximity·TP */
export interface Weights {
  rank: number;
  bm25: number;
  proximity: number;
}

export interface Row<Type extends string, Value> {
  type: Type;
  /** For `--help` and OpenAPI. Other options stand in it in backticks. */
  help: string;
  /** What `--help` calls the flag's argument. */
  argument?: string;
  /** What an error calls the option, where its name would say too little. */
  noun?: string;
  /** A flag that has one is a checkbox under the page's query. */
  label?: string;
  /** What the engine takes where the option is absent or null. No client sends it. */
  default?: Value;
}

type FlagRow = Row<'flag', boolean>;
type IntegerRow = Row<'integer', number> & { min: number; max: number };
type TextRow = Row<'text', string>;
type ChoiceRow<Choice extends string> = Row<'choice', Choice> & { choices: Choice[] };
type ListRow = Row<'list', readonly string[]> & { areConditions?: boolean };
type WeightsRow = Row<'weights', Weights> & { default: Weights };
export type OptionRow = FlagRow | IntegerRow | TextRow | ChoiceRow<string> | ListRow | WeightsRow;

const INT32 = 2 ** 31 - 1;

const flag = (help: string, label?: string): FlagRow => ({ type: 'flag', help, label });
const text = (argument: string, help: string): TextRow => ({ type: 'text', argument, help });
const list = (argument: string, help: string): ListRow => ({ type: 'list', argument, help });
const conditions = (argument: string, help: string): ListRow => ({ ...list(argument, help), areConditions: true });

function integer(noun: string, max: number, help: string): IntegerRow {
  return { type: 'integer', argument: 'n', noun, min: 0, max, help };
}

function choice<Choice extends string>(argument: string, choices: Choice[], help: string): ChoiceRow<Choice> {
  return { type: 'choice', argument, choices, help };
}

/** The options of every read call. */
export const MATCH = {
  /** The largest span of a match. Default MaxDistance, or 2·(n − 1) for n > MaxDistance words. */
  within: integer('the window', LIMITS.window, "largest span of a match (default: the index's MaxDistance)"),
  /** The whole match lies in one of these, which is then also the default window. */
  scope: choice('unit', ['sentence', 'paragraph'], 'the whole match lies in one, which is then the default window'),
  /** Loose words must stand in the order typed. */
  ordered: flag('loose words must stand in the order typed', 'In order'),
  /** Every word matches its own form only, not other forms of its lemmas. */
  exact: flag('match these forms only, not other forms of their lemmas', 'Exact forms'),
  /** Every word is exact, and must have the capitals typed. */
  matchCase: flag('match these forms only, with their capitals', 'Case'),
  /** Every word is exact, and must have the accents typed. */
  matchAccents: flag('match these forms only, with their accents', 'Accents'),
  /** Conditions on fields that a document must all meet, such as `year>=1900` or `party=Whig|Federalist`. */
  where: { ...conditions('condition', "only documents whose fields fit, such as 'year>=1900'"), default: [] },
  /** Reads whole lists of the ordinary positional index and nothing else: slower, with the same result. */
  baseline: flag('answer from the ordinary positional index alone, for comparison'),
};

const SEARCH = {
  /** After the matches, also lists documents that hold all the words at any distance. */
  anywhere: flag('after the matches, list documents with all the words at any distance'),
  /** Default 10. */
  limit: { ...integer('the page size', LIMITS.pageHits, 'hits in a page'), default: 10 },
  offset: { ...integer('the offset', INT32, 'hits to skip'), default: 0 },
  weights: {
    type: 'weights',
    argument: 'α,β,γ',
    help: 'weights of rank, BM25 and proximity',
    // BM25 is too light to lift a match over a closer one within the default window, so it orders equally close ones.
    default: { rank: 0.1, bm25: 0.01, proximity: 0.89 },
  } satisfies WeightsRow,
  explain: flag('show the lemmas, the keys chosen and the postings read'),
  /** Default true. */
  snippets: { ...flag('give the text around matches'), default: true },
};

const LINES = {
  /**
   * Tests that a match must all pass: that it is in a group of a count, as `gap=end`, or has a word in the window of a
   * collocate, as `near/5/5=road`.
   */
  having: { ...conditions('test', 'only the matches in one row, as gap=end or near/5/5=road'), default: [] },
};

const CONCORDANCE = {
  /** Words shown on each side of the match. Default 8. */
  context: { ...integer('the context', LIMITS.contextWords, 'words on each side'), default: 8 },
  /** `left`, `match`, `right`, `document` or a field. Default: the order the documents were added. */
  sort: text('key', 'left, match, right, document or a field (default: the order of adding)'),
  /** Only this many lines, drawn at random. The same `seed` gives the same ones. */
  sample: { ...integer('the size of the sample', LIMITS.sample, 'only this many lines, drawn at random'), min: 1 },
  /** Default 0. */
  seed: { ...integer('the seed', 2 ** 32 - 1, 'the same seed gives the same sample'), default: 0 },
  /** Default: all. */
  limit: integer('the number of lines', INT32, 'the most lines (default: all)'),
  offset: { ...integer('the offset', INT32, 'lines to skip'), default: 0 },
};

const TABLE = {
  /** The most rows. Default, and at most, 1,000,000. */
  limit: { ...integer('the number of rows', LIMITS.rows, 'the most rows'), default: LIMITS.rows },
};

const COUNT = {
  /** Keys to group by: `match`, `gap`, `left`, `right`, `document`, a field, or a field and a step such as `year/10`. */
  by: list('key', 'group by match, gap, left, right, document, a field, or year/10'),
  /** Conditions like those of `where`, for the documents to compare with. */
  against: conditions('condition', 'compare with these documents'),
};

const COLLOCATES = {
  /** Words before each match. Default 5. */
  left: { ...integer('the window', LIMITS.contextWords, 'words before each match'), default: 5 },
  /** Words after each match. Default 5. */
  right: { ...integer('the window', LIMITS.contextWords, 'words after each match'), default: 5 },
  /** Default 3. */
  minCount: { ...integer('the least count', INT32, 'leave out the words that are there less often'), default: 3 },
  /** Default `logdice`. */
  measure: { ...choice('name', ['logdice', 'mi', 't', 'll', 'count'], 'what to rank by'), default: 'logdice' as const },
};

const SHOW = {
  /** Its matches are marked. */
  query: { ...text('query', 'mark its matches'), noun: 'the query' },
  /** Only the words around this position. With `context` alone, it is the first match. */
  at: { ...integer('the position', INT32, 'only the words around this one, counted from 0'), argument: 'position' },
  /** Words on each side of `at`. Default 100. */
  context: { ...integer('the context', INT32, 'words on each side of `at`, or of the first match'), default: 100 },
};

export const OPTIONS = {
  search: { ...MATCH, ...SEARCH },
  concordance: { ...MATCH, ...LINES, ...CONCORDANCE },
  count: { ...COUNT, ...TABLE, ...MATCH, ...LINES },
  collocates: { ...COLLOCATES, ...TABLE, ...MATCH, ...LINES },
  show: { ...SHOW, ...MATCH },
} satisfies Record<string, Record<string, OptionRow>>;

type Values = { flag: boolean; integer: number; text: string; list: string[]; weights: Partial<Weights> };

/** A mapped type keeps the comment of each row. */
type ValuesOf<Rows extends Record<string, OptionRow>> = {
  [Name in keyof Rows]?: Rows[Name] extends { choices: (infer Choice)[] }
    ? Choice
    : Values[Rows[Name]['type'] & keyof Values];
};

export interface CallOptions {
  /** Cancels the call. `AbortSignal.timeout` gives it a deadline. */
  signal?: AbortSignal;
}

export interface MatchOptions extends CallOptions, ValuesOf<typeof MATCH> {}
export interface SearchOptions extends MatchOptions, ValuesOf<typeof SEARCH> {}
export interface LineOptions extends MatchOptions, ValuesOf<typeof LINES> {}
export interface ConcordanceOptions extends LineOptions, ValuesOf<typeof CONCORDANCE> {}
export interface TableOptions extends LineOptions, ValuesOf<typeof TABLE> {
  /** Told how much of the work is done, from 0 to 1. */
  onProgress?: (share: number) => void;
}
export interface CountOptions extends TableOptions, ValuesOf<typeof COUNT> {}
export interface CollocatesOptions extends TableOptions, ValuesOf<typeof COLLOCATES> {}
export interface ShowOptions extends MatchOptions, ValuesOf<typeof SHOW> {}
export type Measure = NonNullable<CollocatesOptions['measure']>;

export type ReadCall = keyof typeof OPTIONS;
export type OptionsOf<Call extends ReadCall> = ValuesOf<(typeof OPTIONS)[Call]>;

const ROWS = Object.fromEntries(Object.entries(OPTIONS).map(([call, rows]) => [call, new Map(Object.entries(rows))]));

export function rowsOf(call: ReadCall): ReadonlyMap<string, OptionRow> {
  return ROWS[call];
}

/** The call's own options among `given`, without those that are null or undefined. */
export function pickOptions<Call extends ReadCall>(call: Call, given: object): OptionsOf<Call> {
  const entries = [...rowsOf(call).keys()].map((name) => [name, Reflect.get(given, name)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined && value !== null));
}

/** `maxDistance` as `--max-distance`. */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

const isString = (value: unknown): boolean => typeof value === 'string';

function checkValue(name: string, row: OptionRow, value: unknown): void {
  if (row.type === 'integer') {
    const number = value as number;
    // The name for the message is made only for a value that is refused.
    if (Number.isInteger(number) && number >= row.min && number <= row.max) return;
    checkInteger(`${row.noun} (\`${name}\`)`, number, row.min, row.max);
  } else if (row.type === 'text' && !isString(value)) {
    throw new TrikeyError('invalid', `${row.noun ?? `\`${name}\``} must be a string`);
  } else if (row.type === 'choice' && !row.choices.includes(value as string)) {
    const known = row.choices.length === 2 ? row.choices.join(' or ') : `one of ${row.choices.join(', ')}`;
    throw new TrikeyError('invalid', `\`${name}\` must be ${known}, not ${JSON.stringify(value)}`);
  } else if (row.type === 'list' && (value || !row.default)) {
    if (!Array.isArray(value) || !value.every(isString)) {
      const example = row.areConditions ? 'year>=1900' : 'year';
      throw new TrikeyError('invalid', `\`${name}\` must be a list of strings, such as ["${example}"]`);
    }
    if (row.areConditions && value.length > LIMITS.conditions)
      throw new TrikeyError('limit', `\`${name}\` is over the limit of ${LIMITS.conditions} conditions`);
  } else if (row.type === 'weights') {
    for (const part in row.default) {
      const weight = (value as Record<string, number>)[part] ?? 0;
      if (Number.isFinite(weight) && weight >= 0) continue;
      throw new TrikeyError('invalid', `the ${part} weight must be a number of at least 0, not ${weight}`);
    }
  }
}

/**
 * Refuses any option of the call that is wrong by itself. Null passes where the option has a default, and so does any
 * falsy value for a list that has one, as in `where: filter && [filter]`. It allocates nothing.
 */
export function checkOptions<Call extends ReadCall>(call: Call, options: OptionsOf<Call>): void {
  const rows = rowsOf(call);
  for (const name in options) {
    const value = options[name];
    const row = value === undefined ? undefined : rows.get(name);
    if (row && (value !== null || row.default === undefined)) checkValue(name, row, value);
  }
}
