/** One call's way from documents to stored segments: analysis, batches, the plan, and tasks. */

import type { Contents } from '../../common/analysis/gather.js';
import { throwIfAborted } from '../../common/api/errors.js';
import type { LanguageCode } from '../../common/api/languages.js';
import { checkBatchWords } from '../../common/api/limits.js';
import { DEFAULT_BATCH_WORDS, type Settings } from '../../common/api/settings.js';
import type { AddOptions, BuildReport, IndexKind, IndexSize } from '../../common/api/types.js';
import { COLUMNS, EMPTY, encodeColumns } from '../../common/format/columns.js';
import { newExtent } from '../../common/format/list-formats.js';
import { ALL_SECTIONS } from '../../common/format/sections.js';
import { gatherBatch, readContents } from '../../common/jobs/blobs.js';
import type { Job, TaskReport } from '../../common/jobs/job.js';
import { addSizes, type Layout, type Segment } from '../../common/manifest/manifest.js';
import { awaitedLater, linkedController } from '../../common/runtime/concurrency.js';
import type { Threads } from '../../common/runtime/threads.js';
import type { Observer } from '../../common/telemetry/observer.js';
import { Analyser, newestAnalyser } from '../../common/text/analyser.js';
import { type JobContext, runJob } from '../commit/run-job.js';
import type { CoordinatorTasks } from '../plan/layout.js';
import type { BatchQueue } from './batch-queue.js';
import { type AnalysedChunk, type AnalysisContext, analyseAll, type IncomingDocument, type Row } from './chunks.js';
import { type CutBatch, Cutter } from './cutter.js';
import { detectLanguages, foreignWarning } from './languages.js';
import { Timeline } from './utilization.js';

export interface BuildContext extends JobContext {
  threads: Threads<CoordinatorTasks>;
  observer: Observer;
  /** Whether the one worker is in this process, and so shares its cores and its memory. */
  isEmbedded: boolean;
}

/** A segment whose parts are all stored, and which no commit lists yet. */
export interface BuiltSegment {
  segment: Segment;
  layout: Layout;
  firstDocument: number;
  rows: Row[];
  words: number;
  stopWords: number;
}

/** `hasMore` says whether the call goes on after this build's documents, in which case they are no fair sample of it. */
type Options = AddOptions & { hasMore?(): boolean };

type Accept = (built: BuiltSegment) => Promise<void>;

function jobOf(
  segment: string,
  batch: CutBatch,
  firstDocument: number,
  { settings, files, analyser, flList }: Layout,
): Job {
  const { rows, documents, words, gathered } = batch;
  const stretches = batch.stretches.map(({ chunk, from, to }) => ({ chunk, from, to }));
  const columns = encodeColumns((column) =>
    rows.map((row, i) => (column === 'number' ? firstDocument + i : row[column])),
  );
  const work = { kind: 'build', analyser, flList, stretches, firstDocument, documents, words, rows: columns } as const;
  batch.gathered = undefined;
  return { segment, settings, files, work: { ...work, gathered } };
}

export class Build {
  /** The segments that this build has reserved. */
  readonly reserved: string[] = [];
  private readonly context: BuildContext;
  private readonly settings: Settings;
  private readonly options: Options;
  private readonly batchWords: number;
  /** Aborted when the call is cancelled, a batch fails, or the build ends. */
  private readonly over: AbortController;
  private readonly analysis: AnalysisContext;
  private readonly queue: BatchQueue;
  /** Settles when the last batch that has started, and so all before it, has been accepted or has failed. */
  private last: Promise<void> | undefined;
  private readonly startedAt = performance.now();
  private readonly progress = { documentsRead: 0, wordsRead: 0, wordsIndexed: 0 };
  private readonly timeline = new Timeline();
  private readonly taskMs: Partial<Record<IndexKind, number>> = {};
  private sizes: IndexSize[] = [];
  private layout: Layout | undefined;
  private readonly notices: Pick<BuildReport, 'languages' | 'chosen' | 'warnings'> = { languages: [], warnings: [] };

