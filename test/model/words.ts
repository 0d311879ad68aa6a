/** The rules for words, written for clarity and apart from the product's scanner. */
import { Analyser, newestAnalyser } from '../../common/text/analyser.js';

export const lemmatise = (forms, language) => new Analyser(newestAnalyser(language)).lemmatise(forms);

const IGNORED = '(?:\\u00AD|\\u200C|\\u200D|\\u2060|\\uFEFF|\\p{Variation_Selector})';
const IDEOGRAPH = '[\\p{Script=Han}\\p{Script=Hiragana}\\p{Script=Katakana}]';
const LETTER = `(?:(?!${IDEOGRAPH})\\p{L})`;
const MARK = `(?:(?!${IGNORED})\\p{M})`;
const APOSTROPHE = `(?<=${LETTER}(?:${MARK}|${IGNORED})*)['’](?=${IGNORED}*${LETTER})`;
const PART = `(?:${LETTER}|(?!${IDEOGRAPH})\\p{N}|${MARK})`;
const WORD = new RegExp(`${IDEOGRAPH}(?:${IGNORED}*${MARK})*|${PART}(?:(?:${IGNORED}|${APOSTROPHE})*${PART})*`, 'gu');

export interface Word {
  from: number;
  to: number;
  form: string;
  /** None for a word too long to be searched. */
  lemmas: string[];
}

export function foldWord(word: string): string {
  if (/^[a-z]+$/.test(word)) return word;
  return word
    .replace(new RegExp(IGNORED, 'gu'), '')
    .normalize('NFKC')
    .toLowerCase()
    .replaceAll('’', "'")
    .normalize('NFD')
    .replace(/(?<=\p{Script=Latin})\p{M}+/gu, '')
    .replace(/(?<=\p{Script=Cyrillic}\p{M}*)(?:\u0300|\u0301)/gu, '')
    .normalize('NFC')
    .replaceAll('ё', 'е');
}

const known = new Map<string, string[]>();

export async function readWords(text: string, language): Promise<Word[]> {
  const words: Word[] = [];
  for (const { 0: spelling, index } of text.matchAll(WORD)) {
    const form = foldWord(spelling);
    const key = `${language} ${form}`;
    if (!known.has(key)) known.set(key, [...form].length > 255 ? [] : (await lemmatise([form], language))[0]);
    words.push({ from: index, to: index + spelling.length, form, lemmas: known.get(key) });
  }
  return words;
}
