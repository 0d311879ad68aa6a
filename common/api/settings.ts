import { TrikeyError } from './errors.js';
import { LANGUAGE_CODES } from './languages.js';
import { checkInteger, LIMITS } from './limits.js';
import type { IndexSettings } from './types.js';

export const LANGUAGE_SETTINGS = ['auto', 'none', ...LANGUAGE_CODES] as const;
export const POSTING_MODES = ['compact', 'full'] as const;

/** The settings as an index stores them. */
export interface Settings extends IndexSettings {
  /** Neither count was given. Whenever an FL-list is counted, both are chosen with it, and so is `tripleBound`. */
  choosesCounts?: true;
  /** If set, only the three-component keys that `lastThird` allows exist. */
  tripleBound?: number;
  /** There are no near-stop-word records. The forward index tells the same. */
  omitsRecords?: true;
}

/** The counts are those of too little text to choose by, and each stands in when only the other is given. */
export const DEFAULT_SETTINGS: Settings = {
  language: 'auto',
  maxDistance: 5,
  stopCount: 700,
  frequentCount: 2100,
  postings: 'compact',
  choosesCounts: true,
};

export const DEFAULT_BATCH_WORDS = 16_000_000;

function checkChoice<T extends string>(name: string, value: T, choices: readonly T[]): T {
  if (choices.includes(value)) return value;
  throw new TrikeyError('invalid', `${name} must be one of ${choices.join(', ')}, not ${JSON.stringify(value)}`);
}

/** `base` with `changes` applied and checked. */
export function applySettings(base: Settings, changes: Partial<IndexSettings> = {}): Settings {
  const choosesCounts = base.choosesCounts && (changes.stopCount ?? changes.frequentCount ?? null) === null;
  const integer = (name: 'maxDistance' | 'stopCount' | 'frequentCount', min: number): number =>
    checkInteger(`\`${name}\``, changes[name] ?? base[name], min, LIMITS[name]);
  return {
    language: checkChoice('`language`', changes.language ?? base.language, LANGUAGE_SETTINGS),
    maxDistance: integer('maxDistance', 2),
    stopCount: integer('stopCount', 0),
    frequentCount: integer('frequentCount', 0),
    postings: checkChoice('`postings`', changes.postings ?? base.postings, POSTING_MODES),
    ...(choosesCounts && { choosesCounts }),
  };
}

/** Without whatever else the object has. */
export function settingsOf<Given extends Partial<IndexSettings>>(given: Given): Pick<Given, keyof IndexSettings> {
  const { language, maxDistance, stopCount, frequentCount, postings } = given;
  return { language, maxDistance, stopCount, frequentCount, postings };
}

/** To name the default of a count is the same as to leave it out. */
export function checkSameSettings(stored: Settings, asked: IndexSettings): void {
  for (const name of Object.keys(settingsOf(stored)) as (keyof IndexSettings)[]) {
    const isChosen = stored.choosesCounts && (name === 'stopCount' || name === 'frequentCount');
    if (asked[name] === stored[name] || (isChosen && asked[name] === DEFAULT_SETTINGS[name])) continue;
    throw new TrikeyError(
      'conflict',
      `the index was built with \`${name}\` ${stored[name]}, not ${asked[name]}; ` +
        `leave the setting out, or run \`reindex\` with \`${name}\` ${asked[name]}`,
    );
  }
}
