/** Reads well-formed queries with straight quotes. Errors and odd punctuation are the real parser's business. */
import { readWords, unaccented, type Word } from './words.js';

export interface QueryWord {
  /** What BM25 counts: the lemmas, or `=form` for an exact word. A gap has none. */
  terms?: string[];
  /** The same for words that match alike. */
  key?: string;
  /** The numbers of positions that it can take, starting at this word of a text. */
  lengthsAt(word: Word): number[];
}

export interface Query {
  phrases: QueryWord[][];
  excluded: QueryWord[][];
}

export function termsOf({ form, lemmas, runs }: Word): string[] {
  return lemmas.length > 0
    ? [...lemmas, `=${form}`, ...runs.flatMap(({ literal }) => (literal ? `=${literal}` : []))]
    : [];
}

function queryWord(typed: Word, isExact: boolean, { matchCase, matchAccents }, analyser): QueryWord {
  const literal = typed.runs.find((run) => run.literal)?.literal;
  const terms =
    analyser.hasLemmas && (isExact || typed.meant.length === 0) ? [`=${literal ?? typed.form}`] : typed.meant;
  const compared = ({ spelling }: Word) => {
    const kept = matchAccents ? spelling : unaccented(spelling);
    return matchCase ? kept : matchAccents ? kept.toLowerCase() : '';
  };
  const joinedAs = isExact ? [] : [...typed.meant, typed.form];
  return {
    terms,
    key: `${terms} ${compared(typed)}`,
    lengthsAt(word) {
      const isOne = termsOf(word).some((term) => terms.includes(term)) && compared(word) === compared(typed);
      const runs = word.runs.filter(({ foundBy }) => foundBy.some((lemma) => joinedAs.includes(lemma)));
      return [...(isOne ? [1] : []), ...runs.map(({ length }) => length)];
    },
  };
}

export async function readQuery(text: string, options, analyser): Promise<Query> {
  const query: Query = { phrases: [], excluded: [] };
  const allExact = options.exact || options.matchCase || options.matchAccents;
  for (const [, minus, equals, quoted, loose] of text.matchAll(/(-?)(=?)(?:"([^"]*)"|([^\s"]+))/g)) {
    const phrase: QueryWord[] = [];
    for (const term of (quoted ?? loose).split(/\s+/)) {
      if (term === '*') phrase.push({ lengthsAt: () => [1] });
      let inLiteral = 0;
      for (const word of await readWords(term, analyser)) {
        inLiteral = word.runs.find((run) => run.literal)?.length ?? inLiteral - 1;
        phrase.push(
          queryWord(word, allExact || equals === '=' || term.startsWith('=') || inLiteral > 0, options, analyser),
        );
      }
    }
    if (phrase.length > 0) (minus ? query.excluded : query.phrases).push(phrase);
  }
  return query;
}
