/** Cuts analysed chunks into batches, a round at a time: one batch for each shard. */
import { FORMS_PER_HASH, type Stretch } from '../../common/analysis/chunk.js';
import type { Gathered } from '../../common/analysis/gather.js';
import type { Blob } from '../../common/jobs/blobs.js';
import type { AnalysedChunk, Row } from './chunks.js';

/** Input that is odd in shape fills a worker's memory before it reaches the limit on words. */
const BATCH_DOCUMENTS = 200_000;
const BATCH_FORMS = 1_000_000;
const BATCH_FIELD_CHARACTERS = 24_000_000;
export const BATCH_BYTES = 384 * 2 ** 20;
/** The coordinator holds the columns of two rounds, so with many shards this makes batches of short documents smaller. */
const ROUND_DOCUMENTS = 800_000;
/** The last round is not spread into batches of less than this share of a full one. */
const LEAST_SHARE = 1 / 8;

export class CutBatch {
  readonly stretches: (Stretch<Blob> & { source: AnalysedChunk })[] = [];
  readonly rows: Row[] = [];
  words = 0;
  textBytes = 0;
  fieldsLength = 0;
  gathered: Gathered | undefined;
  private readonly formHashes = new Set<number>();

  get documents(): number {
    return this.rows.length;
  }

  /** Forms are counted by the chunk, so a batch that has a chunk's first document has room for the forms of the rest. */
  hasRoomForForms(source: AnalysedChunk): boolean {
    if (this.stretches.at(-1)?.source === source) return true;
    const fresh = source.summary.formHashes.filter((hash) => !this.formHashes.has(hash));
    return (this.formHashes.size + fresh.length) * FORMS_PER_HASH <= BATCH_FORMS;
  }

  add(source: AnalysedChunk, index: number): void {
    const last = this.stretches.at(-1);
    if (last?.source === source) last.to++;
    else {
      this.stretches.push({ source, chunk: source.chunk, from: index, to: index + 1 });
      for (const hash of source.summary.formHashes) this.formHashes.add(hash);
    }
    const row = source.rows[index];
    this.rows.push(row);
    this.words += row.words;
    this.textBytes += row.textBytes;
    this.fieldsLength += row.fields.length;
  }

  /** Lets go of the chunks that no later batch has a part of. */
  release(): void {
    for (const { source, to } of this.stretches) if (to === source.rows.length) source.release();
  }
}

export class Cutter {
  private readonly batchWords: number;
  private readonly shards: number;
  private batches: CutBatch[] = [];
  private hasGivenRound = false;

  constructor(batchWords: number, shards: number) {
    this.batchWords = batchWords;
    this.shards = shards;
  }

  /** Returns the batches of the rounds that the chunk completes. */
  add(source: AnalysedChunk): CutBatch[] {
    for (let index = 0; index < source.rows.length; index++) this.addDocument(source, index, false);
    const rounds = Math.floor((this.batches.length - 1) / this.shards);
    this.hasGivenRound ||= rounds > 0;
    return this.batches.splice(0, rounds * this.shards);
  }

  /** The last round, cut evenly so that the shards end together. An input of one batch stays one segment. */
  finish(): CutBatch[] {
    const uneven = this.batches.splice(0);
    const words = uneven.reduce((sum, batch) => sum + batch.words, 0);
    const count = Math.min(this.shards, Math.floor(words / (LEAST_SHARE * this.batchWords)));
    if (count < Math.max(2, uneven.length) || (uneven.length === 1 && !this.hasGivenRound)) return uneven;
    let before = 0;
    for (const { source, from, to } of uneven.flatMap(({ stretches }) => stretches)) {
      for (let index = from; index < to; before += source.rows[index++].words) {
        const isPastShare = before + source.rows[index].words / 2 > (this.batches.length * words) / count;
        this.addDocument(source, index, isPastShare);
      }
    }
    return this.batches.splice(0);
  }

  private addDocument(source: AnalysedChunk, index: number, startsBatch: boolean): void {
    const last = this.batches.at(-1);
    if (!last || startsBatch || !this.fits(last, source, index)) this.batches.push(new CutBatch());
    this.batches[this.batches.length - 1].add(source, index);
  }

  private fits(batch: CutBatch, source: AnalysedChunk, index: number): boolean {
    const { words, textBytes } = source.rows[index];
    return (
      batch.words + words <= this.batchWords &&
      batch.textBytes + textBytes <= BATCH_BYTES &&
      batch.documents < Math.min(BATCH_DOCUMENTS, ROUND_DOCUMENTS / this.shards) &&
      batch.fieldsLength < BATCH_FIELD_CHARACTERS &&
      batch.hasRoomForForms(source)
    );
  }
}
