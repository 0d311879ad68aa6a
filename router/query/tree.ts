/** What a query means, as a tree over the index's terms. It is plain data, and says nothing of keys or segments. */
import { TrikeyError } from '../../common/api/errors.js';
import { checkOption } from '../../common/api/limits.js';
import type { MatchOptions } from '../../common/api/types.js';
import type { Call } from '../call.js';
import { type ParsedQuery, parseQuery } from './parse.js';
import { type Pattern, toPattern } from './pattern.js';

export type Query =
  | { kind: 'pattern'; pattern: Pattern }
  /** One match, without positions, in each document that holds the pattern's words at any distance. */
  | { kind: 'all-words'; pattern: Pattern }
  /** The matches of `include` in the documents where none of `exclude` has one. */
  | { kind: 'without'; include: Query; exclude: Query[] };

export interface ResolvedQuery {
  tree: Query;
  /** The words that are searched for, and so are scored and explained. */
  pattern: Pattern;
  excluded: Query[];
}

function without(include: Query, exclude: Query[]): Query {
  return exclude.length === 0 ? include : { kind: 'without', include, exclude };
}

/** What `anywhere` adds: the documents that hold all the words, but no match. */
export function furtherApart({ pattern, excluded }: ResolvedQuery): Query {
  return without({ kind: 'all-words', pattern }, [...excluded, { kind: 'pattern', pattern }]);
}

function formsOf({ phrases, excluded }: ParsedQuery): string[] {
  const forms: string[] = [];
  for (const phrase of phrases.concat(excluded)) {
    for (const { form } of phrase) if (form !== undefined) forms.push(form);
  }
  return forms;
}

function windowOf(words: number, maxDistance: number, within: number | undefined): number {
  if (within === undefined) return words > maxDistance ? 2 * (words - 1) : maxDistance;
  if (checkOption('within', within) >= words - 1) return within;
  throw new TrikeyError(
    'invalid',
    `a window of ${within} is too small for ${words} words; use \`within\` ${words - 1} or more`,
  );
}

export async function resolveQuery(
  text: string,
  options: MatchOptions,
  { lexicon, snapshot, fetcher }: Call,
): Promise<ResolvedQuery> {
  const parsed = parseQuery(text, options.exact === true, lexicon.analyser.words);
  const { phrases } = parsed;
  const lemmas = lexicon.analyser.hasLemmas
    ? await lexicon.lemmasOf(formsOf(parsed), snapshot.segments, fetcher)
    : undefined;
  const pattern = toPattern(phrases, lemmas, lexicon, options.ordered === true || phrases.length === 1);
  const window = windowOf(pattern.words.length, lexicon.settings.maxDistance, options.within);
  if (phrases.length > 1) pattern.window = window;
  const excluded = parsed.excluded.map(
    (phrase): Query => ({ kind: 'pattern', pattern: toPattern([phrase], lemmas, lexicon, true) }),
  );
  return { tree: without({ kind: 'pattern', pattern }, excluded), pattern, excluded };
}
