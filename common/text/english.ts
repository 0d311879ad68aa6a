/**
 * `en/2`. WordNet says which words are nouns, verbs and adjectives, and has their irregular forms. A list of 13,000 common
 * words gives the Penn tags that each was seen with, the commonest first, and so tells a likely reading from a rare one.
 */
import { createRequire } from 'node:module';
import { foundBy, type Lemmatise, plainly, type Reading } from './reading.js';

type Part = 'noun' | 'verb' | 'adjective';
type Table<T> = Record<string, T | undefined>;

/** WordNet's lexicographer files, as wink numbers them. */
const FILES: Record<Part, (file: number) => boolean> = {
  adjective: (file) => file < 2 || file === 44,
  noun: (file) => file > 2 && file < 29,
  verb: (file) => file > 28 && file < 44,
};
const INFLECTED_TAGS: Record<Part, RegExp> = { noun: /^NNP?S$/, verb: /^VB[DGNZ]$/, adjective: /^(JJ|RB)[RS]$/ };
const BASE_TAGS: Record<Part, string> = { noun: 'NN', verb: 'VB', adjective: 'JJ' };
const PARTS = Object.keys(FILES) as Part[];
const FUNCTION_TAGS = /^(PRP|DT|EX|W|RB$)/;

/** One syllable that ends in a short vowel and a consonant, which an ending doubles. */
const DOUBLES = /^(?:[^aeiou]|qu)*[aeiou][^aeiouwxy]$/;
const CLITIC = /^(.+)'(s|ll|ve|re|d|m)$/;
const NEGATED: Table<string> = { ca: 'can', wo: 'will', sha: 'shall', ai: 'be' };

/** What `word` would be the plural or the third person of. */
function beforeS(word: string): string[] {
  const bases = /[^su]s$|[^o]us$/.test(word) ? [word.slice(0, -1)] : [];
  if (/([sxzo]|[cs]h)es$/.test(word)) bases.push(word.slice(0, -2));
  if (/[^aeiou]ies$/.test(word)) bases.push(`${word.slice(0, -3)}y`);
  return bases;
}

/** What `word` would be, without an ending that starts with a vowel. */
function beforeEnding(word: string, ending: RegExp): string[] {
  const stem = word.replace(ending, '');
  if (stem === word || stem.length < 2) return [];
  const isIng = word.endsWith('ing');
  if (!isIng && stem.endsWith('i')) return [`${stem.slice(0, -1)}y`, `${stem}e`, stem];
  const bases = DOUBLES.test(stem) || (!isIng && stem.endsWith('e')) ? [] : [stem];
  if (!(isIng && /(ng|[eoy])$/.test(stem) && stem.length < 6)) bases.push(`${stem}e`);
  if (/[aeiou]([^aeiou])\1$/.test(stem)) bases.push(stem.slice(0, -1));
  return bases;
}

const REGULAR: Record<Part, (word: string) => string[]> = {
  noun: (word) => (word.endsWith('men') ? [`${word.slice(0, -3)}man`] : beforeS(word)),
  verb: (word) => [...beforeS(word), ...beforeEnding(word, /(ed|ing)$/)],
  adjective: (word) => beforeEnding(word, /(er|est)$/),
};

class English {
  private readonly load = <T>(name: string): Table<T> =>
    Object.setPrototypeOf(createRequire(import.meta.url)(`wink-lexicon/src/${name}.js`), null);
  private readonly numbers = this.load<number>('wn-words');
  private readonly files = this.load<number[]>('wn-word-senses');
  private readonly tags = this.load<string[]>('lexicon');
  private readonly irregular: Record<Part, Table<string>> = {
    noun: this.load('wn-noun-exceptions'),
    verb: this.load('wn-verb-exceptions'),
    adjective: this.load('wn-adjective-exceptions'),
  };

