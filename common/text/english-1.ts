/** `en/1`. */
import { createRequire } from 'node:module';

interface Wink {
  noun(word: string): string;
  verb(word: string): string;
  adjective(word: string): string;
}

/** Common forms that wink misses, or also takes for a rare noun such as the `are` of area or the plural of `doe`. */
const COMMON_FORMS = new Map([
  ['are', ['be']],
  ['being', ['be', 'being']],
  ['does', ['do']],
  ['doing', ['do']],
  ['having', ['have']],
  ['men', ['man']],
  ['might', ['may']],
]);

export function loadEnglish(): (word: string) => string[] {
  const wink: Wink = createRequire(import.meta.url)('wink-lemmatizer');

  // wink returns a word it does not know unchanged, so it is asked about an inflected form instead.
  const isVerb = (word: string): boolean => wink.verb(`${word}s`) === word;
  const isNoun = (word: string): boolean => wink.noun(`${word}s`) === word;

  /** wink takes the first verb that it finds by cutting the ending, so `hoped` would be a form of `hop`. */
  function verbsOf(word: string): string[] {
    const verb = wink.verb(word);
    const ending = word.startsWith(verb) ? word.slice(verb.length) : '';
    if (!(ending === 'ed' || ending === 'ing') || !isVerb(`${verb}e`)) return [verb];
    const doubles = wink.verb(verb + verb.slice(-1) + ending) === verb;
    if (doubles) return [`${verb}e`];
    return ending === 'ed' ? [verb, `${verb}e`] : [verb];
  }

  /** wink knows no plural in -men but `women`. It does know `specimen` and `omen`, which are singular. */
  function nounOf(word: string): string {
    if (word.endsWith('men') && !isNoun(word) && isNoun(`${word.slice(0, -3)}man`)) return `${word.slice(0, -3)}man`;
    // No plural ends in -ss, but wink would make `boss` a form of the genus `bos`.
    return word.endsWith('ss') && wink.noun(word) === word.slice(0, -1) ? word : wink.noun(word);
  }

  return (form) => {
    const word = form.endsWith("'s") ? form.slice(0, -2) : form;
    const common = COMMON_FORMS.get(word);
    if (common) return common;
    const noun = nounOf(word);
    const others = [noun, ...verbsOf(word), wink.adjective(word)].filter((lemma) => lemma !== word);
    // An inflected word is also its own lemma only if other words are its forms: `saws` is, but none is one of `said` or
    // `eyes`. A needless lemma changes no answer, but multiplies the postings of a common word.
    const isPlural = noun.length > 2 && word === `${noun}s`;
    return others.length === 0 || isVerb(word) || (isNoun(word) && !isPlural) ? [word, ...others] : others;
  };
}
