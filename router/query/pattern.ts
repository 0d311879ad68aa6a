/** The leaf of a query: words and phrases that must stand within one window, each word at one position. */
import { withoutAccents, withoutCase } from '../../common/text/words.js';
import type { Lexicon, Term } from './lexicon.js';
import type { QueryWord } from './parse.js';

export const GAP = -1;

/** The spelling that a form must have, as `comparable` gives it. */
export interface Spelt {
  form: string;
  spelling: string;
  matchCase: boolean;
  matchAccents: boolean;
}

/** An exact word has all of its `lemmas`, and another any of them. */
export interface Meaning extends Pick<QueryWord, 'literal' | 'exact'> {
  form: string;
  lemmas: string[];
  spelt?: Spelt;
}

/** Query words that match the same positions are one distinct word, and have one row of marks. */
export interface DistinctWord {
  /** A position matches if it has any of these: the word's lemmas, or its form alone. */
  terms: Term[];
  exact: boolean;
  lemmas: Term[];
  spelt?: Spelt;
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
export function signatureOf({ form, lemmas, exact, literal, spelt }: Meaning): string {
  const terms = exact ? `=${literal?.form ?? form}` : lemmas.length === 1 ? lemmas[0] : lemmas.join('\0');
  return spelt ? `${terms}\0\0${spelt.spelling}` : terms;
}

/** What counts of a spelling. */
export function comparable(spelling: string, { matchCase, matchAccents }: Omit<Spelt, 'form' | 'spelling'>): string {
  if (!matchCase) return withoutCase(spelling);
  return matchAccents ? spelling : withoutAccents(spelling);
}

/** A gap is undefined. The pattern's window is the narrowest that its words fit. */
export function toPattern(phrases: (Meaning | undefined)[][], lexicon: Lexicon, ordered: boolean): Pattern {
  const pattern: Pattern = { words: [], rows: [], phrases: [], ordered, window: 0 };
  const known: Term[] = [];
  const signatures: string[] = [];
  const once = (term: Term): Term => known.find(({ key }) => key === term.key) ?? known[known.push(term) - 1];

  const rowOf = (meaning: Meaning): number => {
    const { form, exact, literal, spelt } = meaning;
    const signature = signatureOf(meaning);
    let row = signatures.indexOf(signature);
    if (row < 0) {
      row = signatures.push(signature) - 1;
      const lemmas = meaning.lemmas.map((lemma) => once(lexicon.lemma(lemma)));
      const terms = exact
        ? [once(literal ? lexicon.join(literal.form, literal.length) : lexicon.exactForm(form))]
        : lemmas;
      pattern.rows.push({ terms, exact, lemmas, spelt, count: 0 });
      for (const term of terms) term.rows.push(row);
    }
    pattern.rows[row].count++;
    return row;
  };

  pattern.phrases = phrases.map((words, phrase) =>
    words.map((word) => {
      const row = word ? rowOf(word) : GAP;
      pattern.words.push({ form: word?.form ?? '*', row, phrase });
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
    words: phrase.map((row) => ({ form: row === GAP ? '*' : terms[0].text, row, phrase: 0 })),
    rows: [{ terms, exact: false, lemmas: terms, count: 1 }],
    phrases: [phrase],
    ordered: true,
    window: length - 1,
  };
}

/** Whether its lists say too little, so that the stored forms must be read. */
export function needsForms({ rows }: Pattern): boolean {
  return rows.some(({ spelt }) => spelt !== undefined);
}

/** The furthest apart that the query's words i ≤ j can stand in a match. */
export function reach({ words, ordered, window }: Pattern, i: number, j: number): number {
  if (words[i].phrase === words[j].phrase) return j - i;
  return ordered ? window - (words.length - 1) + (j - i) : window;
}
