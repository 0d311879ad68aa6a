import type { Language } from '../api/types.js';
import { loadEnglish } from './english.js';
import { fold } from './fold.js';
import { loadRussian } from './russian.js';

/** Bounds the size of near-stop-word records and the number of keys a query can need. */
export const MAX_LEMMAS = 8;

type Lemmatiser = (word: string) => string[];

interface Script {
  language: Language;
  version: string;
  words: RegExp;
  load: () => Lemmatiser | Promise<Lemmatiser>;
  loading?: Promise<Lemmatiser>;
  lemmatiser?: Lemmatiser;
}

const SCRIPTS: Script[] = [
  { language: 'en', version: 'en/1 wink-lemmatizer@3.0.4', words: /^[a-z']+$/, load: loadEnglish },
  { language: 'ru', version: 'ru/1 az@0.2.3', words: /^[а-я]+$/, load: loadRussian },
];

function scriptsOf(language: Language): Script[] {
  return SCRIPTS.filter((script) => language === 'auto' || language === script.language);
}

/** Recorded in the index. A change to splitting, folding or lemmas must change it, and keep the old one working. */
export function analyserName(language: Language): string {
  return ['words/1', ...scriptsOf(language).map((script) => script.version)].join(', ');
}

/** Whether `lemmatise` would have to load a dictionary. */
export function needsDictionary(forms: string[], language: Language): boolean {
  return scriptsOf(language).some(({ lemmatiser, words }) => !lemmatiser && forms.some((form) => words.test(form)));
}

/** The lemmas of each folded word: sorted, and never none. A dictionary is loaded when a word first needs it. */
export async function lemmatise(forms: string[], language: Language): Promise<string[][]> {
  const lemmas = forms.map((form) => [form]);
  for (const script of scriptsOf(language)) {
    for (let i = 0; i < forms.length; i++) {
      if (!script.words.test(forms[i])) continue;
      script.loading ??= Promise.resolve(script.load());
      script.lemmatiser ??= await script.loading;
      const found = new Set(script.lemmatiser(forms[i]).map(fold));
      if (found.size > 0) lemmas[i] = [...found].sort().slice(0, MAX_LEMMAS);
    }
  }
  return lemmas;
}
