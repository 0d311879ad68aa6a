/** The languages that have lemmas or stems. */
import type { Language } from './types.js';

export type Script = 'Latin' | 'Cyrillic' | 'Arabic' | 'Armenian' | 'Tamil';
export type LanguageCode = Exclude<Language, 'auto' | 'none'>;

/** `name` is also that of its Snowball stemmer. `iso3` is its code in ISO 639-3. */
export const LANGUAGES: Record<LanguageCode, { name: string; script: Script; iso3: string }> = {
  ar: { name: 'Arabic', script: 'Arabic', iso3: 'ara' },
  ca: { name: 'Catalan', script: 'Latin', iso3: 'cat' },
  cs: { name: 'Czech', script: 'Latin', iso3: 'ces' },
  da: { name: 'Danish', script: 'Latin', iso3: 'dan' },
  de: { name: 'German', script: 'Latin', iso3: 'deu' },
  en: { name: 'English', script: 'Latin', iso3: 'eng' },
  es: { name: 'Spanish', script: 'Latin', iso3: 'spa' },
  eu: { name: 'Basque', script: 'Latin', iso3: 'eus' },
  fi: { name: 'Finnish', script: 'Latin', iso3: 'fin' },
  fr: { name: 'French', script: 'Latin', iso3: 'fra' },
  ga: { name: 'Irish', script: 'Latin', iso3: 'gle' },
  hu: { name: 'Hungarian', script: 'Latin', iso3: 'hun' },
  hy: { name: 'Armenian', script: 'Armenian', iso3: 'hye' },
  it: { name: 'Italian', script: 'Latin', iso3: 'ita' },
  nl: { name: 'Dutch', script: 'Latin', iso3: 'nld' },
  no: { name: 'Norwegian', script: 'Latin', iso3: 'nob' },
  pt: { name: 'Portuguese', script: 'Latin', iso3: 'por' },
  ro: { name: 'Romanian', script: 'Latin', iso3: 'ron' },
  ru: { name: 'Russian', script: 'Cyrillic', iso3: 'rus' },
  sl: { name: 'Slovene', script: 'Latin', iso3: 'slv' },
  sv: { name: 'Swedish', script: 'Latin', iso3: 'swe' },
  ta: { name: 'Tamil', script: 'Tamil', iso3: 'tam' },
  tr: { name: 'Turkish', script: 'Latin', iso3: 'tur' },
};

export const LANGUAGE_CODES = Object.keys(LANGUAGES) as LanguageCode[];

/** What `auto` means where the text does not say. */
export const USUAL_LANGUAGES: LanguageCode[] = ['en', 'ru'];

/** In English, from codes of ISO 639. */
export function languageNames(codes: string[]): string {
  const names = new Intl.DisplayNames('en', { type: 'language' });
  return codes.map((code) => names.of(code)).join(' and ');
}
