/** The entry point of a process that does one build or one series of searches, so that its peak memory is that job's. */
import { json } from 'node:stream/consumers';
import { connect, openIndex } from '../../app/library.js';
import type { BuildReport, Document, IndexSettings, SearchIndex, TableOptions } from '../../common/api/types.js';
import { readDocuments } from '../work/document-file.js';
import type { Query } from '../work/draw.js';
import type { Workload } from '../work/workload.js';
import { type Answer, type Built, type Searched, TOP, WARMING_TURN_MS } from './contract.js';
import { folderBytes, residentBytes } from './processes.js';

export type Place = { folder: string } | { server: string };

export interface BuildJob {
  kind: 'build';
  place: Place;
  file: string;
  copies: number;
  threads: number;
  settings: Partial<IndexSettings>;
  /** How many documents each call of `add` gets. Without it one call gets them all. */
  calls?: number[];
}

export interface SearchJob {
  kind: 'search';
  place: Place;
  workload: Workload;
  warmingMs: number;
  baseline: boolean;
}

function open(place: Place, threads?: number): Promise<SearchIndex> {
  return 'server' in place ? connect(place.server) : openIndex(place.folder, { threads });
}

async function build({ place, file, copies, threads, settings, calls }: BuildJob): Promise<Built> {
  const documents = readDocuments(file, copies);
  const next = (): Document => documents.next().value;
  const startedAt = performance.now();
  const index = await open(place, threads);
  let report: BuildReport | undefined;
  if (!calls) report = await index.add(documents, { settings });
  for (const length of calls ?? []) report = await index.add(Array.from({ length }, next), { settings });
  // Closing an embedded index waits for the merges that are due.
  await index.close();
  const ms = performance.now() - startedAt;
  const peakBytes = residentBytes(process.pid, 'peak');

  const reopened = await open(place);
  const { segments } = await reopened.stats().finally(reopened.close);
  return { ms, peakBytes, segments, report, diskBytes: 'folder' in place ? folderBytes(place.folder) : undefined };
}

/** Each gives the number of documents, matches or lines. */
const WORKS: Record<
  NonNullable<Query['work']>,
  (index: SearchIndex, query: string, options: TableOptions) => Promise<number>
> = {
  documents: async (index, query, { within, ordered }) =>
    (await index.search(query, { within, ordered, limit: 0 })).total,
  defaults: async (index, query, { within, ordered }) => (await index.search(query, { within, ordered })).total,
  count: async (index, query, options) => (await index.count(query, options)).matches,
  fillers: async (index, query, options) => (await index.count(query, { ...options, by: ['gap'] })).matches,
  collocates: async (index, query, options) => (await index.collocates(query, options)).matches,
  async sorted(index, query, options) {
    let lines = 0;
    for await (const _ of index.concordance(query, { ...options, sort: 'right' })) lines++;
    return lines;
  },
};

async function search({ place, workload, warmingMs, baseline }: SearchJob): Promise<Searched> {
  // With more, a long scan would be divided among threads, and Lucene's is not.
  const index = await open(place, 1);
  const ask = async ({ query, within, ordered, work }: Query): Promise<Pick<Answer, 'total' | 'postings'>> => {
    if (work) return { total: await WORKS[work](index, query, { within, ordered, limit: TOP }) };
    const { total, stats } = await index.search(query, { within, ordered, limit: TOP, snippets: false, baseline });
    return { total, postings: stats.postingsRead };
  };

  const { warming, timed } = workload;
  const asked = warming.map(() => 0);
  let warmed = 0;
  for (const end = performance.now() + warmingMs; warming.length > 0 && performance.now() < end; ) {
    for (const [i, list] of warming.entries()) {
      for (const turnEnd = performance.now() + WARMING_TURN_MS; performance.now() < turnEnd; warmed++) {
        await ask(list[asked[i]++ % list.length]);
      }
    }
  }

  const answers: Answer[] = [];
  for (const query of timed) {
    const startedAt = performance.now();
    const counts = await ask(query);
    const ms = performance.now() - startedAt;
    answers.push({ ...query, ms, ...counts });
  }
  const mappedBytes = residentBytes(process.pid, 'mapped');
  await index.close();
  return { answers, warmed, peakBytes: residentBytes(process.pid, 'peak'), mappedBytes };
}

const job = (await json(process.stdin)) as BuildJob | SearchJob;
console.log(JSON.stringify(await (job.kind === 'build' ? build(job) : search(job))));
