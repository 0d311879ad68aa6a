/** Spellings that take more than a word's letters: to-morrow, U.S.C., 12,000, C++. Each is noted at its first word. */
import { type Alphabet, LINE_BREAK, WordScanner } from './scanner.js';

const MAX_HYPHENATED = 4;
const MAX_DOTTED = 8;
const MAX_PART_LENGTH = 255;

const HYPHEN = new RegExp(`^(?:[-\u2010\u2011](?:${LINE_BREAK.source})?|¬${LINE_BREAK.source})$`);
const SYMBOL = /\+\+|[#♯](?![\p{L}\p{N}#])/uy;
const THOUSANDS = /^\d{1,3}(?:,\d{3})+$/;

export interface Join {
  /**
   * A `word` inflects like any other, and an `abbreviation` does not. A `literal` keeps its punctuation, and a query that
   * has it asks for it.
   */
  kind: 'word' | 'abbreviation' | 'literal';
  spelling: string;
  /** How many positions it takes. */
  length: number;
  /** Of a `word`: its last part. */
  last?: string;
}

/** Quick, and true for every word that starts a join. */
export function mayStartJoin(text: string, end: number): boolean {
  const next = text.charCodeAt(end);
  if (next === 0x20) return false;
  if (next === 0x2c || next === 0x2e) return text.charCodeAt(end + 1) >= 0x30;
  return '-\u2010\u2011¬+#♯'.includes(text[end] ?? ' ');
}

type Link = (before: string, gap: string, after: string) => boolean;

const isShortWord = (word: string): boolean => /^\p{L}{1,3}$/u.test(word);
const amidDigits = (before: string, after: string): boolean => /\d$/.test(before) && /^\d/.test(after);
const linksHyphen: Link = (before, gap, after) => HYPHEN.test(gap) && !amidDigits(before, after);
const linksInitials: Link = (before, gap, after) => gap === '.' && isShortWord(before) && isShortWord(after);
const linksNumber: Link = (before, gap, after) => (gap === '.' || gap === ',') && amidDigits(before, after);

/** The joins that start with the word `text.slice(start, end)`. */
export function joinsAt(text: string, start: number, end: number, alphabet: Alphabet): Join[] {
  if (end - start > MAX_PART_LENGTH) return [];
  const word = text.slice(start, end);
  const before = text.slice(Math.max(0, start - 4), start);
  const chain = (links: Link, most: number): { words: string[]; end: number } => {
    const found = { words: [word], end };
    for (const next = new WordScanner(text, alphabet, end); found.words.length < most && next.next(); ) {
      const after = text.slice(next.start, next.end);
      if (after.length > MAX_PART_LENGTH) break;
      if (!links(found.words[found.words.length - 1], text.slice(found.end, next.start), after)) break;
      found.words.push(after);
      found.end = next.end;
    }
    return found;
  };

  SYMBOL.lastIndex = end;
  const symbol = /\p{L}$/u.test(word) && SYMBOL.exec(text)?.[0];
  if (symbol) return [{ kind: 'literal', spelling: word + symbol.replace('♯', '#'), length: 1 }];
  if (text[end] !== '.' && text[end] !== ',') {
    const { words } = chain(linksHyphen, MAX_HYPHENATED);
    return words
      .slice(1)
      .map((last, i) => ({ last, kind: 'word', spelling: words.slice(0, i + 2).join(''), length: i + 2 }));
  }

  // These two count only whole: 200,000 is not in 1,200,000.
  const isNumber = /\d$/.test(word);
  if (isNumber ? /^\d/.test(word) && /\d[.,]$/.test(before) : /\p{L}\.$/u.test(before)) return [];
  const found = chain(isNumber ? linksNumber : linksInitials, MAX_DOTTED + 1);
  const { length } = found.words;
  if (length < 2 || length > MAX_DOTTED) return [];
  const closed: Join = { kind: 'abbreviation', spelling: found.words.join(''), length };
  if (!isNumber) return found.words.some((part) => part.length === 1) ? [closed] : [];
  const literal: Join = { kind: 'literal', spelling: text.slice(start, found.end), length };
  return THOUSANDS.test(literal.spelling) ? [literal, closed] : [literal];
}