  /** Without a `layout`, the first batch gets a new one. */
  constructor(
    context: BuildContext,
    queue: BatchQueue,
    settings: Settings,
    layout: Layout | undefined,
    options: Options,
  ) {
    this.context = context;
    this.settings = settings;
    this.layout = layout;
    this.options = options;
    this.batchWords = checkBatchWords(options.batchWords ?? DEFAULT_BATCH_WORDS);
    this.over = linkedController(options.signal);
    const analyser = layout?.analyser ?? newestAnalyser(settings.language);
    this.analysis = {
      tasks: context.tasks,
      analyser,
      signal: this.over.signal,
      builds: () => Math.max(1, queue.builds),
    };
    this.queue = queue;
  }

  /** Calls `accept` for each segment, in order and one at a time. */
  async run(source: AsyncIterable<IncomingDocument>, accept: Accept): Promise<void> {
    const shards = this.context.tasks.shardCount(this.context.ledger.current());
    const cutter = new Cutter(this.batchWords, shards);
    try {
      const documents = this.layout || this.settings.language !== 'auto' ? source : await this.pickLanguages(source);
      for await (const chunk of analyseAll(documents, this.analysis)) {
        throwIfAborted(this.over.signal);
        this.timeline.addAnalysis(chunk);
        this.noteForeign(chunk);
        this.progress.documentsRead += chunk.rows.length;
        for (const { words } of chunk.rows) this.progress.wordsRead += words;
        this.options.onProgress?.({ ...this.progress });
        for (const batch of cutter.add(chunk)) await this.submit(batch, false, shards, accept);
      }
      const rest = cutter.finish();
      for (const batch of rest)
        await this.submit(batch, rest.length === 1 && !this.options.hasMore?.(), shards, accept);
      await this.last;
    } finally {
      // Bad input ends the call, but not the batches before it.
      await Promise.allSettled([this.last]);
      this.over.abort();
    }
  }

  report(counts: Pick<BuildReport, 'added' | 'replaced' | 'unchanged'>): BuildReport {
    const { utilization, maxLoad } = this.timeline.whole();
    return {
      ...counts,
      words: this.progress.wordsRead,
      batches: this.reserved.length,
      tookMs: performance.now() - this.startedAt,
      utilization,
      maxLoad,
      written: this.sizes.map((size) => ({ ...size, taskMs: this.taskMs[size.kind] ?? 0 })),
      ...this.notices,
    };
  }

  private async pickLanguages(source: AsyncIterable<IncomingDocument>): Promise<AsyncIterable<IncomingDocument>> {
    const { languages, documents } = await detectLanguages(source, this.options.sample);
    this.analysis.analyser = newestAnalyser('auto', languages);
    return documents;
  }

  private noteForeign({ summary: { foreign }, rows }: AnalysedChunk): void {
    const { warnings } = this.notices;
    if (!foreign || warnings.length > 0) return;
    warnings.push(foreignWarning(rows[foreign.document].id, foreign.language, this.languages()));
  }

  private languages(): LanguageCode[] {
    return new Analyser(this.analysis.analyser).languages;
  }

  /** Starts a batch as soon as a shard is free for it. */
  private async submit(batch: CutBatch, isLast: boolean, shards: number, accept: Accept): Promise<void> {
    const { ledger, tasks } = this.context;
    this.layout ??= await this.plan(batch, isLast);
    const { layout, queue } = this;
    const { ended } = await queue.start(shards, batch.documents, async (firstDocument, earlier) => {
      throwIfAborted(this.over.signal);
      const current = ledger.current();
      const placed = current.layout || this.reserved.length > 0 ? current : await tasks.place(layout, current);
      const shard = queue.chooser.take(placed.shards.length, batch.words);
      const id = await ledger.reserve(shard, placed === current ? {} : placed).catch((error) => {
        queue.chooser.free(shard);
        throw error;
      });
      this.reserved.push(id);
      const before = this.last;
      const stored = this.store(id, batch, firstDocument, async (built) => {
        await before;
        await earlier;
        await accept(built);
      });
      const settled = stored
        .catch((error) => {
          this.over.abort(error);
          // Those before it may still be writing parts, and must end first.
          return Promise.allSettled([before]).then(() => Promise.reject(error));
        })
        .finally(() => queue.chooser.free(shard));
      return { ended: awaitedLater(settled) };
    });
    this.last = ended;
  }

