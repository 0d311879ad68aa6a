/** What each word of a query asks of a position. */
import { TrikeyError } from '../../common/api/errors.js';
import type { MatchOptions } from '../../common/api/types.js';
import type { Asked } from '../../common/text/analyser.js';
import type { Reading } from '../../common/text/reading.js';
import { withoutCase } from '../../common/text/words.js';
import type { Call } from '../call.js';
import { comparable, type Meaning } from './pattern.js';
import type { QueryWord } from './syntax.js';

/** A lemma, and a number of positions over which the text has it. */
export type Joined = [lemma: string, length: number];

export interface ResolvedWord extends Meaning {
  /** Its other spellings that the index has. */
  joins: Joined[];
}

export function checkHasSections({ snapshot }: Call, feature: string): void {
  if (snapshot.segments.every(({ info }) => info.sections.includes('forms'))) return;
  throw new TrikeyError('conflict', `some of the index is too old for ${feature}; run \`reindex\` first`);
}

export async function resolveWords(
  all: QueryWord[],
  { matchCase = false, matchAccents = false }: MatchOptions,
  call: Call,
): Promise<Map<QueryWord, ResolvedWord>> {
  const { lexicon, snapshot, fetcher } = call;
  const { hasLemmas, hasSpellings } = lexicon.analyser;
  const isSpelt = matchCase || matchAccents;
  if (isSpelt) checkHasSections(call, matchCase ? '`matchCase`' : '`matchAccents`');
  const asked: Asked[] = [];
  for (const { form, spelling, exact, isWildcard } of hasLemmas ? all : []) {
    if (isWildcard) continue;
    const accented = exact ? form : withoutCase(spelling);
    asked.push({ form, accented });
    // With an apostrophe it may turn out to be exact.
    if (accented !== form && form.includes("'")) asked.push({ form, accented: form });
  }
  const readings = hasLemmas ? await lexicon.read(asked, snapshot.segments, fetcher) : undefined;

  const resolved = new Map<QueryWord, ResolvedWord>();
  for (const word of all) {
    const { form, spelling, literal } = word;
    const spelt = isSpelt
      ? { form, spelling: comparable(spelling, { matchCase, matchAccents }), matchCase, matchAccents }
      : undefined;
    if (word.isWildcard) {
      checkHasSections(call, 'wildcards');
      const listed = hasLemmas ? undefined : lexicon.listedTerms(form);
      resolved.set(word, { form, lemmas: [], exact: false, spelt, wildcard: { form, listed }, joins: [] });
      continue;
    }
    const own = readings?.get(word.exact ? form : withoutCase(spelling));
    // Without lemmas every word is exact already.
    const exact = own !== undefined && (word.exact || own.meant.length === 0);
    // Only the lemmas of the form without its accents are sure to stand wherever it does.
    const lemmas = exact ? ((readings?.get(form) ?? own) as Reading).lemmas : (own?.meant ?? [form]);
    const joins: Joined[] = [];
    for (const lemma of hasSpellings && !word.exact ? new Set([...(own?.meant ?? []), form]) : []) {
      for (const length of await lexicon.lengthsOf(lemma, snapshot.segments, fetcher)) joins.push([lemma, length]);
    }
    resolved.set(word, { form, lemmas, exact, literal, spelt, joins });
  }
  return resolved;
}
