/** `words/2`: its classes of characters, and its folding. */
import { APOSTROPHE, DIGIT, IDEOGRAPH, INVISIBLE, LETTER, MARK, SEPARATOR, SOFT_HYPHEN } from './classes.js';
import { INVISIBLES } from './scanner.js';

const PLAIN = /^[0-9A-Za-z'А-я]*$/;
const TATWEEL = '\u0640';
const SUPERSCRIPT_DIGIT = /[¹²³⁰⁴-⁹]/;
/** The half-width voicing signs, and the later parts of a decomposed Korean syllable, are letters only to Unicode. */
const MARKS = /\p{M}|\uFF9E|\uFF9F|[\u1160-\u11FF]/u;
const IDEOGRAPHS = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\u30FC\uFF70]/u;
/**
 * Dividing these into words takes a dictionary, whose answers would change with Node's. A word is found as the phrase of
 * its letters instead.
 */
const WITHOUT_SPACES = /[\p{Script=Thai}\p{Script=Lao}\p{Script=Khmer}\p{Script=Myanmar}]/u;

/** Letters that Unicode does not take apart. */
const PLAINER: Record<string, string> = { ß: 'ss', æ: 'ae', œ: 'oe', ł: 'l', ø: 'o', đ: 'd', ı: 'i', ς: 'σ', ٱ: 'ا' };
const HAS_PLAINER = new RegExp(`[${Object.keys(PLAINER).join('')}]`, 'g');
const MARKED = /([\p{Script=Latin}\p{Script=Greek}\p{Script=Cyrillic}\p{Script=Hebrew}\p{Script=Arabic}])(\p{M}+)/gu;

export function classify(character: string): number {
  if (character === '\u00AD') return SOFT_HYPHEN;
  if (character === TATWEEL || character.replace(INVISIBLES, '') === '') return INVISIBLE;
  if ("'’\u02BC".includes(character)) return APOSTROPHE;
  if (MARKS.test(character)) return MARK;
  if (IDEOGRAPHS.test(character)) return IDEOGRAPH;
  if (/\p{L}/u.test(character)) return WITHOUT_SPACES.test(character) ? IDEOGRAPH : LETTER;
  // A superscript is most often the mark of a note.
  return /\p{N}/u.test(character) && !SUPERSCRIPT_DIGIT.test(character) ? DIGIT : SEPARATOR;
}

/** The marks that make another letter of this one. */
function keptMarks(letter: string, marks: string): string {
  // A hamza on waw or yeh.
  if (letter === 'و' || letter === 'ي') return marks.includes('\u0654') ? '\u0654' : '';
  if (!/\p{Script=Cyrillic}/u.test(letter)) return '';
  // Macedonian ѓ and ќ are written with an acute.
  if ((letter === 'г' || letter === 'к') && marks === '\u0301') return marks;
  return marks.replace(letter === 'е' ? /\u0300|\u0301|\u0308/g : /\u0300|\u0301/g, '');
}

/** A word with its case and its accents, but without what a reader does not see. */
export function spellingOf(word: string): string {
  if (PLAIN.test(word)) return word;
  return word
    .replace(/\u00AD\s+/g, '')
    .replace(INVISIBLES, '')
    .normalize('NFKC')
    .replaceAll(TATWEEL, '')
    .replace(/[’\u02BC]/g, "'");
}

export function withoutCase(spelling: string): string {
  return spelling.toLowerCase().replaceAll('ς', 'σ');
}

/** The form in which a word is indexed and searched. */
export function fold(word: string): string {
  if (PLAIN.test(word)) return word.toLowerCase();
  return spellingOf(word)
    .toLowerCase()
    .normalize('NFD')
    .replace(MARKED, (_, letter, marks) => letter + keptMarks(letter, marks))
    .replace(HAS_PLAINER, (letter) => PLAINER[letter])
    .normalize('NFC');
}

export function withoutAccents(spelling: string): string {
  return spelling.replace(/\P{M}\p{M}*/gu, (letter) =>
    letter === letter.toLowerCase() ? fold(letter) : fold(letter).toUpperCase(),
  );
}