  private async plan(batch: CutBatch, isLast: boolean): Promise<Layout> {
    const { tasks, threads } = this.context;
    if (this.settings.language === 'auto') this.notices.languages = this.languages();
    const [gathered, sample] = await Promise.all([
      gatherBatch(batch, this.settings, tasks, threads, this.over.signal),
      isLast ? undefined : this.readSample(),
    ]);
    if (this.context.isEmbedded) batch.gathered = gathered;
    const input = {
      settings: this.settings,
      analyser: this.analysis.analyser,
      batch: gathered,
      sample,
      // Later calls may bring batches of the default size, whatever this one asked for.
      batchWords: Math.max(this.batchWords, DEFAULT_BATCH_WORDS),
    };
    const { isChosen, ...layout } = await threads.run('planLayout', input, batch.words + (sample?.words ?? 0));
    const { stopCount, frequentCount } = layout.settings;
    if (isChosen) this.notices.chosen = { stopCount, frequentCount };
    return layout;
  }

  /** As much of the sample as makes one batch. */
  private async readSample(): Promise<Contents | undefined> {
    const { sample } = this.options;
    if (!sample) return undefined;
    const documents = (async function* () {
      for await (const text of sample()) yield { ...EMPTY, text };
    })();
    const cutter = new Cutter(DEFAULT_BATCH_WORDS, 1);
    const read = linkedController(this.over.signal);
    try {
      let batch: CutBatch | undefined;
      for await (const chunk of analyseAll(documents, { ...this.analysis, signal: read.signal })) {
        [batch] = cutter.add(chunk);
        if (batch) break;
      }
      batch ??= cutter.finish()[0];
      return batch?.words > 0 ? await readContents(batch, this.context.tasks, read.signal) : undefined;
    } finally {
      read.abort();
    }
  }

  private async store(id: string, batch: CutBatch, firstDocument: number, accept: Accept): Promise<void> {
    const layout = this.layout as Layout;
    const { files, settings } = layout;
    const { rows, documents, words, textBytes } = batch;
    let share = 0;
    let indexed = 0;
    const advance = (to: number): void => {
      this.progress.wordsIndexed += to - indexed;
      indexed = to;
      this.options.onProgress?.({ ...this.progress });
    };
    const onFile = ({ file, timeByKind }: TaskReport): void => {
      for (const [kind, ms] of Object.entries(timeByKind) as [IndexKind, number][]) {
        this.taskMs[kind] = (this.taskMs[kind] ?? 0) + ms;
      }
      share += files[file].share;
      advance(Math.floor(words * Math.min(1, share)));
    };
    const { sizes, largestPart, reports } = await runJob(
      this.context,
      jobOf(id, batch, firstDocument, layout),
      this.over.signal,
      onFile,
    );
    this.timeline.addBatch(reports);
    const segment: Segment = {
      id,
      ...newExtent(words, documents, settings.maxDistance),
      sections: ALL_SECTIONS,
      columns: COLUMNS.filter((column) => column === 'number' || rows.some((row) => row[column])),
      sizes,
      largestPart,
      deleted: 0,
      live: { words, textBytes },
    };
    await accept({
      segment,
      layout,
      firstDocument,
      rows,
      words,
      stopWords: Math.max(...reports.map((each) => each.stopWords ?? 0)),
    });
    batch.release();

    advance(words);
    this.sizes = addSizes([...this.sizes, ...sizes]);
    const { utilization, maxLoad } = this.timeline.during(reports);
    const event = { segment: id, documents, words, sizes, utilization, maxLoad, files, tasks: reports };
    this.context.observer.batchCommitted?.(event);
  }
}
