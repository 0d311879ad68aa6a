import { LIMITS } from '../api/limits.js';
import { INVISIBLES } from './words.js';

const PLAIN = /^[0-9A-Za-z'А-я]*$/;

function stripMarks(letter: string, marks: string): string {
  if (/\p{Script=Latin}/u.test(letter)) return letter;
  // Macedonian ѓ and ќ are letters of their own, though they are written with an acute.
  if ((letter === 'г' || letter === 'к') && marks === '\u0301') return letter + marks;
  return letter + marks.replace(letter === 'е' ? /\u0300|\u0301|\u0308/g : /\u0300|\u0301/g, '');
}

/** The form in which a word is indexed and searched. */
export function fold(word: string): string {
  if (PLAIN.test(word)) return word.toLowerCase();
  return word
    .replace(INVISIBLES, '')
    .normalize('NFKC')
    .toLowerCase()
    .replaceAll('’', "'")
    .normalize('NFD')
    .replace(/([\p{Script=Latin}\p{Script=Cyrillic}])(\p{M}+)/gu, (_, letter, marks) => stripMarks(letter, marks))
    .normalize('NFC');
}

/** Folds a word, or returns undefined for one that is too long to be searchable. */
export function searchableForm(word: string): string | undefined {
  // Normalising a long run of marks takes quadratic time, and no real word shrinks eightfold when folded.
  if (word.length > 8 * LIMITS.wordLength) return undefined;
  const form = fold(word);
  return form.length > LIMITS.wordLength && [...form].length > LIMITS.wordLength ? undefined : form;
}
