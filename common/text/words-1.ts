/** `words/1`: its classes of characters, and its folding. */
import { APOSTROPHE, DIGIT, IDEOGRAPH, INVISIBLE, LETTER, MARK, SEPARATOR } from './classes.js';
import { INVISIBLES } from './scanner.js';

const PLAIN = /^[0-9A-Za-z'А-я]*$/;

export function classify(character: string): number {
  if (character.replace(INVISIBLES, '') === '') return INVISIBLE;
  if (character === "'" || character === '’') return APOSTROPHE;
  // The half-width voicing signs are letters to Unicode, but fold to combining marks.
  if (/\p{M}|\uFF9E|\uFF9F/u.test(character)) return MARK;
  if (/[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\u30FC\uFF70]/u.test(character)) return IDEOGRAPH;
  if (/\p{L}/u.test(character)) return LETTER;
  return /\p{N}/u.test(character) ? DIGIT : SEPARATOR;
}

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
