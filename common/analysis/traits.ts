/**
 * What is worked out once for each distinct word and separator, as the bits of one number. `assembly/` reads this file too.
 *
 *     word      = entry:27 ABBREVIATION LOWER_CASE writing:2
 *     separator = action:5 MAY_JOIN ABBREVIATION LOWER_CASE symbol:2
 *
 * A separator's symbol ends a sentence or a paragraph, unless it is 0, or the separator shares `ABBREVIATION` with the word
 * before it, or `LOWER_CASE` with the word after it. Its action, and a word's writing, are those of `format/pieces.ts`.
 */
export const LOWER_CASE = 4;
export const ABBREVIATION = 8;
export const MAY_JOIN = 16;
export const ENTRY_SHIFT = 4;
export const ACTION_SHIFT = 5;
