/** Makes text from documents, names and queries safe to print. */

/** Control characters, line separators, and the overrides that reorder the text around them. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202A-\u202E\u2066-\u2069]/gu;

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** For names and messages, where an odd character should be seen for what it is. */
export function safe(text: string): string {
  return text.replace(UNSAFE, escaped);
}

/** For running text, on one line. */
export function prose(text: string): string {
  return text.replace(/\s+/g, ' ').replace(UNSAFE, '\uFFFD');
}
