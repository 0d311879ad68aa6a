/** Cuts documents into chunks, has them analysed wherever there are threads, and gives the results back in order. */
import { type UploadedDocument, utf8Length } from '../../common/api/encoded-text.js';
import type { Columns } from '../../common/format/columns.js';
import type { HeldChunk, TaskQueue } from '../../common/jobs/job.js';
import { awaitedLater } from '../../common/runtime/concurrency.js';

/** Each chunk has a dictionary, so large ones cost less. The first are small, so that a small input is spread too. */
const FIRST_CHUNK_BYTES = 2 ** 20;
const CHUNK_BYTES = 4 * 2 ** 20;
const CHUNK_DOCUMENTS = 20_000;
/** Chunks under way for each thread: one being analysed, and one on its way there. */
const CHUNKS_PER_ANALYST = 2;
/** One upload comes through one thread, which keeps no more than this many busy. */
const MOST_AHEAD = 32;

/** A document on its way into a segment. `replaces` says that an earlier one has its id, and `call` whose it is. */
export type Row = Omit<Columns, 'number'> & { words: number; replaces?: boolean; call?: number };

/** A document with all its columns but those that the build gives it. */
export type IncomingDocument = Omit<Row, 'words' | 'textBytes' | 'checksum'> & Pick<UploadedDocument, 'text'>;

export interface AnalysedChunk extends HeldChunk {
  rows: Row[];
}

export interface AnalysisContext {
  tasks: TaskQueue;
  analyser: string;
  /** How many builds share the analysts now. */
  builds(): number;
  /** Aborting it also releases every chunk. */
  signal: AbortSignal;
}

/** The documents of the next chunk. */
class Waiting {
  bytes = 0;
  fieldsLength = 0;
  private readonly context: AnalysisContext;
  private readonly rows: Row[] = [];
  private readonly texts: UploadedDocument['text'][] = [];

  constructor(context: AnalysisContext) {
    this.context = context;
  }

  get documents(): number {
    return this.rows.length;
  }

  add({ id, title, rank, source, fields, digest, replaces, call, text }: IncomingDocument, textBytes: number): void {
    // Spelt out, since an object made by spreading takes several times the memory.
    this.rows.push({ id, title, rank, source, fields, digest, replaces, call, words: 0, textBytes, checksum: 0 });
    this.texts.push(text);
    this.bytes += textBytes;
    this.fieldsLength += fields.length;
  }

  send(): Promise<AnalysedChunk> {
    const { tasks, analyser, signal } = this.context;
    const rows = this.rows.splice(0);
    const analysed = tasks
      .analyse({ analyser, texts: this.texts.splice(0), length: this.bytes }, signal)
      .then((held) => {
        for (const [i, row] of rows.entries()) {
          row.words = held.summary.words[i];
          if (row.source && row.id.startsWith(row.source)) row.checksum = held.summary.checksums[i];
        }
        return { ...held, rows };
      });
    this.bytes = this.fieldsLength = 0;
    return awaitedLater(analysed);
  }
}

/** Reads no further ahead than keeps the threads busy, which is the back-pressure on whoever sends the documents. */
export async function* analyseAll(
  documents: AsyncIterable<IncomingDocument>,
  context: AnalysisContext,
): AsyncGenerator<AnalysedChunk> {
  const waiting = new Waiting(context);
  const running: Promise<AnalysedChunk>[] = [];
  let fullBytes = FIRST_CHUNK_BYTES;
  for await (const document of documents) {
    const textBytes = utf8Length(document.text);
    if (textBytes > CHUNK_BYTES && waiting.documents > 0) running.push(waiting.send());
    waiting.add(document, textBytes);
    if (waiting.bytes + waiting.fieldsLength < fullBytes && waiting.documents < CHUNK_DOCUMENTS) continue;
    const share = Math.ceil((CHUNKS_PER_ANALYST * context.tasks.analysts) / context.builds());
    // A huge text is not joined in memory by others of its size.
    const ahead = waiting.bytes > 8 * CHUNK_BYTES ? 0 : Math.min(share, MOST_AHEAD);
    fullBytes = Math.min(CHUNK_BYTES, fullBytes + waiting.bytes / context.tasks.analysts);
    running.push(waiting.send());
    while (running.length > ahead) yield await (running.shift() as Promise<AnalysedChunk>);
  }
  if (waiting.documents > 0) running.push(waiting.send());
  for (const result of running.splice(0)) yield await result;
}
