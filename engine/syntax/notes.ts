/** Says where a query that is valid was probably meant otherwise. */
import { type Token, tokenise } from './tokens.js';

const SUSPECTS: [RegExp, (item: string) => string][] = [
  [/^OR$/, () => 'OR is searched as a word; for either of two, write cat|dog'],
  [/^AND$/, () => 'AND is searched as a word; loose words must all be near already, and `anywhere` drops the distance'],
  [/^NOT$/, () => 'NOT is searched as a word; to drop documents write -dog, and to drop matches NOT NEAR/5 dog'],
  [
    /^(?:NEAR|ADJ|(?:near|pre|Near|Pre)\/\d+|[wW]?\/[spSP]|\+[sp])$/,
    (item) => `${item} is searched as text; the connectors are NEAR/5, PRE/5, /s and /p`,
  ],
  [
    /^\p{L}[\p{L}._]+:(?!\/)(?:.|$)/u,
    (item) =>
      `${JSON.stringify(item)} is searched as text; to filter by a field, use \`where\` ${JSON.stringify(item.replace(':', '='))}`,
  ],
];

function noteOn({ kind, text, at }: Token, next: Token | undefined, query: string): string | undefined {
  if (kind === '-' && next?.kind === 'item' && /^\d/.test(next.text)) {
    return `${JSON.stringify(`-${next.text}`)} drops the documents that have that number; to find it, leave out the minus`;
  }
  if (kind === 'phrase' && /\([^()]*[^\s(|]\s+[^\s|][^()]*\)/.test(text.match(/\([^()]*\|[^()]*\)/)?.[0] ?? '')) {
    return 'in a phrase, | joins only the words beside it; write ("a b" | "a c d") for longer alternatives';
  }
  // A word before a colon and a space is only prose.
  if (kind !== 'item' || (text.endsWith(':') && !/["“„«]/.test(query[at + text.length] ?? ''))) return undefined;
  return SUSPECTS.find(([shape]) => shape.test(text))?.[1](text);
}

/** The query has been parsed. */
export function notesOn(query: string): string[] {
  if (!/[A-Z]{2}|[-:/+|]/.test(query)) return [];
  const tokens = tokenise(query);
  return [...new Set(tokens.flatMap((token, i) => noteOn(token, tokens[i + 1], query) ?? []))];
}

export function withNotes<Result extends { notes?: string[] }>(query: string, result: Result): Result {
  const notes = notesOn(query);
  return notes.length > 0 ? { ...result, notes } : result;
}
