/**
 * Where words start and end in a string. Documents are split as UTF-8, by `analysis/assembly/scanner.ts`, and a test keeps the
 * two alike.
 */
import { APOSTROPHE, IDEOGRAPH, INVISIBLE, LETTER, MARK, SOFT_HYPHEN, UNKNOWN } from './classes.js';

/** Soft hyphen, zero-width non-joiner and joiner, word joiner, byte-order mark, and variation selectors. */
export const INVISIBLES = /[\u00AD\u2060\uFEFF]|\u200C|\u200D|\p{Variation_Selector}/gu;
export const LINE_BREAK = /[ \t]{0,100}(?:\r\n?|\n)[ \t]{0,100}/y;

/** The class of each character. */
export class Alphabet {
  /** Filled as characters are met: a regular expression for each character would be six times slower. */
  readonly classes = new Uint8Array(0x110000);
  private readonly classify: (character: string) => number;

  constructor(classify: (character: string) => number) {
    this.classify = classify;
  }

  classOf(codePoint: number): number {
    if (this.classes[codePoint] === UNKNOWN) this.classes[codePoint] = this.classify(String.fromCodePoint(codePoint));
    return this.classes[codePoint];
  }

  letterFollows(text: string, from: number): boolean {
    for (let at = from; at < text.length; ) {
      const codePoint = text.codePointAt(at) as number;
      const kind = this.classOf(codePoint);
      if (kind !== INVISIBLE && kind !== SOFT_HYPHEN) return kind === LETTER;
      at += codePoint > 0xffff ? 2 : 1;
    }
    return false;
  }
}

/** Steps through the words of a text without allocating. */
export class WordScanner {
  /** The current word is `text.slice(start, end)`. */
  start = 0;
  end = 0;
  private readonly text: string;
  private readonly alphabet: Alphabet;

  /** `from` is not within a word. */
  constructor(text: string, alphabet: Alphabet, from = 0) {
    this.text = text;
    this.alphabet = alphabet;
    this.end = from;
  }

  next(): boolean {
    const { text, alphabet } = this;
    const { classes } = alphabet;
    const length = text.length;
    let at = this.end;
    let start = -1;
    let end = at;
    // The class of the word's last character other than a mark.
    let last = UNKNOWN;
    while (at < length) {
      let codePoint = text.charCodeAt(at);
      let width = 1;
      if ((codePoint & 0xfc00) === 0xd800) {
        codePoint = text.codePointAt(at) as number;
        if (codePoint > 0xffff) width = 2;
      }
      const kind = classes[codePoint] || alphabet.classOf(codePoint);
      if (kind <= MARK) {
        if (kind !== MARK) {
          if (last === IDEOGRAPH) break;
          last = kind;
        }
        if (start < 0) start = at;
        end = at + width;
      } else if (start >= 0) {
        if (kind >= IDEOGRAPH) break;
        if (kind === APOSTROPHE && !(last === LETTER && alphabet.letterFollows(text, at + 1))) break;
        if (kind === SOFT_HYPHEN && last === LETTER) width += this.breakWithinWord(at + 1);
      } else if (kind === IDEOGRAPH) {
        start = at;
        end = at + width;
        last = IDEOGRAPH;
      }
      at += width;
    }
    if (start < 0) return false;
    this.start = start;
    this.end = end;
    return true;
  }

  /** The length of the line break at `at`, if a letter follows it. */
  private breakWithinWord(at: number): number {
    LINE_BREAK.lastIndex = at;
    const isBreak = LINE_BREAK.test(this.text) && this.alphabet.letterFollows(this.text, LINE_BREAK.lastIndex);
    return isBreak ? LINE_BREAK.lastIndex - at : 0;
  }
}