  read(word: string): Reading {
    const negated = word === 'cannot' ? 'can' : /^(.+)n't$/.exec(word)?.[1];
    if (negated) {
      const unmarked = word === 'cannot' ? [] : [word.replaceAll("'", '')];
      return foundBy([...this.read(NEGATED[negated] ?? negated).meant, 'not', ...unmarked]);
    }
    const [, host, clitic] = CLITIC.exec(word) ?? [];
    if (host) {
      const isPossessive = clitic === 's' && host !== 'let' && !FUNCTION_TAGS.test(this.tags[host]?.[0] ?? '');
      return isPossessive ? this.read(host) : foundBy(this.read(host).lemmas);
    }
    if (!word.includes("'")) return this.readPlain(word);
    const unmarked = word.replaceAll("'", '');
    return { lemmas: this.isKnown(unmarked) ? [word] : [word, unmarked], meant: [word] };
  }

  private readPlain(word: string): Reading {
    const tags = this.tags[word];
    const found = PARTS.flatMap((part) => this.basesOf(word, part).map((lemma) => ({ lemma, part })));
    if (found.length === 0) return plainly(this.guess(word));
    const others = found.map(({ lemma }) => lemma);
    const isNoun = this.is(word, 'noun') && (tags?.includes('NN') ?? !word.endsWith('s'));
    const isVerb = this.is(word, 'verb') && (tags?.includes('VB') ?? true);
    const isAdjective = tags?.[0] === 'JJ' && this.is(word, 'adjective');
    // A needless lemma changes no answer, but multiplies the postings of a common word.
    if (!isNoun && !isVerb && !isAdjective) return plainly(others);
    const common = found.filter(({ part }) => tags && INFLECTED_TAGS[part].test(tags[0]));
    return { lemmas: [word, ...others], meant: [word, ...common.map(({ lemma }) => lemma)] };
  }

  private basesOf(word: string, part: Part): string[] {
    const tags = this.tags[word];
    const irregular = this.irregular[part][word];
    if (irregular === word) return [];
    // WordNet has no tag for `am` and `are`, which are present tense and yet not the dictionary form.
    const isSeen = tags?.some((tag) => INFLECTED_TAGS[part].test(tag) || (irregular === 'be' && tag === 'VBP'));
    // A rare word that is a dictionary form already is not a comparative, nor a plural in -men.
    const isPossible = tags ? isSeen : !this.is(word, 'noun') || !/(er|est|men)$/.test(word) || irregular;
    if (!isPossible) return [];
    const bases = irregular ? [irregular] : REGULAR[part](word).filter((base) => this.is(base, part));
    // Two rare readings make an unlikely one: `evening` is seldom a verb, and so is `even`.
    const isRare = tags && !INFLECTED_TAGS[part].test(tags[0]) && part === 'verb' && !irregular;
    return isRare ? bases.filter((base) => !/^(RB|MD|IN)/.test(this.tags[base]?.[0] ?? '')) : bases;
  }

  /** The lemmas of a word that is no form of a word in the dictionary. */
  private guess(word: string): string[] {
    const tags = this.tags[word];
    const isInflected = tags && (INFLECTED_TAGS.noun.test(tags[0]) || INFLECTED_TAGS.verb.test(tags[0]));
    if (this.numbers[word] !== undefined || (tags && !isInflected)) return [word];
    // Any word can be a plural, and a new verb is made from a noun.
    const verbs = beforeEnding(word, /(ed|ing)$/);
    const nouns = verbs.filter((base) => this.is(base, 'noun') && (this.tags[base]?.[0] ?? 'NN') === 'NN');
    const unknown = verbs.filter((base) => !this.isKnown(base) && /[aeiouy]./.test(base));
    return [word, ...[...beforeS(word), ...(nouns.length > 0 ? nouns : unknown)].filter(({ length }) => length > 2)];
  }

  private is(word: string, part: Part): boolean {
    // wink's WordNet lacks most words of two letters.
    return (
      this.files[this.numbers[word] ?? -1]?.some(FILES[part]) ?? this.tags[word]?.includes(BASE_TAGS[part]) ?? false
    );
  }

  private isKnown(word: string): boolean {
    return this.numbers[word] !== undefined || this.tags[word] !== undefined;
  }
}

export function loadEnglish(): Lemmatise {
  const english = new English();
  return (form) => english.read(form);
}
