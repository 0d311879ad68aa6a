/**
 * An analyser turns text into words, forms and lemmas. An index records the name of its own, which lists the parts:
 *
 *     name = wordRules (", " lemmatiser)*
 *
 * What a released part does never changes. A change is a new part under a new name, beside the old one, and only new
 * and reindexed indexes get it.
 */
import { TrikeyError } from '../api/errors.js';
import type { Language } from '../api/types.js';
import { loadEnglish } from './english.js';
import { fold, searchableForm } from './fold.js';
import { loadRussian } from './russian.js';
import { type Boundary, boundaryBetween } from './sentences.js';
import { WordScanner } from './words.js';

/** Bounds the size of near-stop-word records and the number of keys a query can need. */
export const MAX_LEMMAS = 8;

export interface WordRules {
  scan(text: string): WordScanner;
  /** The form of a word, or undefined for one that is too long to be searchable. */
  formOf(spelling: string): string | undefined;
  /** What ends between the word `text.slice(start, end)` and the one that starts at `next`. */
  boundaryBetween(text: string, start: number, end: number, next: number): Boundary;
}

type LemmasOf = (form: string) => string[];

interface Lemmatiser {
  /** The forms that it is asked about. */
  forms: RegExp;
  fold(lemma: string): string;
  load(): LemmasOf | Promise<LemmasOf>;
  loading?: Promise<LemmasOf>;
  loaded?: LemmasOf;
}

const WORDS_1 = 'words/1';
const ENGLISH_1 = 'en/1 wink-lemmatizer@3.0.4';
const RUSSIAN_1 = 'ru/1 az@0.2.3';

const WORD_RULES = new Map<string, WordRules>([
  [WORDS_1, { scan: (text) => new WordScanner(text), formOf: searchableForm, boundaryBetween }],
]);

const LEMMATISERS = new Map<string, Lemmatiser>([
  [ENGLISH_1, { forms: /^[a-z']+$/, fold, load: loadEnglish }],
  [RUSSIAN_1, { forms: /^[а-я]+$/, fold, load: loadRussian }],
]);

const NEWEST: Record<Language, string[]> = {
  auto: [WORDS_1, ENGLISH_1, RUSSIAN_1],
  en: [WORDS_1, ENGLISH_1],
  ru: [WORDS_1, RUSSIAN_1],
  none: [WORDS_1],
};

/** The name of the analyser that a new index gets. */
export function newestAnalyser(language: Language): string {
  return NEWEST[language].join(', ');
}

export class Analyser {
  readonly name: string;
  readonly words: WordRules;
  private readonly lemmatisers: Lemmatiser[];

  /** `place` says in an error where the name came from. */
  constructor(name: string, place = 'the index') {
    const [rules, ...others] = name.split(', ');
    const words = WORD_RULES.get(rules);
    const lemmatisers = others.flatMap((part) => LEMMATISERS.get(part) ?? []);
    if (!words || lemmatisers.length < others.length) {
      throw new TrikeyError(
        'incompatible',
        `${place} was built with the analyser "${name}", which this version of Trikey does not have; upgrade Trikey`,
      );
    }
    this.name = name;
    this.words = words;
    this.lemmatisers = lemmatisers;
  }

  /** Without lemmas, a word's form is its only term. */
  get hasLemmas(): boolean {
    return this.lemmatisers.length > 0;
  }

  /** Whether `lemmatise` would first have to load a lemmatiser, which holds the thread for a third of a second. */
  mustLoadFor(form: string): boolean {
    return this.lemmatisers.some(({ loaded, forms }) => !loaded && forms.test(form));
  }

  /** The lemmas of each form: sorted, and never none. */
  async lemmatise(forms: string[]): Promise<string[][]> {
    const lemmas = forms.map((form) => [form]);
    for (const lemmatiser of this.lemmatisers) {
      for (let i = 0; i < forms.length; i++) {
        if (!lemmatiser.forms.test(forms[i])) continue;
        lemmatiser.loading ??= Promise.resolve(lemmatiser.load());
        lemmatiser.loaded ??= await lemmatiser.loading;
        const found = new Set(lemmatiser.loaded(forms[i]).map(lemmatiser.fold));
        if (found.size > 0) lemmas[i] = [...found].sort().slice(0, MAX_LEMMAS);
      }
    }
    return lemmas;
  }
}

/** For a router's thread. */
export const LEMMA_TASKS = {
  lemmatise: ({ analyser, forms }: { analyser: string; forms: string[] }): Promise<string[][]> =>
    new Analyser(analyser).lemmatise(forms),
};
export type LemmaTasks = typeof LEMMA_TASKS;
