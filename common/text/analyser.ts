/**
 * An analyser turns text into words, forms and lemmas. An index records the name of its own, which lists the parts:
 *
 *     name = wordRules [", spellings/1"] (", " lemmatiser)*
 *
 * What a released part does never changes. A change is a new part under a new name, beside the old one, and only new
 * and reindexed indexes get it.
 */
import { TrikeyError } from '../api/errors.js';
import { LANGUAGE_CODES, LANGUAGES, type LanguageCode, USUAL_LANGUAGES } from '../api/languages.js';
import { LIMITS } from '../api/limits.js';
import type { Language } from '../api/types.js';
import { loadEnglish } from './english.js';
import { loadEnglish as loadFirstEnglish } from './english-1.js';
import { type Join, joinsAt } from './joins.js';
import { foundBy, type Lemmatise, plainly, type Reading } from './reading.js';
import { loadRussian } from './russian.js';
import { loadRussian as loadFirstRussian } from './russian-1.js';
import { Alphabet, WordScanner } from './scanner.js';
import { loadStems } from './snowball.js';
import * as words from './words.js';
import * as firstWords from './words-1.js';

/** Bounds the size of near-stop-word records and the number of keys a query can need. */
export const MAX_LEMMAS = 8;

/** A searchable word: its form, and its spelling without case. */
export interface Asked {
  form: string;
  accented: string;
}

interface Lemmatiser {
  language: LanguageCode;
  /** The forms that it is asked about. */
  forms: RegExp;
  load(): Lemmatise | Promise<Lemmatise>;
  loading?: Promise<Lemmatise>;
  loaded?: Lemmatise;
}

