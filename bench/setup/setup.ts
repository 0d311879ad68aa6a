/** What all modes start from, prepared once for a command. */
import { join } from 'node:path';
import type { Language } from '../../common/api/types.js';
import { type Corpus, prepareCorpus } from '../work/corpus.js';
import { CLASSES, type Query, type QueryClass, QueryDrawer } from '../work/draw.js';
import { makeWorkload, readQueries, type Workload, youngWorkload } from '../work/workload.js';
import type { Options } from './options.js';

/** What the classes of queries call stop words, whatever an index chooses. */
const STOP_WORDS = 700;

export interface Setup {
  options: Options;
  /** A temporary folder, removed at the end. */
  scratch: string;
  corpus: Corpus;
  language: Language;
  stopWords: string[];
  /** The eight classes or the whole query file, unless `classes` narrows it. Classes that the file lacks are drawn. */
  workload(classes?: QueryClass[], perClass?: number): Workload;
  /** The same classes or file, for a process that is not warmed. */
  youngWorkload(): Workload;
}

export function announce(step: string): void {
  console.error(`${(performance.now() / 1000).toFixed(0).padStart(4)} s  ${step}`);
}

export async function prepare(options: Options, scratch: string): Promise<Setup> {
  const fromFile = options.queries === undefined ? undefined : await readQueries(options.queries);
  announce('Reading the corpus');
  const corpus = await prepareCorpus(options.folder, options.passages, join(scratch, 'corpus'));
  const stopWords = corpus.words.commonest(STOP_WORDS);
  const drawer = new QueryDrawer(corpus.words, stopWords);
  const givenFor = (classes?: string[]): Query[] | undefined => {
    if (!classes) return fromFile;
    const given = fromFile?.filter((query) => classes.includes(query.class));
    return given?.length ? given : undefined;
  };
  const workload: Setup['workload'] = (classes, perClass = options.perClass) =>
    makeWorkload(drawer, { classes: classes ?? CLASSES, perClass, seed: options.seed, given: givenFor(classes) });
  return {
    options,
    scratch,
    corpus,
    language: options.lemmas ? 'auto' : 'none',
    stopWords,
    workload,
    youngWorkload: () => youngWorkload(drawer, { classes: CLASSES, seed: options.seed, given: fromFile }),
  };
}
