/**
 * Tells a language by its function words. A list of names or a log has none, and so is in no language, where a model of
 * letter sequences would name one.
 */
import { createRequire } from 'node:module';
import { LANGUAGE_CODES, LANGUAGES, type LanguageCode, type Script, USUAL_LANGUAGES } from '../api/languages.js';

/** About 80 words. */
export const PASSAGE_CHARACTERS = 500;
const LEAST_WORDS = 20;
const LEAST_FUNCTION_WORDS = 4;
/** Their lists are long, and mostly shared with Spanish or French. */
const LEFT_OUT = ['glg', 'bre'];

const SCRIPTS = [...new Set(LANGUAGE_CODES.map((code) => LANGUAGES[code].script))];
const WORDS = new Map(SCRIPTS.map((script) => [script, new RegExp(`[\\p{Script=${script}}\\p{M}]{2,}`, 'gu')]));

let languagesByWord: Map<string, string[]> | undefined;

function loadFunctionWords(): Map<string, string[]> {
  const lists: Record<string, unknown> = createRequire(import.meta.url)('stopword');
  const byWord = new Map<string, string[]>();
  for (const [iso3, words] of Object.entries(lists)) {
    if (iso3.length !== 3 || LEFT_OUT.includes(iso3)) continue;
    for (const word of new Set(words as string[])) byWord.set(word, [...(byWord.get(word) ?? []), iso3]);
  }
  return byWord;
}

/** The ISO 639-3 code of the passage's words in one script. Null if they are in no language, and undefined if too few. */
function languageOf(passage: string, script: Script): string | null | undefined {
  const words = passage.match(WORDS.get(script) as RegExp) ?? [];
  if (words.length < LEAST_WORDS) return undefined;
  const own = LANGUAGE_CODES.filter((code) => LANGUAGES[code].script === script);
  if (script === 'Armenian' || script === 'Tamil') return LANGUAGES[own[0]].iso3;
  languagesByWord ??= loadFunctionWords();
  const votes = new Map<string, number>();
  for (const word of new Set(words)) {
    for (const iso3 of languagesByWord.get(word) ?? []) votes.set(iso3, (votes.get(iso3) ?? 0) + 1);
  }
  // The English list is among the shortest.
  votes.set('eng', 2 * (votes.get('eng') ?? 0));
  const [iso3, most] = [...votes].reduce((a, b) => (b[1] > a[1] ? b : a));
  return most >= LEAST_FUNCTION_WORDS ? iso3 : null;
}

/** By script: the language that most of the passages in it have, if at least `share` of them do. */
export function languagesOf(passages: string[], share: number): Map<Script, string> {
  const found = new Map<Script, string>();
  const lowered = passages.map((passage) => passage.normalize('NFC').toLowerCase());
  for (const script of SCRIPTS) {
    const verdicts = lowered.map((passage) => languageOf(passage, script)).filter((iso3) => iso3 !== undefined);
    const countOf = (iso3: string | null): number => verdicts.filter((other) => other === iso3).length;
    const [best] = [...new Set(verdicts)].filter((iso3) => iso3 !== null).sort((a, b) => countOf(b) - countOf(a));
    if (best && countOf(best) >= share * verdicts.length) found.set(script, best);
  }
  return found;
}

export function codeOfLanguage(iso3: string): LanguageCode | undefined {
  return LANGUAGE_CODES.find((code) => LANGUAGES[code].iso3 === iso3);
}

/** One language for each script. A script whose language has no stemmer gets none. */
export function chooseLanguages(passages: string[]): LanguageCode[] {
  const found = languagesOf(passages, 1 / 3);
  return SCRIPTS.flatMap((script) => {
    const iso3 = found.get(script);
    return (iso3 ? codeOfLanguage(iso3) : USUAL_LANGUAGES.find((code) => LANGUAGES[code].script === script)) ?? [];
  }).sort();
}

/** Up to `most` passages, evenly spaced. */
export function passagesOf(text: string | Buffer, most: number): string[] {
  const count = Math.min(most, Math.ceil(text.length / PASSAGE_CHARACTERS));
  return Array.from({ length: count }, (_, i) => {
    const from = Math.max(0, Math.floor(((i + 0.5) * text.length) / count - PASSAGE_CHARACTERS / 2));
    const to = from + PASSAGE_CHARACTERS;
    return typeof text === 'string' ? text.slice(from, to) : text.toString('utf8', from, to);
  });
}
