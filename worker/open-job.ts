import { leastLemmaOfPhase } from '../common/format/index-files.js';
import { newExtent } from '../common/format/list-formats.js';
import { type BlobReader, gatherBatch } from '../common/jobs/blobs.js';
import { type Job, positionsOf, type Recipe } from '../common/jobs/job.js';
import { stopLemmaCount } from '../common/manifest/manifest.js';
import type { Interval } from '../common/runtime/concurrency.js';
import type { Threads } from '../common/runtime/threads.js';
import type { Batch, Records } from './build/batch.js';
import type { TaskOutput, WorkerTasks } from './tasks.js';

/** More than any part has at MaxDistance 5. One that outgrows it is moved. */
const PART_BYTES_PER_WORD = 3;

/**
 * A job that a worker has taken up, with the one copy of its batch and of D that its threads share. Each is made when a
 * task needs it, and let go when the tasks of a later phase start. One that failed is made again for the next try.
 */
export class OpenJob {
  readonly job: Job;
  /** Those that no report has told of yet. */
  readonly preparations: Interval[] = [];
  private readonly threads: Threads<WorkerTasks>;
  private readonly blobs: BlobReader;
  private readonly phases: (Promise<Records> | undefined)[] = [];
  private sealed: Promise<Batch> | undefined;

  /** `sealed` is the batch, for a caller that has it. */
  constructor(job: Job, threads: Threads<WorkerTasks>, blobs: BlobReader, sealed?: Batch) {
    this.job = job;
    this.threads = threads;
    this.blobs = blobs;
    this.sealed = sealed && Promise.resolve(sealed);
  }

  batch(recipe: Recipe): Promise<Batch> {
    const seal = async (): Promise<Batch> => {
      const { analyser, flList, rows } = recipe;
      const { settings, work } = this.job;
      const gathered = recipe.gathered ?? (await gatherBatch(recipe, settings, this.blobs, this.threads));
      return this.threads.run('seal', { gathered, layout: { settings, analyser, flList }, rows }, positionsOf(work));
    };
    this.sealed ??= seal().catch((error) => {
      this.sealed = undefined;
      throw error;
    });
    return this.sealed;
  }

  /** The task of one file. `take` gives memory for its part. */
  async build(recipe: Recipe, file: number, take?: (bytes: number) => Uint8Array): Promise<TaskOutput> {
    const { segment, settings, files, work } = this.job;
    const { stretches, firstDocument, documents, words, flList } = recipe;
    const planned = files[file];
    const weight = positionsOf(work);
    const room = take?.(weight * PART_BYTES_PER_WORD);
    if (planned.holds === 'text') {
      const text = await this.blobs.readBlobs(stretches.map(({ chunk }) => chunk.text));
      const own = stretches.map(({ from, to }, i) => ({ text: text[i], from, to }));
      return this.threads.run('storeText', { segment, file, room, stretches: own, firstDocument }, weight);
    }
    const input = { segment, file, room, settings, ...newExtent(words, documents, settings.maxDistance) };
    if (planned.holds !== 'triples') {
      const words = { ...input, planned, batch: await this.batch(recipe) };
      if (planned.holds === 'documents') return this.threads.run('storeDocuments', words, weight);
      return this.threads.run('buildLemmas', { ...words, records: await this.reconstructed(recipe, 0) }, weight);
    }
    const records = await this.records(recipe, planned.phase);
    const stopLemmas = stopLemmaCount({ settings, flList });
    return this.threads.run('buildTriples', { ...input, planned, records, stopLemmas }, weight);
  }

  /** D for a phase. A worker takes tasks before it has threads for them, so this is made while the last phase ends. */
  private records(recipe: Recipe, phase: number): Promise<Records> {
    const records = this.reconstructed(recipe, phase);
    this.phases.fill(undefined, 0, phase);
    if (phase > 0) this.sealed = undefined;
    return records;
  }

  private reconstructed(recipe: Recipe, phase: number): Promise<Records> {
    const prepare = async (): Promise<Records> => {
      const least = leastLemmaOfPhase(this.job.files, phase);
      const input =
        phase === 0 ? await this.batch(recipe) : { records: await this.reconstructed(recipe, phase - 1), least };
      const { records, ...interval } = await this.threads.run('prepare', input, positionsOf(this.job.work));
      this.preparations.push(interval);
      return records;
    };
    this.phases[phase] ??= prepare().catch((error) => {
      this.phases[phase] = undefined;
      throw error;
    });
    return this.phases[phase];
  }
}
