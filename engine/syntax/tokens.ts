/** Cuts a query into its signs, quoted phrases and items. */

import { LIMITS } from '../../common/api/limits.js';
import { type Connector, faultAt } from './syntax.js';

/** `text` stands at the index `at` of the query. That of a phrase is without its quotes. */
export type Token = { text: string; at: number } & (
  | { kind: '(' | ')' | '|' | '-' | '=' | 'phrase' | 'item' }
  | { kind: 'connector'; connector: Connector }
);

/** Each opening quote, with those that close it. */
const QUOTES: Record<string, RegExp> = { '"': /["“”]/, '“': /["“”]/, '”': /["“”]/, '„': /["“”]/, '«': /»/, '»': /«/ };
const ITEM = /[^\s"“”„«»]+/y;
/** Where brackets group, those within a word, as in 501(c)(3), are still punctuation. */
const GROUPED_ITEM = /(?:[^\s"“”„«»()|]|(?<=[\p{L}\p{N})])\([\p{L}\p{N}]+\))+/uy;
/** A minus excludes only when it starts an item and has something to exclude; elsewhere it is punctuation. */
const MINUS = /(?<![^\s(|])-(?==?(?:["“”„«»\p{L}\p{N}]|[(['’‘*?]+["“”„«»=*\p{L}\p{N}]))/uy;
const CONNECTOR = /(NOT\s+)?(?:(NEAR|W|w|PRE)?\/(\d+)|\/([sp]))(?![^\s"“”„«»()|])/y;
const HAS_GROUPS = /\||(?<!\S)-=?\(|(?<![^\s"“”„«»()])(?:(?:NEAR|W|w|PRE)?\/\d+|\/[sp])(?![^\s"“”„«»()])/;

/** The length of the text in the quotes that open at `at`, or -1. Titles in Russian nest: `«роман «Идиот» вышел»`. */
function quotedLength(query: string, at: number): number {
  if (query[at] === '«') {
    for (let end = at + 1, depth = 1; end < query.length; end++) {
      if (query[end] === '«') depth++;
      if (query[end] === '»' && --depth === 0) return end - at - 1;
    }
  }
  return query.slice(at + 1).search(QUOTES[query[at]]);
}

function matchAt(pattern: RegExp, query: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(query);
}

function connectorOf([text, not, name, digits, unit]: RegExpExecArray, query: string, at: number): Connector {
  if (not && (unit || name === 'PRE')) throw faultAt(query, at, text, 'NOT works only before NEAR; write NOT NEAR/5');
  if (unit) return { how: unit === 's' ? 'sentence' : 'paragraph' };
  const distance = Number(digits);
  if (distance < 1) throw faultAt(query, at, text, 'adjacent words are 1 apart, so write /1 or more');
  if (distance > LIMITS.window)
    throw faultAt(query, at, text, 'the distance is over the limit of 1,000; try /p', 'limit');
  return { how: not ? 'not-near' : name === 'PRE' ? 'pre' : 'near', distance };
}

function cut(query: string, hasGroups: boolean): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < query.length; ) {
    const sign = query[at];
    const connector = hasGroups && matchAt(CONNECTOR, query, at);
    let token: Token | undefined;
    if (Object.hasOwn(QUOTES, sign)) {
      const length = quotedLength(query, at);
      if (length < 0) throw faultAt(query, at, sign, 'the quote is not closed; close it or remove it');
      token = { kind: 'phrase', text: query.slice(at + 1, at + 1 + length), at: at + 1 };
      at += 2;
    } else if (connector)
      token = { kind: 'connector', text: connector[0], at, connector: connectorOf(connector, query, at) };
    else if (sign === '=' || (sign === '-' && matchAt(MINUS, query, at)) || (hasGroups && '()|'.includes(sign))) {
      token = { kind: sign as '(' | ')' | '|' | '-' | '=', text: sign, at };
    } else {
      const text = matchAt(hasGroups ? GROUPED_ITEM : ITEM, query, at)?.[0];
      if (text) token = { kind: 'item', text, at };
    }
    if (token) tokens.push(token);
    at += token ? token.text.length : 1;
  }
  return tokens;
}

/** Brackets are punctuation in a query without a bar, a connector or an excluded bracket. */
export function tokenise(query: string): Token[] {
  const tokens = HAS_GROUPS.test(query) ? cut(query, true) : [];
  const isSign = ({ kind }: Token, i: number): boolean =>
    kind === 'connector' || (kind === '(' && (tokens[i - 1]?.kind === '-' || tokens[i - 2]?.kind === '-'));
  return query.includes('|') || tokens.some(isSign) ? tokens : cut(query, false);
}
