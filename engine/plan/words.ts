/** What each word of a query asks of a position. */

import { withoutAccents, withoutCase } from '../../common/text/words.js';
import type { Term } from './lexicon.js';

/** The spelling that a form must have, as `comparable` gives it. */
export interface Spelt {
  form: string;
  spelling: string;
  matchCase: boolean;
  matchAccents: boolean;
}

export interface Wildcard {
  form: string;
  /** In an index without lemmas, where forms have no terms of their own: the terms of those on the FL-list that fit. */
  listed: Record<string, string> | undefined;
}

/** A word of a query, or several that are alternatives for one position. */
export interface Word {
  /** The same for words that match the same positions. */
  signature: string;
  /** A position matches if it has any of these: the word's lemmas, its form alone, or a join. A wildcard has none. */
  terms: Term[];
  /** One of these lemmas stands wherever it does. If they are not its terms, their keys only narrow down where it is. */
  keyed: Term[];
  exact: boolean;
  /** Of its alternatives. */
  spelt: Spelt[] | undefined;
  wildcard: Wildcard | undefined;
}

export interface ResolvedWord {
  word: Word;
  lemmas: Term[];
  /** Its other spellings that the index has. */
  joins: Term[];
}

/** What counts of a spelling. */
export function comparable(spelling: string, { matchCase, matchAccents }: Omit<Spelt, 'form' | 'spelling'>): string {
  if (!matchCase) return withoutCase(spelling);
  return matchAccents ? spelling : withoutAccents(spelling);
}

/** Whether only its own list says where it is. The forward index can tell no more than how it is spelt. */
export function isJoin({ terms }: Word): boolean {
  return terms[0]?.kind === 'join';
}

export function distinctTerms(terms: Term[]): Term[] {
  return terms.filter(({ key }, i) => terms.findIndex((other) => other.key === key) === i);
}

export function wordOfTerms(terms: Term[]): Word {
  const signature = terms.length === 1 ? terms[0].key : terms.map(({ key }) => key).join('');
  return { signature, terms, keyed: terms, exact: false, spelt: undefined, wildcard: undefined };
}

export function eitherOf(words: Word[]): Word {
  const signatures = words.map(({ signature }) => signature);
  return {
    signature: signatures.sort().join('\n'),
    terms: distinctTerms(words.flatMap(({ terms }) => terms)),
    keyed: distinctTerms(words.flatMap(({ keyed }) => keyed)),
    exact: words.some(({ exact }) => exact),
    spelt: words[0].spelt && words.flatMap(({ spelt }) => spelt ?? []),
    wildcard: undefined,
  };
}
