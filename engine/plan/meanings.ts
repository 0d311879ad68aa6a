/** Works out what each typed word means in the index. */

import type { MatchOptions } from '../../common/api/options.js';
import type { Asked } from '../../common/text/analyser.js';
import type { Reading } from '../../common/text/reading.js';
import { withoutCase } from '../../common/text/words.js';
import type { QueryWord } from '../syntax/syntax.js';
import { checkHasSections, type PlanContext } from './context.js';
import type { Term } from './lexicon.js';
import { comparable, type ResolvedWord, wordOfTerms } from './words.js';

const NO_TERMS: Term[] = [];

function resolveWord(typed: QueryWord, readings: Map<string, Reading> | undefined, context: PlanContext): ResolvedWord {
  const { lexicon } = context;
  const { form, literal } = typed;
  if (typed.isWildcard) {
    checkHasSections(context, 'wildcards');
    const wildcard = { form, listed: readings ? undefined : lexicon.listedTerms(form) };
    return { word: { ...wordOfTerms(NO_TERMS), signature: form, wildcard }, lemmas: NO_TERMS, joins: NO_TERMS };
  }
  const own = readings?.get(typed.exact ? form : withoutCase(typed.spelling));
  // Without lemmas every word is exact already.
  if (!own || (!typed.exact && own.meant.length > 0)) {
    const lemmas = own ? own.meant.map((lemma) => lexicon.lemma(lemma)) : [lexicon.lemma(form)];
    return { word: wordOfTerms(lemmas), lemmas, joins: NO_TERMS };
  }
  // Only the lemmas of the form without its accents are sure to stand wherever it does. The rarest has the shortest lists.
  const lemmas = (readings?.get(form) ?? own).lemmas.map((lemma) => lexicon.lemma(lemma));
  const keyed = [lemmas.reduce((a, b) => (b.flNumber > a.flNumber ? b : a))];
  const term = literal ? lexicon.join(literal.form, literal.length) : lexicon.exactForm(form);
  return { word: { ...wordOfTerms([term]), keyed, exact: true }, lemmas, joins: NO_TERMS };
}

function askedOf(all: QueryWord[]): Asked[] {
  const asked: Asked[] = [];
  for (const { form, spelling, exact, isWildcard } of all) {
    if (isWildcard) continue;
    const accented = exact ? form : withoutCase(spelling);
    asked.push({ form, accented });
    // With an apostrophe it may turn out to be exact.
    if (accented !== form && form.includes("'")) asked.push({ form, accented: form });
  }
  return asked;
}

export async function resolveWords(
  all: QueryWord[],
  options: MatchOptions,
  context: PlanContext,
): Promise<ResolvedWord[]> {
  const { lexicon, snapshot, fetcher } = context;
  const { hasLemmas, hasSpellings } = lexicon.analyser;
  const matchCase = options.matchCase === true;
  const matchAccents = options.matchAccents === true;
  if (matchCase || matchAccents) checkHasSections(context, matchCase ? '`matchCase`' : '`matchAccents`');
  const readings = hasLemmas ? await lexicon.read(askedOf(all), snapshot.segments, fetcher) : undefined;

  const found: ResolvedWord[] = [];
  for (const typed of all) {
    const resolved = resolveWord(typed, readings, context);
    const { word } = resolved;
    if (matchCase || matchAccents) {
      const spelling = comparable(typed.spelling, { matchCase, matchAccents });
      word.spelt = [{ form: typed.form, spelling, matchCase, matchAccents }];
      word.signature += `\0${spelling}`;
    }
    if (hasSpellings && !typed.exact && !word.wildcard) {
      const meant = word.exact ? [] : word.terms.map(({ text }) => text);
      for (const lemma of meant.includes(typed.form) ? meant : [...meant, typed.form]) {
        const joins = lexicon.knownJoins(lemma, snapshot) ?? (await lexicon.readJoins(lemma, snapshot, fetcher));
        if (joins.length > 0) resolved.joins = resolved.joins.concat(joins);
      }
    }
    found.push(resolved);
  }
  return found;
}
