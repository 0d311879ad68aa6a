/** The flags that several commands share. */

import { type Command, InvalidArgumentError, Option } from 'commander';
import { LANGUAGE_CODES, LANGUAGES } from '../../common/api/languages.js';
import { flagOf, type OptionRow, type ReadCall, rowsOf } from '../../common/api/options.js';
import { DEFAULT_SETTINGS, LANGUAGE_SETTINGS, POSTING_MODES } from '../../common/api/settings.js';
import type { Weights } from '../../common/api/types.js';
import { withFlagNames } from './flag-names.js';

export function integer(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

function weights(text: string): Weights {
  const parts = text.split(',');
  if (parts.length !== 3 || !parts.every((part) => /^\s*(\d+\.?\d*|\.\d+)\s*$/.test(part))) {
    throw new InvalidArgumentError('It must be three numbers, such as 0.1,0.2,0.7.');
  }
  const [rank, bm25, proximity] = parts.map(Number);
  return { rank, bm25, proximity };
}

/** A code, or the language's name in English. */
function languageSetting(text: string): string {
  const given = text.toLowerCase();
  const code = LANGUAGE_CODES.find((each) => LANGUAGES[each].name.toLowerCase() === given) ?? given;
  if (LANGUAGE_SETTINGS.some((each) => each === code)) return code;
  throw new InvalidArgumentError(`Allowed choices are ${LANGUAGE_SETTINGS.join(', ')}.`);
}

/** A flag that can also be given as a variable: `--nats-url` as TRIKEY_NATS_URL. */
export function setting(flags: string, description: string): Option {
  const option = new Option(flags, description);
  return option.env(`TRIKEY_${option.name().toUpperCase().replaceAll('-', '_')}`);
}

/** A switch among those. Its variable turns it on unless it is empty, `0` or `false`. */
export function toggle(flag: string, description: string): Option {
  const option = setting(flag, description);
  const value = process.env[option.envVar as string];
  return value !== undefined && /^(0|false|)$/i.test(value) ? new Option(flag, description) : option;
}

export function addOptions(command: Command, options: Option[]): Command {
  for (const option of options) command.addOption(option);
  return command;
}

export function jsonOption(): Option {
  return new Option('--json', 'print JSON');
}

export function csvOption(): Option {
  return new Option('--csv', 'print CSV').conflicts('json');
}

export function queriesOption(): Option {
  return new Option('--queries <file>', 'run each line of a JSON Lines file: {query, within?, where?, …}');
}

export function threadsOption(): Option {
  return setting(
    '--threads <n>',
    'threads for building and for expensive searches (default: the usable cores)',
  ).argParser(integer);
}

export function batchWordsOption(): Option {
  return new Option('--batch-words <n>', 'most words in a batch, which bounds memory (default: 16000000)').argParser(
    integer,
  );
}

/** They have no defaults of their own: a setting that is not given is whatever the index has. */
export function settingsOptions(
  make = (flags: string, description: string) => new Option(flags, description),
): Option[] {
  const { language, maxDistance, postings } = DEFAULT_SETTINGS;
  return [
    make('--language <name>', `for lemmas or stems; auto goes by the first input (new index: ${language})`)
      .choices(LANGUAGE_SETTINGS)
      .argParser(languageSetting),
    make('--max-distance <n>', `widest span with fast keys, 2 to 15 (new index: ${maxDistance})`).argParser(integer),
    make('--stop-count <n>', 'how many of the commonest lemmas are stop lemmas (new index: chosen)').argParser(integer),
    make('--frequent-count <n>', 'how many more are frequently used (new index: chosen)').argParser(integer),
    make('--postings <mode>', `full keeps all the paper's postings (new index: ${postings})`).choices(POSTING_MODES),
  ].map((option) => option.helpGroup('Index settings:'));
}

function helpOf(row: OptionRow): string {
  const help = withFlagNames(row.help);
  if (row.type === 'list') return `${help}; can be repeated`;
  if (row.type === 'flag') return row.default ? `do not ${help}` : help;
  const usual = row.type === 'weights' ? Object.values(row.default) : row.default;
  return usual === undefined ? help : `${help} (default: ${usual})`;
}

/** A flag for each option of the call. Defaults are only shown, since the engine applies them. */
export function callOptions(call: ReadCall, ownHelp: Record<string, string> = {}): Option[] {
  return [...rowsOf(call)].map(([name, row]) => {
    const help = ownHelp[name] ?? helpOf(row);
    if (row.type === 'flag') return new Option(flagOf(row.default ? `no-${name}` : name), help);
    const option = new Option(`${flagOf(name)} <${row.argument}>`, help);
    if (row.type === 'choice') return option.choices(row.choices);
    if (row.type === 'text') return option;
    return option.argParser<unknown>({ integer, list: repeated, weights }[row.type] as (text: string) => unknown);
  });
}

export const QUERY_HELP = `
Queries:
  who are you            the words in any order, close together
  '"who are you"'        the phrase (the outer quotes are for the shell)
  '"the * of the"'       * is any one word, and *{1,3} one to three
  'cat|dog appl* wom?n'  alternatives and wildcards
  '"due process" NEAR/5 violat*'    also PRE/5, NOT NEAR/5, /s (one sentence) and /p
  '"the end of" road'    a phrase near a word
  =was                   this form only
  sea -ship              without documents that contain "ship"`;
