/** The rules for words, written for clarity and apart from the product's scanner. Only the dictionaries are shared. */
import type { Analyser } from '../../common/text/analyser.js';

const IGNORED = '(?:\\u00AD|\\u200C|\\u200D|\\u2060|\\uFEFF|\\u0640|\\p{Variation_Selector})';
const ALONE = '(?:[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Hangul}]|(?=\\p{L})\\p{sc=Thai})';
const LETTER = `(?:(?!${ALONE}|[\\u02BC\\u0640])\\p{L})`;
const MARK = `(?:(?!${IGNORED})\\p{M})`;
const AFTER_LETTER = `(?<=${LETTER}(?:${MARK}|${IGNORED})*)`;
const BEFORE_LETTER = `(?=${IGNORED}*${LETTER})`;
const INNER = `(?:${AFTER_LETTER}(?:['’\\u02BC]|\\u00AD *\\r?\\n *)${BEFORE_LETTER}|${IGNORED})`;
const PART = `(?:${LETTER}|(?!${ALONE}|[¹²³])\\p{N}|${MARK})`;
const WORD = new RegExp(`${ALONE}(?:${IGNORED}*${MARK})*|${PART}(?:${INNER}*${PART})*`, 'gu');

/** Words that stand for one: a join. A literal is asked for with its punctuation. */
export interface Run {
  length: number;
  foundBy: string[];
  literal?: string;
}

export interface Word {
  from: number;
  to: number;
  spelling: string;
  form: string;
  /** None for a word too long to be searched. */
  lemmas: string[];
  meant: string[];
  runs: Run[];
  /** Their numbers in the text. */
  sentence: number;
  paragraph: number;
}

const seen = (word: string) =>
  word
    .replace(/\u00AD\s+/g, '')
    .replace(new RegExp(IGNORED, 'gu'), '')
    .normalize('NFKC')
    .replace(/[’\u02BC]/g, "'");

export const unaccented = (word: string) =>
  word
    .normalize('NFD')
    .replace(/(?<=\p{sc=Latin}|\p{sc=Greek})\p{M}+/gu, '')
    .replace(/(?<=\p{sc=Cyrillic}\p{M}*)(?:\u0300|\u0301)/gu, '')
    .replace(/(?<=[еЕ]\p{M}*)\u0308/gu, '')
    .normalize('NFC')
    .replaceAll('ß', 'ss');

export const foldWord = (word: string) => (/^[a-z]+$/.test(word) ? word : unaccented(seen(word).toLowerCase()));

const known = new Map();

async function readingOf(word: string, analyser: Analyser) {
  const key = `${analyser.name} ${word}`;
  if (!known.has(key)) {
    const [form, spelling] = [foldWord(word), seen(word)];
    const isLong = [...form].length > 255;
    const [reading] = isLong
      ? [{ lemmas: [], meant: [] }]
      : await analyser.read([{ form, accented: spelling.toLowerCase() }]);
    known.set(key, { form, spelling, ...reading });
  }
  return known.get(key);
}

async function runsAt(text: string, words: Word[], first: number, analyser: Analyser): Promise<Run[]> {
  const raw = (at: number) => text.slice(words[at].from, words[at].to);
  const gapAfter = (at: number) => (words[at + 1] ? text.slice(words[at].to, words[at + 1].from) : '');
  const closed = (last: number) =>
    words
      .slice(first, last + 1)
      .map((_, i) => raw(first + i))
      .join('');
  const amidDigits = (at: number) => /\d$/.test(raw(at)) && /^\d/.test(raw(at + 1));
  const lastOf = (links: (at: number) => boolean) => {
    let last = first;
    while (links(last)) last++;
    return last;
  };

  const symbol = /\p{L}$/u.test(raw(first)) && /^(\+\+|#(?![\p{L}\p{N}#]))/u.exec(text.substr(words[first].to, 3))?.[0];
  if (symbol) return [{ length: 1, foundBy: [], literal: words[first].form + symbol }];

  const runs: Run[] = [];
  const hyphenated = Math.min(
    first + 3,
    lastOf((at) => /^-( *\r?\n *)?$/.test(gapAfter(at)) && !amidDigits(at)),
  );
  for (let last = first + 1; last <= hyphenated; last++) {
    const { form, lemmas, meant } = await readingOf(closed(last), analyser);
    const added = lemmas.filter((lemma) => !(words[last].form.includes("'") && words[last].lemmas.includes(lemma)));
    runs.push({ length: last - first + 1, foundBy: meant.length > 0 ? added : [...added, form] });
  }

  const before = text.slice(Math.max(0, words[first].from - 3), words[first].from);
  const isShort = (at: number) => /^\p{L}{1,3}$/u.test(raw(at));
  const dotted = /\p{L}\.$/u.test(before)
    ? first
    : lastOf((at) => gapAfter(at) === '.' && isShort(at) && isShort(at + 1));
  const hasInitial = words.slice(first, dotted + 1).some(({ from, to }) => to - from === 1);
  if (dotted > first && dotted < first + 8 && hasInitial)
    runs.push({ length: dotted - first + 1, foundBy: [foldWord(closed(dotted))] });

  const inNumber = (at: number) => at >= 0 && /^[.,]$/.test(gapAfter(at)) && amidDigits(at);
  const number = inNumber(first - 1) ? first : lastOf(inNumber);
  if (number > first && number < first + 8) {
    const literal = foldWord(text.slice(words[first].from, words[number].to));
    runs.push({
      length: number - first + 1,
      foundBy: /^\d{1,3}(,\d{3})+$/.test(literal) ? [closed(number)] : [],
      literal,
    });
  }
  return runs;
}

/** It knows only the abbreviations that random texts have. */
function endsSentence(word: string, gap: string, next: string): boolean {
  if (/^\p{Ll}/u.test(next)) return false;
  const isShortened = gap.startsWith('.') && /^(?:(?!I)\p{Lu}|[Mm][Rr])$/u.test(word);
  return /[!?…。]|\.\./.test(gap) || (gap.includes('.') && gap !== '.' && !isShortened);
}

export async function readWords(text: string, analyser: Analyser): Promise<Word[]> {
  const words: Word[] = [];
  let [sentence, paragraph] = [0, 0];
  for (const { 0: word, index } of text.matchAll(WORD)) {
    const { from = 0, to = 0 } = words.at(-1) ?? {};
    const isBlankLine = /\n\s*\n/.test(text.slice(to, index));
    if (isBlankLine) paragraph++;
    if (isBlankLine || endsSentence(text.slice(from, to), text.slice(to, index), word)) sentence++;
    const reading = await readingOf(word, analyser);
    words.push({ from: index, to: index + word.length, ...reading, runs: [], sentence, paragraph });
  }
  for (let at = 0; analyser.hasSpellings && at < words.length; at++) {
    if (text[words[at].to] !== ' ') words[at].runs = await runsAt(text, words, at, analyser);
  }
  return words;
}
