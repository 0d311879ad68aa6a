/** One call's way from documents to stored segments: analysis, batches, the plan, and tasks. */
import { throwIfAborted } from '../../common/api/errors.js';
import { checkOption } from '../../common/api/limits.js';
import { DEFAULT_BATCH_WORDS } from '../../common/api/settings.js';
import type { AddOptions, BuildReport, IndexKind, IndexSettings, IndexSize } from '../../common/api/types.js';
import { COLUMNS, EMPTY } from '../../common/format/columns.js';
import { ALL_SECTIONS } from '../../common/format/sections.js';
import type { Batch } from '../../common/jobs/batch.js';
import type { Job } from '../../common/jobs/job.js';
import { addSizes, type Layout, type Segment } from '../../common/manifest/manifest.js';
import { awaitedLater } from '../../common/runtime/concurrency.js';
import type { Threads } from '../../common/runtime/threads.js';
import type { Observer } from '../../common/telemetry/observer.js';
import { Analyser, newestAnalyser } from '../../common/text/analyser.js';
import { analyseAll, LemmaCache } from '../analysis/pipeline.js';
import type { AnalysisTasks } from '../analysis/tokenize.js';
import { BatchBuilder, ChunkCursor, type Row } from '../batch/builder.js';
import { type JobContext, runJob } from '../commit/run-job.js';
import { CostModel } from '../plan/cost.js';
import { countFlList, countStopWords, type FormCounts } from '../plan/fl-list.js';
import { planFiles } from '../plan/planner.js';
import { Load } from './utilization.js';

export interface BuildContext extends JobContext {
  threads: Threads<AnalysisTasks>;
  observer: Observer;
  /** Whether to analyse a batch while the last is built. It pays only where workers have cores of their own. */
  overlap: boolean;
}

/** A document with all its columns but those that the build gives it. */
export type IncomingDocument = Omit<Row, 'words' | 'textBytes'> & { text: string };

/** Spelt out, since an object made by spreading takes several times the memory. */
function rowOf({ id, title, rank, source, digest, replaces, call, text }: IncomingDocument, words: number): Row {
  return { id, title, rank, source, digest, replaces, call, words, textBytes: Buffer.byteLength(text) };
}

/** A segment whose parts are all stored, and which no commit lists yet. */
export interface BuiltSegment {
  segment: Segment;
  layout: Layout;
  rows: Row[];
  words: number;
  stopWords: number;
}

export class Build {
  /** The segments that this build has reserved. */
  readonly reserved: string[] = [];
  private readonly context: BuildContext;
  private readonly settings: IndexSettings;
  private readonly options: AddOptions;
  private readonly batchWords: number;
  private readonly analyser: Analyser;
  private readonly lemmas: LemmaCache;
  private readonly startedAt = performance.now();
  private readonly progress = { documentsRead: 0, wordsRead: 0, wordsIndexed: 0 };
  private readonly load = new Load();
  private readonly taskMs: Partial<Record<IndexKind, number>> = {};
  private sizes: IndexSize[] = [];
  private layout: Layout | undefined;
  private nextDocument: number;

  /** Without a `layout`, the first batch gets a new one. */
  constructor(context: BuildContext, settings: IndexSettings, layout: Layout | undefined, options: AddOptions) {
    this.context = context;
    this.settings = settings;
    this.layout = layout;
    this.options = options;
    this.batchWords = checkOption('batchWords', options.batchWords ?? DEFAULT_BATCH_WORDS);
    this.analyser = new Analyser(layout?.analyser ?? newestAnalyser(settings.language));
    this.lemmas = new LemmaCache(this.analyser, context.threads);
    this.nextDocument = context.ledger.current().nextDocument;
  }

  /** Calls `accept` for each segment, in order and one at a time. */
  async run(documents: AsyncIterable<IncomingDocument>, accept: (built: BuiltSegment) => Promise<void>): Promise<void> {
    let building: Promise<void> | undefined;
    const submit = async (builder: BatchBuilder, isLast: boolean): Promise<void> => {
      const batch = await this.seal(builder, isLast);
      await building;
      building = awaitedLater(this.store(batch, builder.rows, accept));
      if (!this.context.overlap) await building;
    };
    try {
      let builder = new BatchBuilder();
      for await (const { items, analysed } of analyseAll(documents, this.analyser, this.context.threads)) {
        const cursor = new ChunkCursor(analysed);
        for (const [i, document] of items.entries()) {
          throwIfAborted(this.options.signal);
          const words = analysed.words[i];
          if (!builder.hasRoomFor(words, this.batchWords)) {
            await submit(builder, false);
            builder = new BatchBuilder();
          }
          builder.add(rowOf(document, words), cursor);
          this.progress.documentsRead++;
          this.progress.wordsRead += words;
        }
        this.options.onProgress?.({ ...this.progress });
      }
      if (builder.rows.length > 0) await submit(builder, true);
    } finally {
      await building;
    }
  }

