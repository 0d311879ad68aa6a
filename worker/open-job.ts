import { FIRST_TEXT_FILE, leastLemmaOfPhase } from '../common/format/index-files.js';
import { type BlobReader, readContents } from '../common/jobs/blobs.js';
import { type Job, positionsOf, type Recipe } from '../common/jobs/job.js';
import { awaitedLater, type Interval } from '../common/runtime/concurrency.js';
import type { Threads } from '../common/runtime/threads.js';
import type { Batch, Records } from './indexing/batch.js';
import type { TaskOutput, WorkerTasks } from './tasks.js';

/** A job that a worker has taken up, with the one copy of its batch and of D that its threads share. */
export class OpenJob {
  readonly job: Job;
  /** Those that no report has told of yet. */
  readonly preparations: Interval[] = [];
  private readonly threads: Threads<WorkerTasks>;
  private readonly blobs: BlobReader;
  private readonly phases: (Promise<Records> | undefined)[] = [];
  private sealed: Promise<Batch> | undefined;

  constructor(job: Job, threads: Threads<WorkerTasks>, blobs: BlobReader) {
    this.job = job;
    this.threads = threads;
    this.blobs = blobs;
  }

  batch(recipe: Recipe): Promise<Batch> {
    const seal = async (): Promise<Batch> => {
      const { analyser, flList, rows } = recipe;
      const contents = await readContents(recipe, this.blobs);
      const layout = { settings: this.job.settings, analyser, flList };
      return this.threads.run('seal', { contents, layout, rows }, positionsOf(this.job.work));
    };
    this.sealed ??= seal().catch((error) => {
      this.sealed = undefined;
      throw error;
    });
    return this.sealed;
  }

  /** The task of one file. `sealed` is the batch, for a caller that has it. */
  async build(recipe: Recipe, file: number, sealed?: Batch): Promise<TaskOutput> {
    const { segment, settings, files, work } = this.job;
    const planned = files[file];
    if (planned.holds === 'text') {
      const { stretches, firstDocument, documents } = recipe;
      const text = await this.blobs.readBlobs(stretches.map(({ chunk }) => chunk.text[file - FIRST_TEXT_FILE]));
      return this.threads.run('storeText', { segment, file, text, firstDocument, documents }, positionsOf(work));
    }
    const batch = sealed ?? (await this.batch(recipe));
    const records = planned.holds === 'triples' ? await this.records(batch, planned.phase) : undefined;
    return this.threads.run('build', { segment, file, planned, settings, batch, records }, positionsOf(work));
  }

  /**
   * D for a phase. The next phase's D is made while this one's tasks run, so no thread waits for a phase to end, and
   * the last one's is let go.
   */
  private records(batch: Batch, phase: number): Promise<Records> {
    const records = this.reconstructed(batch, phase);
    if (this.job.files.some((file) => file.phase > phase)) awaitedLater(this.reconstructed(batch, phase + 1));
    this.phases.fill(undefined, 0, phase);
    return records;
  }

  private reconstructed(batch: Batch, phase: number): Promise<Records> {
    const prepare = async (): Promise<Records> => {
      const least = leastLemmaOfPhase(this.job.files, phase);
      const input = phase === 0 ? batch : { records: await this.reconstructed(batch, phase - 1), least };
      const { records, ...interval } = await this.threads.run('prepare', input, batch.tokens.length);
      this.preparations.push(interval);
      return records;
    };
    this.phases[phase] ??= prepare();
    return this.phases[phase];
  }
}
