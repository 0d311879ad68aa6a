/**
 * Where sentences and paragraphs end. A paragraph ends at a blank line. A sentence ends with its paragraph, or at
 * `. ! ? … 。` unless a lower-case word follows, or the dot ends an initial or a usual abbreviation.
 */

export const NO_BOUNDARY = -1;
export const SENTENCE_END = 0;
export const PARAGRAPH_END = 1;
export type Boundary = typeof NO_BOUNDARY | typeof SENTENCE_END | typeof PARAGRAPH_END;

/** Unicode's invisible separator. Formats that know where their sentences end put it there. */
export const SENTENCE_MARK = '\u2063';

const BLANK_LINE = /(?:\n|\r(?!\n))[^\S\r\n]*[\r\n]|\u2029/;
const STRONG_STOP = /[!?…。！？]|\.\./;
const LOWER_CASE = /^\p{Ll}/u;
/** `I` more often ends a sentence than stands for a name. */
const INITIAL = /^(?!I)\p{Lu}$/u;

/** Those that a capital or a number usually follows within the sentence. `etc.` is as likely to end one. */
const ABBREVIATIONS = new Set(
  `mr mrs ms messrs mme mlle dr prof rev hon st mt gen col capt lt sgt gov sen rep pres v vs cf viz g vol pp ch fig
  jan feb aug sept oct nov dec г гг ул им св см стр с т проф акад тов ср ок рис гл`.split(/\s+/),
);
const LONGEST_ABBREVIATION = Math.max(...Array.from(ABBREVIATIONS, ({ length }) => length));

/** What the text between two words says by itself. */
export interface GapRule {
  boundary: Boundary;
  unlessBeforeLowerCase?: boolean;
  unlessAfterAbbreviation?: boolean;
}

export function ruleOfGap(gap: string): GapRule {
  if (BLANK_LINE.test(gap)) return { boundary: PARAGRAPH_END };
  if (gap.includes(SENTENCE_MARK)) return { boundary: SENTENCE_END };
  const isStrong = STRONG_STOP.test(gap);
  // A dot with no space after it is inside something, such as 2.5 or U.S.
  if (!isStrong && (gap === '.' || !gap.includes('.'))) return { boundary: NO_BOUNDARY };
  return { boundary: SENTENCE_END, unlessBeforeLowerCase: true, unlessAfterAbbreviation: !isStrong && gap[0] === '.' };
}

export function startsInLowerCase(word: string): boolean {
  return LOWER_CASE.test(word);
}

export function isAbbreviation(word: string): boolean {
  return word.length <= LONGEST_ABBREVIATION && (INITIAL.test(word) || ABBREVIATIONS.has(word.toLowerCase()));
}

/** Between the word `text.slice(start, end)` and the one that starts at `next`. */
export function boundaryBetween(text: string, start: number, end: number, next: number): Boundary {
  const { boundary, unlessBeforeLowerCase, unlessAfterAbbreviation } = ruleOfGap(text.slice(end, next));
  if (unlessBeforeLowerCase && startsInLowerCase(text.slice(next, next + 2))) return NO_BOUNDARY;
  return unlessAfterAbbreviation && isAbbreviation(text.slice(start, end)) ? NO_BOUNDARY : boundary;
}