const WORDS = 'words/2';
const SPELLINGS = 'spellings/1';
/** l'orage, qu'il, dell'acqua; but not o'clock or ma'am. */
const ELIDED = /^[a-z]{0,6}(?:[^aeiou'\P{Script=Latin}]|qu)'(?=[aehiouy])/u;
/** Turkish sets a name's endings apart: Ankara'da. */
const TURKISH_ENDING = /(?<=...)'.*/;

const WORD_RULES = new Map([
  ['words/1', { alphabet: new Alphabet(firstWords.classify), fold: firstWords.fold }],
  [WORDS, { alphabet: new Alphabet(words.classify), fold: words.fold }],
]);

function asFirst(lemmasOf: (form: string) => string[]): Lemmatise {
  return (form) => plainly([...new Set(lemmasOf(form).map(firstWords.fold))].sort());
}

function newestLemmatiser(language: LanguageCode): [string, Lemmatiser] {
  if (language === 'en') return ['en/2 wink-lexicon@2.2.0', { language, forms: /^[a-z']+$/, load: loadEnglish }];
  if (language === 'ru') return ['ru/2 az@0.2.3', { language, forms: /^(?!i+$)[а-яѣіiѳѵ]+$/, load: loadRussian }];
  const { name, script } = LANGUAGES[language];
  const forms = new RegExp(`^[\\p{Script=${script}}\\p{M}']+$`, 'u');
  return [`${language}/1 snowball-stemmers@0.6.0`, { language, forms, load: () => loadStems(name.toLowerCase()) }];
}

const NEWEST = new Map(LANGUAGE_CODES.map(newestLemmatiser));
const LEMMATISERS = new Map<string, Lemmatiser>([
  ['en/1 wink-lemmatizer@3.0.4', { language: 'en', forms: /^[a-z']+$/, load: () => asFirst(loadFirstEnglish()) }],
  ['ru/1 az@0.2.3', { language: 'ru', forms: /^[а-я]+$/, load: () => loadFirstRussian().then(asFirst) }],
  ...NEWEST,
]);

/** The name of the analyser that a new index gets. `chosen` is what `auto` has come to. */
export function newestAnalyser(language: Language, chosen = USUAL_LANGUAGES): string {
  if (language === 'none') return WORDS;
  const codes = language === 'auto' ? chosen : [language];
  const lemmatisers = [...NEWEST].filter(([, each]) => codes.includes(each.language)).map(([name]) => name);
  return [WORDS, SPELLINGS, ...lemmatisers].join(', ');
}

export class Analyser {
  readonly name: string;
  readonly languages: LanguageCode[];
  /** Without lemmas, a word's form is its only term. */
  readonly hasLemmas: boolean;
  /** Whether elided words and joins can be found. */
  readonly hasSpellings: boolean;
  readonly alphabet: Alphabet;
  private readonly fold: (word: string) => string;
  private readonly lemmatisers: Lemmatiser[];

  /** `place` says in an error where the name came from. */
  constructor(name: string, place = 'the index') {
    const [first, ...others] = name.split(', ');
    const rules = WORD_RULES.get(first);
    if (!rules || others.some((part) => part !== SPELLINGS && !LEMMATISERS.has(part))) {
      throw new TrikeyError(
        'incompatible',
        `${place} was built with the analyser "${name}", which this version of Trikey does not have; upgrade Trikey`,
      );
    }
    this.name = name;
    this.alphabet = rules.alphabet;
    this.fold = rules.fold;
    this.lemmatisers = others.flatMap((part) => LEMMATISERS.get(part) ?? []);
    this.languages = this.lemmatisers.map(({ language }) => language);
    this.hasLemmas = others.length > 0;
    this.hasSpellings = others.includes(SPELLINGS);
  }

  scan(text: string, from = 0): WordScanner {
    return new WordScanner(text, this.alphabet, from);
  }

  /** The form of a word, or undefined for one that is too long to be searchable. */
  formOf(word: string): string | undefined {
    // Normalising a long run of marks takes quadratic time, and no real word shrinks eightfold when folded.
    if (word.length > 8 * LIMITS.wordLength) return undefined;
    const form = this.fold(word);
    return form.length > LIMITS.wordLength && [...form].length > LIMITS.wordLength ? undefined : form;
  }

  /** The joins that start with the word `text.slice(start, end)`, for which `mayStartJoin` holds. Only with `hasSpellings`. */
  joinsAt(text: string, start: number, end: number): Join[] {
    return joinsAt(text, start, end, this.alphabet);
  }

  /** Whether `read` would first have to load a lemmatiser, which holds the thread for a third of a second. */
  mustLoadFor(form: string): boolean {
    const lemmatiser = this.lemmatiserOf(this.mainPart(form));
    return lemmatiser !== undefined && !lemmatiser.loaded;
  }

  /** Each reading's lemmas are sorted. */
  async read(asked: Asked[]): Promise<Reading[]> {
    const readings: Reading[] = [];
    for (const { form, accented } of asked) {
      const main = this.mainPart(form);
      const lemmatiser = this.lemmatiserOf(main);
      if (lemmatiser && !lemmatiser.loaded) {
        lemmatiser.loading ??= Promise.resolve(lemmatiser.load());
        lemmatiser.loaded = await lemmatiser.loading;
      }
      let reading = lemmatiser?.loaded?.(main, main === form ? accented : this.mainPart(accented));
      if (!reading?.lemmas.length) reading = plainly([main]);
      if (main !== form) reading = foundBy(reading.lemmas);
      const { meant } = reading;
      const lemmas = [...new Set(reading.lemmas)].slice(0, MAX_LEMMAS).sort();
      readings.push({ lemmas, meant: lemmas.filter((lemma) => meant.includes(lemma)) });
    }
    return readings;
  }

  /** A word without what an apostrophe sets apart from it. */
  private mainPart(word: string): string {
    if (!this.hasSpellings || !word.includes("'")) return word;
    if (this.languages.includes('tr') && TURKISH_ENDING.test(word)) return word.replace(TURKISH_ENDING, '');
    const parts = word.split("'");
    while (parts.length > 1 && ELIDED.test(this.fold(`${parts[0]}'${parts[1]}`))) parts.shift();
    return parts.join("'");
  }

  private lemmatiserOf(form: string): Lemmatiser | undefined {
    return this.lemmatisers.find(({ forms }) => forms.test(form));
  }
}

/** For a router's thread. */
export const LEMMA_TASKS = {
  readWords: ({ analyser, asked }: { analyser: string; asked: Asked[] }): Promise<Reading[]> =>
    new Analyser(analyser).read(asked),
};
export type LemmaTasks = typeof LEMMA_TASKS;
