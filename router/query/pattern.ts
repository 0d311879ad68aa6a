/** The leaf of a query: words and phrases that must stand within one window, each word at one position. */
import { withoutAccents, withoutCase } from '../../common/text/words.js';
import type { Lexicon, Term } from './lexicon.js';
import type { QueryWord } from './syntax.js';

export const GAP = -1;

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
  listed?: Record<string, string>;
}

/** An exact word has all of its `lemmas`, and another any of them. */
export interface Meaning extends Pick<QueryWord, 'literal' | 'exact'> {
  form: string;
  lemmas: string[];
  spelt?: Spelt;
  wildcard?: Wildcard;
}

/** Query words that match the same positions are one distinct word, and have one row of marks. */
export interface DistinctWord {
  /** A position matches if it has any of these: the word's lemmas, or its form alone. */
  terms: Term[];
  /** Whether keys of lemmas only narrow down where it can be. */
  exact: boolean;
  lemmas: Term[];
  /** One of these lemmas stands wherever it does. */
  keyed: Term[];
  /** Of its alternatives. */
  spelt?: Spelt[];
  /** It has no terms then. */
  wildcard?: Wildcard;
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

/** The same for words that match the same positions. */
export function signatureOf({ form, lemmas, exact, literal, spelt, wildcard }: Meaning): string {
  const terms = exact || wildcard ? `=${literal?.form ?? form}` : lemmas.length === 1 ? lemmas[0] : lemmas.join('\0');
  return spelt ? `${terms}\0\0${spelt.spelling}` : terms;
}

/** What counts of a spelling. */
export function comparable(spelling: string, { matchCase, matchAccents }: Omit<Spelt, 'form' | 'spelling'>): string {
  if (!matchCase) return withoutCase(spelling);
  return matchAccents ? spelling : withoutAccents(spelling);
}

function eitherOf(a: DistinctWord, b: DistinctWord): DistinctWord {
  const both = (name: 'terms' | 'lemmas' | 'keyed'): Term[] => [...new Set([...a[name], ...b[name]])];
  const spelt = (a.spelt || b.spelt) && [...(a.spelt ?? []), ...(b.spelt ?? [])];
  return { ...a, terms: both('terms'), exact: a.exact || b.exact, lemmas: both('lemmas'), keyed: both('keyed'), spelt };
}

/** Each position has its alternatives, or is undefined for a gap. The pattern's window is the narrowest that its words fit. */
export function toPattern(phrases: (Meaning[] | undefined)[][], lexicon: Lexicon, ordered: boolean): Pattern {
  const pattern: Pattern = { words: [], rows: [], phrases: [], ordered, window: 0 };
  const known: Term[] = [];
  const signatures: string[] = [];
  const once = (term: Term): Term => known.find(({ key }) => key === term.key) ?? known[known.push(term) - 1];

  const meaningOf = ({ form, exact, literal, spelt, wildcard, lemmas: texts }: Meaning): DistinctWord => {
    const lemmas = texts.map((lemma) => once(lexicon.lemma(lemma)));
    return {
      terms: exact ? [once(literal ? lexicon.join(literal.form, literal.length) : lexicon.exactForm(form))] : lemmas,
      exact,
      lemmas,
      // Wherever an exact form stands, so does each of its lemmas, and the rarest has the shortest lists.
      keyed: exact ? [lemmas.reduce((a, b) => (b.flNumber > a.flNumber ? b : a))] : lemmas,
      count: 0,
      wildcard,
      spelt: spelt && [spelt],
    };
  };
  const rowOf = (options: Meaning[]): number => {
    const signature = options.length === 1 ? signatureOf(options[0]) : options.map(signatureOf).sort().join('\n');
    let row = signatures.indexOf(signature);
    if (row < 0) {
      row = signatures.push(signature) - 1;
      for (const term of pattern.rows[pattern.rows.push(options.map(meaningOf).reduce(eitherOf)) - 1].terms)
        term.rows.push(row);
    }
    pattern.rows[row].count++;
    return row;
  };

  pattern.phrases = phrases.map((words, phrase) =>
    words.map((word) => {
      const row = word ? rowOf(word) : GAP;
      pattern.words.push({ form: word?.[0].form ?? '*', row, phrase });
      return row;
    }),
  );
  pattern.window = pattern.words.length - 1;
  return pattern;
}

/** The phrase of `length` words that starts with any of these joins. */
export function joinPattern(terms: Term[], length: number): Pattern {
  const phrase = Array.from({ length }, (_, i) => (i === 0 ? 0 : GAP));
  for (const term of terms) term.rows.push(0);
  return {
    words: phrase.map((row) => ({ form: terms[0].text, row, phrase: 0 })),
    rows: [{ terms, exact: false, lemmas: terms, keyed: terms, count: 1 }],
    phrases: [phrase],
    ordered: true,
    window: length - 1,
  };
}

/** Not so the further words of a join, which have no row either. */
export function isGap({ row, form }: PatternWord): boolean {
  return row === GAP && form === '*';
}

/** Whether its lists say too little, so that the stored forms must be read. */
export function needsForms({ rows }: Pattern): boolean {
  return rows.some(({ spelt, wildcard }) => spelt !== undefined || wildcard !== undefined);
}

/** The furthest apart that the query's words i ≤ j can stand in a match. */
export function reach({ words, ordered, window }: Pattern, i: number, j: number): number {
  if (words[i].phrase === words[j].phrase) return j - i;
  return ordered ? window - (words.length - 1) + (j - i) : window;
}
