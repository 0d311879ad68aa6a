/** The leaf of a query: words and phrases that must stand within one window. */
import type { Lexicon, Term } from './lexicon.js';
import type { Phrase } from './parse.js';

export const GAP = -1;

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

/** Its window is the narrowest that its words fit. */
export function toPattern(
  phrases: Phrase[],
  lemmasOf: Map<string, string[]> | undefined,
  lexicon: Lexicon,
  ordered: boolean,
): Pattern {
  const pattern: Pattern = { words: [], rows: [], phrases: [], ordered, window: 0 };
  const terms: Term[] = [];
  const signatures: string[] = [];
  const termOf = (lemma: string): Term =>
    terms.find((term) => term.text === lemma) ?? terms[terms.push(lexicon.lemma(lemma)) - 1];

  const rowOf = (form: string, exact: boolean): number => {
    const lemmaTexts = lemmasOf?.get(form) ?? [form];
    const signature = exact ? `=${form}` : lemmaTexts.length === 1 ? lemmaTexts[0] : lemmaTexts.join('\0');
    let row = signatures.indexOf(signature);
    if (row < 0) {
      row = signatures.push(signature) - 1;
      const lemmas = lemmaTexts.map(termOf);
      pattern.rows.push({ terms: exact ? [lexicon.exactForm(form)] : lemmas, exact, lemmas, count: 0 });
      for (const term of pattern.rows[row].terms) term.rows.push(row);
    }
    pattern.rows[row].count++;
    return row;
  };

  // Without lemmas every word is exact already.
  const hasForms = lexicon.analyser.hasLemmas;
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

/** The furthest apart that the query's words i ≤ j can stand in a match. */
export function reach({ words, ordered, window }: Pattern, i: number, j: number): number {
  if (words[i].phrase === words[j].phrase) return j - i;
  return ordered ? window - (words.length - 1) + (j - i) : window;
}
