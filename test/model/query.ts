/** Reads well-formed queries with straight quotes. Errors and odd punctuation are the real parser's business. */
import { foldWord, readWords, unaccented, type Word } from './words.js';

export interface QueryWord {
  kind: 'word';
  /** What BM25 counts: the lemmas, or `=form` for an exact word. A wildcard has none. */
  terms?: string[];
  /** The same for words that match alike. */
  key: string;
  /** The numbers of positions that it can take, starting at this word of a text. */
  lengthsAt(word: Word): number[];
}

export type Part =
  | QueryWord
  | { kind: 'gap'; min: number; max: number }
  | { kind: 'phrase' | 'either' | 'loose' | 's' | 'p'; parts: Part[] }
  | { kind: 'NEAR' | 'PRE' | 'NOT NEAR'; parts: Part[]; distance: number };

export function termsOf({ form, lemmas, runs }: Word): string[] {
  return lemmas.length > 0
    ? [...lemmas, `=${form}`, ...runs.flatMap(({ literal }) => (literal ? `=${literal}` : []))]
    : [];
}

function compared(spelling: string, { matchCase, matchAccents }): string {
  if (!matchCase && !matchAccents) return '';
  const kept = matchAccents ? spelling : unaccented(spelling);
  return matchCase ? kept : kept.toLowerCase();
}

function queryWord(typed: Word, isExact: boolean, options, analyser): QueryWord {
  const literal = typed.runs.find((run) => run.literal)?.literal;
  const terms =
    analyser.hasLemmas && (isExact || typed.meant.length === 0) ? [`=${literal ?? typed.form}`] : typed.meant;
  const joinedAs = isExact ? [] : [...typed.meant, typed.form];
  const spelling = compared(typed.spelling, options);
  const known = new Map();
  return {
    kind: 'word',
    terms,
    key: `${terms} ${spelling}`,
    lengthsAt(word) {
      if (word.runs.length === 0 && known.has(word.spelling)) return known.get(word.spelling);
      const isOne = termsOf(word).some((term) => terms.includes(term)) && compared(word.spelling, options) === spelling;
      const runs = word.runs.filter(({ foundBy }) => foundBy.some((lemma) => joinedAs.includes(lemma)));
      if (word.runs.length === 0) known.set(word.spelling, isOne ? [1] : []);
      return [...(isOne ? [1] : []), ...runs.map(({ length }) => length)];
    },
  };
}

function wildcard(typed: string, options): QueryWord {
  const [form, spelling] = [foldWord(typed), compared(typed, options)].map(
    (text) => new RegExp(`^${text.replaceAll('*', '.*').replaceAll('?', '.')}$`, 'u'),
  );
  const fits = (word: Word) => form.test(word.form) && spelling.test(compared(word.spelling, options));
  return { kind: 'word', key: `${form} ${spelling}`, lengthsAt: (word) => (fits(word) ? [1] : []) };
}

function joined(kind: 'phrase' | 'either' | 'loose', parts: Part[]): Part {
  const all = parts.flatMap((part) => (part.kind === kind && kind !== 'loose' ? part.parts : part));
  return all.length === 1 ? all[0] : { kind, parts: all };
}

async function readItem(item: string, isExact: boolean, options, analyser): Promise<Part> {
  const [gap, min = 1, max = 1] = /^\*(?:\{(\d+),(\d+)\})?$/.exec(item) ?? [];
  if (gap) return { kind: 'gap', min: Number(min), max: Number(max) };
  if (/[*?]/.test(item)) return wildcard(item.replace('=', ''), options);
  let inLiteral = 0;
  const words = (await readWords(item, analyser)).map((word) => {
    inLiteral = word.runs.find((run) => run.literal)?.length ?? inLiteral - 1;
    return queryWord(word, isExact || item.startsWith('=') || inLiteral > 0, options, analyser);
  });
  return joined('phrase', words);
}

export async function readQuery(text: string, options, analyser): Promise<{ root: Part; excluded: Part[] }> {
  const tokens = [...text.match(/"[^"]*"|(?:NOT )?\w*\/\w+|[-=()|]|[^\s"()|]+/g)];
  const takes = (sign: string) => tokens[0] === sign && tokens.shift() !== undefined;
  const excluded: Part[] = [];

  async function operand(allExact: boolean): Promise<Part> {
    const isExact = takes('=') || allExact;
    if (takes('(')) return terms(isExact);
    const parts: Part[] = [];
    for (const item of tokens.shift().replaceAll('"', '').split(/\s+/)) {
      const words = item.split('|').map((word) => readItem(word, isExact, options, analyser));
      parts.push(joined('either', await Promise.all(words)));
    }
    return joined('phrase', parts);
  }

  async function alternatives(isExact: boolean): Promise<Part> {
    const parts = [await operand(isExact)];
    while (takes('|')) parts.push(await operand(isExact));
    return joined('either', parts);
  }

  async function terms(isExact: boolean): Promise<Part> {
    const parts: Part[] = [];
    while (tokens.length > 0 && !takes(')')) {
      const [connector, name, reach] = /^([A-Z ]*)\/(\w+)$/.exec(tokens[0]) ?? [];
      if (takes('-')) excluded.push(await alternatives(isExact));
      else if (connector && takes(connector)) {
        const kind = /\d/.test(reach) ? name.replace(/^W?$/, 'NEAR') : reach;
        parts.push({ kind, distance: Number(reach), parts: [parts.pop(), await alternatives(isExact)] });
      } else parts.push(await alternatives(isExact));
    }
    return joined('loose', parts);
  }

  return { root: await terms(options.exact || options.matchCase || options.matchAccents), excluded };
}

/** The parts whose words a match has. */
export const partsOf = (part: Part): Part[] => (part.kind === 'NOT NEAR' ? [part.parts[0]] : (part.parts ?? []));
export const wordsOf = (part: Part): QueryWord[] => (part.kind === 'word' ? [part] : partsOf(part).flatMap(wordsOf));
