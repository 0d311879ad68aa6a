/** The builds and the series of searches of one side-by-side run. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Built, Searched } from '../engines/contract.js';
import { compileDriver, Lucene } from '../engines/lucene.js';
import { buildTrikey, type ColdStart, compactTrikey, searchTrikey, timeColdStart } from '../engines/trikey.js';
import type { EngineName } from '../setup/options.js';
import type { Setup } from '../setup/setup.js';
import { askingFor, phrasesOf, type Workload } from '../work/workload.js';

type ByEngine<Result> = Partial<Record<EngineName, Result>>;

export interface Comparison {
  built: ByEngine<Built>;
  searched: ByEngine<Searched>;
  /** The same queries, asked only how many documents match. */
  counted: ByEngine<Searched>;
  /** The same queries with each engine's defaults. Trikey answers from the index with lemmas. */
  defaults: ByEngine<Searched>;
  /** The first queries of a new process. */
  young: ByEngine<Searched>;
  /** Trikey's index with lemmas, and its searches without snippets. */
  lemmas?: { built: Built; searched: Searched };
  /** Trikey's index without lemmas, stop words or frequent words. */
  keyless?: Built;
  cold?: ColdStart;
  /** Where the build left several segments: the same searches after they are merged, as Lucene's are. */
  compacted?: { ms: number; searched: Searched };
}

export const emptyComparison = (): Comparison => ({ built: {}, searched: {}, counted: {}, defaults: {}, young: {} });

async function buildKeyless(setup: Setup): Promise<Built> {
  const folder = join(setup.scratch, 'keyless');
  const settings = { language: 'none', stopCount: 0, frequentCount: 0 } as const;
  const built = await buildTrikey(setup, { folder }, { settings });
  rmSync(folder, { recursive: true });
  return built;
}

export async function compare(setup: Setup, workload: Workload): Promise<Comparison> {
  const { engines, lemmas, passages, repeat } = setup.options;
  const comparison = emptyComparison();
  const { built, searched, counted, defaults, young } = comparison;
  const lucenes = engines.filter((engine) => engine === 'lucene' || engine === 'commongrams');
  const driver = lucenes.length > 0 ? await compileDriver(setup) : [];
  // Repeated text is there to measure growth, and each further build of it would take minutes.
  const isOneCopy = repeat === 1;
  const first = setup.youngWorkload();

  const place = { folder: join(setup.scratch, 'trikey') };
  if (engines.length > lucenes.length) built.trikey = await buildTrikey(setup, place);
  if (built.trikey && engines.includes('trikey')) {
    searched.trikey = await searchTrikey(setup, place, workload);
    counted.trikey = await searchTrikey(setup, place, askingFor('documents', workload));
    if (isOneCopy) {
      young.trikey = await searchTrikey(setup, place, first);
      if (!passages) comparison.cold = await timeColdStart(place.folder, workload.timed);
      const withLemmas = lemmas ? place : { folder: join(setup.scratch, 'lemmas') };
      comparison.lemmas = {
        built: lemmas ? built.trikey : await buildTrikey(setup, withLemmas, { settings: { language: 'auto' } }),
        searched: lemmas ? searched.trikey : await searchTrikey(setup, withLemmas, workload),
      };
      defaults.trikey = await searchTrikey(setup, withLemmas, askingFor('defaults', workload));
      comparison.keyless = await buildKeyless(setup);
    }
  }
  if (engines.includes('baseline')) searched.baseline = await searchTrikey(setup, place, workload, true);
  if (searched.trikey && Number(built.trikey?.segments) > 1) {
    const ms = await compactTrikey(setup, place.folder);
    comparison.compacted = { ms, searched: await searchTrikey(setup, place, workload) };
  }
  for (const engine of lucenes) {
    const commonGrams = engine === 'commongrams';
    const lucene = new Lucene(setup, driver, { commonGrams });
    built[engine] = await lucene.build();
    searched[engine] = await lucene.search(commonGrams ? phrasesOf(workload) : workload);
    if (commonGrams) continue;
    counted.lucene = await lucene.search(askingFor('documents', workload));
    if (isOneCopy) {
      young.lucene = await lucene.search(first);
      defaults.lucene = await lucene.search(askingFor('defaults', workload));
    }
  }
  return comparison;
}
