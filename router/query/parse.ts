/**
 * The query language.
 *
 *     query  = (["-"] ["="] (phrase | item))*
 *     phrase = quote (["="] item | "*")* quote
 *     item   = any run without spaces or quotes; one of several words is a phrase
 */
import { TrikeyError } from '../../common/api/errors.js';
import { LIMITS } from '../../common/api/limits.js';
import type { Analyser } from '../../common/text/analyser.js';
import { mayStartJoin } from '../../common/text/joins.js';
import { spellingOf } from '../../common/text/words.js';

/** A gap has no form. */
export interface QueryWord {
  form: string | undefined;
  spelling: string;
  exact: boolean;
  /** Set on the first word of `C++` or `2.5`, which must start that join in the text too. */
  literal?: { form: string; length: number };
}

/** A loose word is a phrase of one. */
export type Phrase = QueryWord[];

export interface ParsedQuery {
  phrases: Phrase[];
  excluded: Phrase[];
}

/** Each opening quote, with those that close it. */
const QUOTES: Record<string, RegExp> = {
  '"': /["“”]/,
  '“': /["“”]/,
  '”': /["“”]/,
  '„': /["“”]/,
  '«': /»/,
  '»': /«/,
};
const ITEM = /[^\s"“”„«»]+/y;
/** A minus excludes only when it starts an item and has something to exclude; elsewhere it is punctuation. */
const OPERATORS = /(?:(?<!\S)(-)(?==?["“”„«»\p{L}\p{N}]|=?['’‘][\p{L}\p{N}]))?(=)?/uy;

const UNSUPPORTED: [RegExp, string][] = [
  [/\*/, 'wildcards are not supported; * can only stand for a whole word inside a phrase, as in "the * of"'],
  [/\p{L}\?\p{L}/u, 'wildcards are not supported; write the whole word'],
  [/~\d|[\p{L}\p{N}]~|~\p{L}/u, 'fuzzy and sloppy syntax (~) is not supported; drop the quotes and use `within` N'],
  [/^-[([]+[\p{L}\p{N}]/u, 'brackets do not group; write -word or -"a phrase" for each thing to exclude'],
  [/\^\d/, 'boosts (^) are not supported; remove it'],
  [/^(?:(?:NEAR|PRE|ADJ|W|w)?\/\d+|AROUND\(\d+\))$/, 'proximity operators are not supported; use `within` N'],
];

function invalid(message: string): TrikeyError {
  return new TrikeyError('invalid', message);
}

function wordsOf(text: string, exact: boolean, analyser: Analyser): QueryWord[] {
  const words: QueryWord[] = [];
  let literalEnd = 0;
  for (const scanner = analyser.scan(text); scanner.next(); ) {
    const { start, end } = scanner;
    const form = analyser.formOf(text.slice(start, end));
    if (form === undefined) {
      throw new TrikeyError('limit', `a word of over ${LIMITS.wordLength} characters is not searchable; leave it out`);
    }
    const joins = analyser.hasSpellings && mayStartJoin(text, end) ? analyser.joinsAt(text, start, end) : [];
    const join = joins.find(({ kind }) => kind === 'literal');
    const whole = join && analyser.formOf(join.spelling);
    const literal = join && whole ? { form: whole, length: join.length } : undefined;
    if (literal) literalEnd = words.length + literal.length;
    words.push({
      form,
      spelling: spellingOf(text.slice(start, end)),
      exact: exact || words.length < literalEnd,
      literal,
    });
  }
  return words;
}

function parseItem(item: string, exact: boolean, analyser: Analyser): Phrase {
  if (/[*?~^/([]/.test(item)) {
    const fault = UNSUPPORTED.find(([syntax]) => syntax.test(item));
    if (fault) throw invalid(`${JSON.stringify(item)}: ${fault[1]}`);
  }
  return wordsOf(item, exact, analyser);
}

/** Quoted text is often pasted, so only a star is syntax in it. */
function parsePhrase(text: string, exact: boolean, analyser: Analyser): Phrase {
  const phrase = text.split(/\s+/).flatMap((item): Phrase => {
    const words = wordsOf(item, exact || item.startsWith('='), analyser);
    if (!item.includes('*')) return words;
    if (words.length > 0) throw invalid(`${JSON.stringify(item)}: ${UNSUPPORTED[0][1]}`);
    return Array.from(item.matchAll(/\*/g), () => ({ form: undefined, spelling: '*', exact: false }));
  });
  if (phrase.length > 0 && phrase.every((word) => word.form === undefined)) {
    throw invalid('a phrase of gaps alone has no searchable word; add a word to it');
  }
  return phrase;
}

/** The length of the text in the quotes that open at `at`, or -1. Titles in Russian nest: `«роман «Идиот» вышел»`. */
function quotedLength(query: string, at: number, closing: RegExp): number {
  if (query[at] === '«') {
    for (let end = at + 1, depth = 1; end < query.length; end++) {
      if (query[end] === '«') depth++;
      if (query[end] === '»' && --depth === 0) return end - at - 1;
    }
  }
  return query.slice(at + 1).search(closing);
}

function checkLength(query: string): void {
  if (typeof query !== 'string') throw invalid('the query must be a string');
  const { length } = query;
  if (length > LIMITS.queryLength && (length > 2 * LIMITS.queryLength || [...query].length > LIMITS.queryLength)) {
    throw new TrikeyError('limit', 'the query is over the limit of 4,096 characters; shorten it');
  }
}

export function parseQuery(query: string, allExact: boolean, analyser: Analyser): ParsedQuery {
  checkLength(query);
  const parsed: ParsedQuery = { phrases: [], excluded: [] };
  let words = 0;
  for (let at = 0; at < query.length; ) {
    let excluded = false;
    let exact = allExact;
    if (query[at] === '-' || query[at] === '=') {
      OPERATORS.lastIndex = at;
      const [operators, minus, equals] = OPERATORS.exec(query) as RegExpExecArray;
      at += operators.length;
      excluded = minus !== undefined;
      exact ||= equals !== undefined;
    }
    let phrase: Phrase;
    const closing: RegExp | undefined = QUOTES[query[at]];
    if (closing) {
      const length = quotedLength(query, at, closing);
      if (length < 0)
        throw invalid(`the quote ${query[at]} at character ${at + 1} is not closed; close it or remove it`);
      phrase = parsePhrase(query.slice(at + 1, at + 1 + length), exact, analyser);
      at += length + 2;
      if (query[at] === '~') throw invalid(`"~" after a phrase: ${UNSUPPORTED[2][1]}`);
    } else {
      ITEM.lastIndex = at;
      const item = ITEM.exec(query)?.[0] ?? '';
      phrase = item === '' ? [] : parseItem(item, exact, analyser);
      at += item.length || 1;
    }
    if (phrase.length > 0) (excluded ? parsed.excluded : parsed.phrases).push(phrase);
    words += phrase.length;
  }
  if (words > LIMITS.queryWords) {
    throw new TrikeyError('limit', `the query has ${words} words, over the limit of ${LIMITS.queryWords}; shorten it`);
  }
  if (parsed.phrases.length > 0) return parsed;
  throw invalid(
    parsed.excluded.length > 0
      ? 'the query only excludes; add a word to search for'
      : 'the query has no searchable word; a word is made of letters or digits',
  );
}