  report(counts: Pick<BuildReport, 'added' | 'replaced' | 'unchanged'>): BuildReport {
    return {
      ...counts,
      words: this.progress.wordsRead,
      batches: this.reserved.length,
      tookMs: performance.now() - this.startedAt,
      utilization: this.load.utilization,
      maxLoad: this.load.maxLoad,
      written: this.sizes.map((size) => ({ ...size, taskMs: this.taskMs[size.kind] ?? 0 })),
    };
  }

  private async seal(builder: BatchBuilder, isLast: boolean): Promise<Batch> {
    const own = await this.countForms(builder);
    const listed = this.layout ?? countFlList((isLast ? undefined : await this.countSample()) ?? own, this.settings);
    const batch = builder.seal(listed, own.lemmas, this.nextDocument);
    this.nextDocument += builder.rows.length;
    // Later calls may bring batches of the default size, whatever this one asked for.
    const batchWords = Math.max(this.batchWords, DEFAULT_BATCH_WORDS);
    this.layout ??= { ...listed, files: planFiles(new CostModel(batch, this.settings), batchWords) };
    return batch;
  }

  private async countForms(builder: BatchBuilder): Promise<FormCounts> {
    return { forms: builder.forms, lemmas: await this.lemmas.lemmasOf(builder.forms), counts: builder.formCounts };
  }

  private async countSample(): Promise<FormCounts | undefined> {
    const { sample } = this.options;
    if (!sample) return undefined;
    const texts = (async function* () {
      for await (const text of sample()) yield { text };
    })();
    const builder = new BatchBuilder();
    for await (const { analysed } of analyseAll(texts, this.analyser, this.context.threads)) {
      const cursor = new ChunkCursor(analysed);
      for (const words of analysed.words) builder.add({ ...EMPTY, words }, cursor);
      if (!builder.hasRoomFor(0, DEFAULT_BATCH_WORDS)) break;
    }
    return builder.words > 0 ? this.countForms(builder) : undefined;
  }

  private async store(batch: Batch, rows: Row[], accept: (built: BuiltSegment) => Promise<void>): Promise<void> {
    const { ledger, tasks, observer } = this.context;
    const layout = this.layout as Layout;
    const { settings, files } = layout;
    const words = rows.reduce((sum, row) => sum + row.words, 0);
    const current = ledger.current();
    const id = await ledger.reserve(current.layout ? {} : { placement: await tasks.place(layout, current) });
    this.reserved.push(id);

    const indexedBefore = this.progress.wordsIndexed;
    let share = 0;
    const job: Job = { segment: id, settings, files, work: { kind: 'build', batch } };
    const { sizes, largestPart, reports } = await runJob(
      this.context,
      job,
      this.options.signal,
      ({ file, timeByKind }) => {
        for (const [kind, ms] of Object.entries(timeByKind) as [IndexKind, number][]) {
          this.taskMs[kind] = (this.taskMs[kind] ?? 0) + ms;
        }
        share += files[file].share;
        this.progress.wordsIndexed = indexedBefore + Math.floor(words * Math.min(1, share));
        this.options.onProgress?.({ ...this.progress });
      },
    );
    const segment: Segment = {
      id,
      documents: rows.length,
      positions: batch.tokens.length,
      sections: ALL_SECTIONS,
      columns: COLUMNS.filter((column) => column === 'number' || rows.some((row) => row[column])),
      sizes,
      largestPart,
      deleted: 0,
      live: { words, textBytes: rows.reduce((sum, row) => sum + row.textBytes, 0) },
    };
    await accept({ segment, layout, rows, words, stopWords: countStopWords(batch) });

    this.progress.wordsIndexed = indexedBefore + words;
    this.options.onProgress?.({ ...this.progress });
    this.sizes = addSizes([...this.sizes, ...sizes]);
    this.load.add(reports);
    const { utilization, maxLoad } = new Load().add(reports);
    const event = { segment: id, documents: rows.length, words, sizes, utilization, maxLoad, files, tasks: reports };
    observer.batchCommitted?.(event);
  }
}
