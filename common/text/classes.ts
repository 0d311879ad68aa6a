/** The classes of characters. The splitter in `analysis/assembly` reads this file too. */
export const UNKNOWN = 0;
export const LETTER = 1;
export const DIGIT = 2;
export const MARK = 3;
/** Within a word when it stands between letters. */
export const APOSTROPHE = 4;
export const INVISIBLE = 5;
/** Invisible, and its word goes on after a line break. */
export const SOFT_HYPHEN = 6;
/** A word by itself, with its marks. */
export const IDEOGRAPH = 7;
export const SEPARATOR = 8;
