/** The command line of `npm run bench`. */
import { basename, resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { DEFAULT_BATCH_WORDS } from '../../common/api/settings.js';

export const MODES = [
  'side-by-side',
  'operators',
  'counting',
  'cluster',
  'incremental',
  'stopping',
  'memory',
  'documents',
  'writes',
  'large',
  'distances',
  'techniques',
  'sweep',
  'scaling',
] as const;
export const ENGINES = ['trikey', 'baseline', 'lucene', 'commongrams'] as const;
export type Mode = (typeof MODES)[number];
export type EngineName = (typeof ENGINES)[number];

export interface Options {
  folder: string;
  modes: Mode[];
  engines: EngineName[];
  queries?: string;
  perClass: number;
  runs: number;
  seed: number;
  warm: number;
  intervals: boolean;
  lemmas: boolean;
  passages?: number;
  repeat: number;
  documents: number;
  words: number;
  threads: number;
  workers: number[];
  coreShare?: number;
  batchWords: number;
  bandwidth: number;
  lucene?: string;
  out: string;
  /** The command as a report quotes it, without this machine's folders. */
  command: string;
}

const PER_CLASS = 200;
const PER_CLASS_REPEATED = 50;

function positive(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text)))) throw new InvalidArgumentError('Give a number above 0.');
  return Number(text);
}

function whole(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number above 0.');
  return Number(text);
}

function someOf(choices: readonly string[]): (text: string) => string[] {
  return (text) => {
    const chosen = [...new Set(text.split(','))];
    if (chosen.every((choice) => choices.includes(choice))) return chosen;
    throw new InvalidArgumentError(`Choose from ${choices.join(', ')}.`);
  };
}

export function parseOptions(args: string[]): Options {
  const program = new Command('npm run bench --')
    .description('Measures Trikey against Lucene, and repeats the experiments of the paper. See bench/README.md.')
    .argument('<corpus>', 'a folder of documents')
    .option('--modes <list>', MODES.join(','), someOf(MODES), ['side-by-side'])
    .option('--engines <list>', `${ENGINES.join(',')} (default: all; with --lemmas the first two)`, someOf(ENGINES))
    .option('--queries <file>', 'time these JSON lines {class, query, within?, ordered?} in place of drawn ones')
    .option('--per-class <n>', `timed queries (default: ${PER_CLASS}; with --repeat ${PER_CLASS_REPEATED})`, whole)
    .option('--runs <n>', 'how often each mode is run; figures are medians', whole, 3)
    .option('--seed <n>', 'for drawing queries', whole, 1)
    .option('--warm <seconds>', 'how long each engine is warmed', positive, 10)
    .option('--intervals', 'Lucene answers every window with intervals, not with its faster spans', false)
    .option('--lemmas', 'language auto in place of none; Lucene is left out', false)
    .option('--passages <words>', 'cut the documents into passages', whole)
    .option('--repeat <n>', 'index the corpus this many times, under new ids', whole, 1)
    .option('--documents <n>', 'how many one-line documents the mode `documents` indexes', whole, 20_000_000)
    .option('--words <n>', 'how many words the mode `large` generates', whole, 1_000_000_000)
    .option('--threads <n>', 'for building', whole, 2)
    .option(
      '--workers <list>',
      'the sizes of cluster that `scaling` builds on',
      (list) => list.split(',').map(whole),
      [1, 4, 8, 16],
    )
    .option('--core-share <share>', '`scaling` holds every process to this share of a core', positive)
    .option('--batch-words <n>', 'for `scaling`', whole, DEFAULT_BATCH_WORDS)
    .option('--bandwidth <MB/s>', "of the coordinator's link, in the simulation", positive, 125)
    .option('--lucene <folder>', "has Lucene 9's jars in jars/, and Java in jdk/ (default: Debian's, fetched once)")
    .option('--out <folder>', 'for JSON, Markdown and SVG', 'bench/out')
    .parse(args, { from: 'user' });
  const given = program.opts<Omit<Options, 'engines' | 'perClass'> & Partial<Options>>();
  const engines = given.engines ?? ENGINES.slice(0, given.lemmas ? 2 : undefined);
  const needsLucene =
    given.modes.some((mode) => ['operators', 'counting', 'cluster', 'large'].includes(mode)) ||
    engines.includes('lucene') ||
    engines.includes('commongrams');
  if (given.lemmas && needsLucene) program.error('error: Lucene has no like lemmas; --lemmas measures Trikey alone');
  const quoted = args.map((arg) =>
    arg.replace(/^(--[\w-]+=)?(.*\/.*)$/, (_, flag = '', path) => flag + basename(path)),
  );
  return {
    ...given,
    folder: resolve(program.args[0]),
    engines,
    perClass: given.perClass ?? (given.repeat > 1 ? PER_CLASS_REPEATED : PER_CLASS),
    command: `npm run bench -- ${quoted.join(' ')}`,
  };
}

/** Names a mode's output files, such as `en-side-by-side-x10`. */
export function runName(
  mode: Mode,
  { folder, queries, intervals, lemmas, passages, repeat, coreShare }: Options,
): string {
  const shape = [
    queries && 'file',
    intervals && 'intervals',
    lemmas && 'lemmas',
    passages && `passages${passages}`,
    coreShare && 'clock',
    repeat > 1 && `x${repeat}`,
  ];
  return [basename(folder), mode, ...shape.filter(Boolean)].join('-');
}
