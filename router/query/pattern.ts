/** A query with its words resolved to the index's terms. */

import { TrikeyError } from '../../common/api/errors.js';
import { checkOption } from '../../common/api/limits.js';
import type { LemmaClass, MatchOptions } from '../../common/api/types.js';
import { fileOfTerm } from '../../common/format/index-files.js';
import { formTerm, listedTerm, ordinaryTerm } from '../../common/format/keys.js';
import { type Layout, stopLemmaCount } from '../../common/manifest/manifest.js';
import type { Snapshot } from '../../common/read/snapshot.js';
import { type Phrase, parseQuery } from './parse.js';
import { lemmasOfForms } from './stored-lemmas.js';

/** Stands in for the FL-number of a term that is not on the list. */
export const UNLISTED = 2 ** 20;
export const GAP = -1;

/** A lemma, or an exact form. */
export interface Term {
  text: string;
  /** How keys spell it, and the file that has its lists. */
  key: string;
  file: number;
  flNumber: number;
  class: LemmaClass;
  /** The distinct words that a position with this term matches. */
  rows: number[];
}

/** Query words that match the same positions are one distinct word, and have one row of marks. */
export interface DistinctWord {
  /** A position matches if it has any of these: the word's lemmas, or its form alone. */
  terms: Term[];
  exact: boolean;
  lemmas: Term[];
  /** How many query words it stands for. */
  count: number;
}

export interface PatternWord {
  /** `*` for a gap. */
  form: string;
  row: number;
  phrase: number;
}

export interface Pattern {
  words: PatternWord[];
  rows: DistinctWord[];
  /** The rows of each phrase's words. */
  phrases: number[][];
  ordered: boolean;
  /** The largest span that a match can have. */
  window: number;
}

export interface ResolvedQuery {
  pattern: Pattern;
  excluded: Pattern[];
}

/** What resolving a word needs of an index. */
export class Lexicon {
  readonly layout: Pick<Layout, 'settings' | 'flList'>;
  readonly stopLemmas: number;
  private readonly flNumbers: Map<string, number>;

  constructor(layout: Pick<Layout, 'settings' | 'flList'>) {
    this.layout = layout;
    this.stopLemmas = stopLemmaCount(layout);
    this.flNumbers = new Map(layout.flList.map((lemma, flNumber) => [lemma, flNumber]));
  }

  lemma(text: string): Term {
    const flNumber = this.flNumbers.get(text) ?? UNLISTED;
    const key = flNumber === UNLISTED ? ordinaryTerm(text) : listedTerm(flNumber);
    const listedClass = flNumber < this.stopLemmas ? 'stop' : 'frequent';
    return {
      text,
      key,
      file: fileOfTerm(key),
      flNumber,
      class: flNumber === UNLISTED ? 'ordinary' : listedClass,
      rows: [],
    };
  }
}

function exactForm(form: string): Term {
  const key = formTerm(form);
  return { text: `=${form}`, key, file: fileOfTerm(key), flNumber: UNLISTED, class: 'ordinary', rows: [] };
}

function toPattern(phrases: Phrase[], lemmasOf: Map<string, string[]>, lexicon: Lexicon, ordered: boolean): Pattern {
  const pattern: Pattern = { words: [], rows: [], phrases: [], ordered, window: 0 };
  const terms: Term[] = [];
  const signatures: string[] = [];
  const termOf = (lemma: string): Term =>
    terms.find((term) => term.text === lemma) ?? terms[terms.push(lexicon.lemma(lemma)) - 1];

  const rowOf = (form: string, exact: boolean): number => {
    const lemmaTexts = lemmasOf.get(form) as string[];
    const signature = exact ? `=${form}` : lemmaTexts.join('\0');
    let row = signatures.indexOf(signature);
    if (row < 0) {
      row = signatures.push(signature) - 1;
      const lemmas = lemmaTexts.map(termOf);
      pattern.rows.push({ terms: exact ? [exactForm(form)] : lemmas, exact, lemmas, count: 0 });
      for (const term of pattern.rows[row].terms) term.rows.push(row);
    }
    pattern.rows[row].count++;
    return row;
  };

  // Without lemmas every word is exact already.
  const hasForms = lexicon.layout.settings.language !== 'none';
  pattern.phrases = phrases.map((words, phrase) =>
    words.map(({ form, exact }) => {
      const row = form === undefined ? GAP : rowOf(form, exact && hasForms);
      pattern.words.push({ form: form ?? '*', row, phrase });
      return row;
    }),
  );
  pattern.window = pattern.words.length - 1;
  return pattern;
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
  query: string,
  options: MatchOptions,
  snapshot: Snapshot,
  lexicon: Lexicon,
): Promise<ResolvedQuery> {
  const { language, maxDistance } = lexicon.layout.settings;
  const { phrases, excluded } = parseQuery(query, options.exact === true);
  const forms: string[] = [];
  for (const phrase of phrases.concat(excluded)) {
    for (const { form } of phrase) if (form !== undefined) forms.push(form);
  }
  const lemmas = await lemmasOfForms(forms, language, snapshot);
  const lemmasOf = new Map<string, string[]>();
  for (let i = 0; i < forms.length; i++) lemmasOf.set(forms[i], lemmas[i]);

  const pattern = toPattern(phrases, lemmasOf, lexicon, options.ordered === true || phrases.length === 1);
  const window = windowOf(pattern.words.length, maxDistance, options.within);
  if (phrases.length > 1) pattern.window = window;
  return { pattern, excluded: excluded.map((phrase) => toPattern([phrase], lemmasOf, lexicon, true)) };
}

/** The furthest apart that the query's words i ≤ j can stand in a match. */
export function reach({ words, ordered, window }: Pattern, i: number, j: number): number {
  if (words[i].phrase === words[j].phrase) return j - i;
  return ordered ? window - (words.length - 1) + (j - i) : window;
}
