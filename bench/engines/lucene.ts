/** Compiles and runs the Java driver in `lucene/`. */
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf, TrikeyError } from '../../common/api/errors.js';
import { announce, type Setup } from '../setup/setup.js';
import type { Query } from '../work/draw.js';
import type { Workload } from '../work/workload.js';
import { type Built, type Searched, TOP, WARMING_TURN_MS } from './contract.js';
import { folderBytes, run } from './processes.js';

const SOURCES = fileURLToPath(new URL('../../../bench/engines/lucene', import.meta.url));
const GET_LUCENE = fileURLToPath(new URL('../../../bench/engines/get-lucene.sh', import.meta.url));
const FETCHED = fileURLToPath(new URL('../../../node_modules/.cache/lucene', import.meta.url));
const MEND = 'name a folder with jars/ and jdk/ by --lucene, or narrow --engines';
/** The throughput collector, and a heap four times the indexing buffer. */
const JVM_FLAGS = ['-XX:+UseParallelGC', '-Xmx1g'];
/** Debian's jar lacks the classes for Java 21's way of mapping files, so it takes the way of earlier ones. */
const DEBIAN_FLAGS = ['-Dorg.apache.lucene.store.MMapDirectory.enableMemorySegments=false'];

/** Returns the command that runs a class of the driver. */
export async function compileDriver({ options, scratch }: Setup): Promise<string[]> {
  const home = options.lucene ?? FETCHED;
  const classes = join(scratch, 'classes');
  const classPath = [classes, join(home, 'jars', '*')].join(delimiter);
  const sources = readdirSync(SOURCES).map((name) => join(SOURCES, name));
  try {
    if (!options.lucene && !existsSync(join(home, 'jdk'))) await run(GET_LUCENE, [home]);
    await run(join(home, 'jdk/bin/javac'), ['-encoding', 'UTF-8', '-cp', classPath, '-d', classes, ...sources]);
  } catch (error) {
    throw new TrikeyError('unavailable', `cannot compile the Lucene driver (${messageOf(error)}); ${MEND}`);
  }
  return [join(home, 'jdk/bin/java'), ...JVM_FLAGS, ...(options.lucene ? [] : DEBIAN_FLAGS), '-cp', classPath];
}

export interface LuceneRun {
  built: Built;
  searched: Searched;
}

export interface LuceneOptions {
  commonGrams?: boolean;
  /** Neither merged into one segment nor preloaded. */
  isAsBuilt?: boolean;
}

/** One Lucene index. Its build and each series of searches have a process of their own. */
export class Lucene {
  readonly folder: string;
  private readonly name: string;
  private readonly setup: Setup;
  private readonly driver: string[];
  private readonly isAsBuilt: boolean;

  constructor(setup: Setup, driver: string[], { commonGrams = false, isAsBuilt = false }: LuceneOptions) {
    this.name = commonGrams ? 'CommonGrams' : 'Lucene';
    this.folder = join(setup.scratch, this.name);
    this.setup = setup;
    this.driver = driver;
    this.isAsBuilt = isAsBuilt;
    writeFileSync(`${this.folder}.words`, commonGrams ? setup.stopWords.join('\n') : '');
  }

  async build(): Promise<Built> {
    const { corpus, options } = this.setup;
    announce(`${this.name} builds`);
    const built = await this.java<Built>('BuildIndex', [corpus.file, options.repeat, options.threads]);
    return { ...built, diskBytes: folderBytes(this.folder) };
  }

  async search({ warming, timed }: Workload, intervals = this.setup.options.intervals): Promise<Searched> {
    const { warm } = this.setup.options;
    announce(`${this.name} searches`);
    const line = (list: number, { within = 0, ordered = false, query, work }: Query): string =>
      [list, within, ordered, query, work ?? 'search'].join('\t');
    const lines = [
      ...warming.flatMap((list, i) => list.map((query) => line(i, query))),
      ...timed.map((query) => line(-1, query)),
    ];
    const { ms, totals, ...rest } = await this.java<Omit<Searched, 'answers'> & { ms: number[]; totals: number[] }>(
      'SearchIndex',
      [Math.round(warm * 1000), WARMING_TURN_MS, TOP, intervals],
      lines.join('\n'),
    );
    return { ...rest, answers: timed.map((query, i) => ({ ...query, ms: ms[i], total: totals[i] })) };
  }

  private async java<Result>(main: string, own: (string | number | boolean)[], input?: string): Promise<Result> {
    const args = [this.folder, `${this.folder}.words`, ...own, this.isAsBuilt].map(String);
    return JSON.parse(await run(this.driver[0], [...this.driver.slice(1), main, ...args], input));
  }
}

export async function measureLucene(setup: Setup, driver: string[], workload: Workload): Promise<LuceneRun> {
  const lucene = new Lucene(setup, driver, {});
  return { built: await lucene.build(), searched: await lucene.search(workload) };
}
