import { LANGUAGE_CODES } from '../text/languages.js';
import { TrikeyError } from './errors.js';
import { checkInteger, LIMITS } from './limits.js';
import type { IndexSettings } from './types.js';

export const LANGUAGE_SETTINGS = ['auto', 'none', ...LANGUAGE_CODES] as const;
export const POSTING_MODES = ['compact', 'full'] as const;

export const DEFAULT_SETTINGS: IndexSettings = {
  language: 'auto',
  maxDistance: 5,
  stopCount: 700,
  frequentCount: 2100,
  postings: 'compact',
};

export const DEFAULT_BATCH_WORDS = 16_000_000;

function checkChoice<T extends string>(name: string, value: T, choices: readonly T[]): T {
  if (choices.includes(value)) return value;
  throw new TrikeyError('invalid', `${name} must be one of ${choices.join(', ')}, not ${JSON.stringify(value)}`);
}

/** `base` with `changes` applied and checked. */
export function applySettings(base: IndexSettings, changes: Partial<IndexSettings> = {}): IndexSettings {
  const integer = (name: 'maxDistance' | 'stopCount' | 'frequentCount', min: number): number =>
    checkInteger(`\`${name}\``, changes[name] ?? base[name], min, LIMITS[name]);
  return {
    language: checkChoice('`language`', changes.language ?? base.language, LANGUAGE_SETTINGS),
    maxDistance: integer('maxDistance', 2),
    stopCount: integer('stopCount', 0),
    frequentCount: integer('frequentCount', 0),
    postings: checkChoice('`postings`', changes.postings ?? base.postings, POSTING_MODES),
  };
}

export function checkSameSettings(stored: IndexSettings, asked: IndexSettings): void {
  for (const name of Object.keys(DEFAULT_SETTINGS) as (keyof IndexSettings)[]) {
    if (asked[name] === stored[name]) continue;
    throw new TrikeyError(
      'conflict',
      `the index was built with \`${name}\` ${stored[name]}, not ${asked[name]}; ` +
        `leave the setting out, or run \`reindex\` with \`${name}\` ${asked[name]}`,
    );
  }
}
