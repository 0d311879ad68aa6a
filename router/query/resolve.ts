/** From the text of a query to its tree. */
import { TrikeyError } from '../../common/api/errors.js';
import { checkOption } from '../../common/api/limits.js';
import type { MatchOptions } from '../../common/api/types.js';
import type { Call } from '../call.js';
import { resolveConditions } from '../filter/conditions.js';
import type { Lexicon } from './lexicon.js';
import { type Phrase, parseQuery } from './parse.js';
import { joinPattern, type Pattern, signatureOf, toPattern } from './pattern.js';
import { counted, either, leaf, type Query, sequence, where, without } from './tree.js';
import { type ResolvedWord, resolveWords } from './words.js';

export interface ResolvedQuery {
  tree: Query;
  /** The words that are searched for, and so are scored and explained. */
  pattern: Pattern;
  /** What `anywhere` adds: the documents that hold all the words, but no match. */
  furtherApart(): Query;
}

/** A gap is undefined. */
type Words = (ResolvedWord | undefined)[];

function windowOf(words: number, maxDistance: number, within: number | undefined): number {
  if (within === undefined) return words > maxDistance ? 2 * (words - 1) : maxDistance;
  if (checkOption('within', within) >= words - 1) return within;
  throw new TrikeyError(
    'invalid',
    `a window of ${within} is too small for ${words} words; use \`within\` ${words - 1} or more`,
  );
}

/** One for each length. */
function joinsOf(words: Words, lexicon: Lexicon): Query[] {
  const joins = words.flatMap((word) => word?.joins ?? []);
  return [...new Set(joins.map(([, length]) => length))].map((length) => {
    const lemmas = new Set(joins.filter((join) => join[1] === length).map(([lemma]) => lemma));
    return leaf(
      joinPattern(
        Array.from(lemmas, (lemma) => lexicon.join(lemma, length)),
        length,
      ),
    );
  });
}

/** A phrase in all its spellings. The words between those that have joins stay together, and so keep their keys. */
function spelledOut(words: Words, lexicon: Lexicon): Query {
  const parts: Query[] = [];
  for (let from = 0, to = 1; from < words.length; from = to++) {
    const word = words[from];
    if (word?.joins.length === 0) while (to < words.length && !words[to]?.joins.length) to++;
    const plain = word && leaf(toPattern([words.slice(from, to)], lexicon, true));
    parts.push(plain ? either([plain, ...joinsOf([word], lexicon)]) : { kind: 'gap', operands: [] });
  }
  return sequence(parts);
}

/** The pattern finds the matches whose words take one position each. The few others are looked for around the joins. */
function withJoins(pattern: Pattern, phrases: Words[], lexicon: Lexicon): Query {
  const joins = phrases.some((words) => words.some((word) => word?.joins.length)) && joinsOf(phrases.flat(), lexicon);
  if (!joins) return leaf(pattern);
  if (pattern.words.length === 1) return either([leaf(pattern), ...joins]);
  const { window, ordered } = pattern;
  const operands = phrases.map((words) => spelledOut(words, lexicon));
  const placed = ordered ? { operands, counts: operands.map(() => 1) } : counted(operands);
  const whole: Query = operands.length === 1 ? operands[0] : { kind: 'window', window, ordered, ...placed };
  return either([leaf(pattern), { kind: 'around', operands: [either(joins), whole] }]);
}

export async function resolveQuery(text: string, options: MatchOptions, call: Call): Promise<ResolvedQuery> {
  const { lexicon } = call;
  const isExact = options.exact === true || options.matchCase === true || options.matchAccents === true;
  const parsed = parseQuery(text, isExact, lexicon.analyser);
  const meanings = await resolveWords(parsed.phrases.concat(parsed.excluded).flat(), options, call);
  const resolve = (phrase: Phrase): Words => phrase.map((word) => meanings.get(word));
  const phraseOf = (words: Words): Query => withJoins(toPattern([words], lexicon, true), [words], lexicon);

  const phrases = parsed.phrases.map(resolve);
  const pattern = toPattern(phrases, lexicon, options.ordered === true || phrases.length === 1);
  const window = windowOf(pattern.words.length, lexicon.settings.maxDistance, options.within);
  if (phrases.length > 1) pattern.window = window;
  const matches = withJoins(pattern, phrases, lexicon);
  const excluded = parsed.excluded.map(resolve).map(phraseOf);
  const conditions = options.where ? await resolveConditions(options.where, call.snapshot.segments, call.fetcher) : [];
  return {
    tree: where(without(matches, excluded), conditions),
    pattern,
    furtherApart() {
      const words = phrases.flat().filter((word) => word !== undefined);
      const counts = words.map((word) => words.filter((other) => signatureOf(other) === signatureOf(word)).length);
      const operands = words.map((word) => phraseOf([word]));
      return where(without({ kind: 'all', operands, counts }, [...excluded, matches]), conditions);
    },
  };
}
