import { checkDocument } from '../../common/api/document.js';
import type { UploadedDocument } from '../../common/api/encoded-text.js';
import { throwIfAborted } from '../../common/api/errors.js';
import { SMALL_UPLOAD } from '../../common/api/limits.js';
import { decodeFields, encodeFields } from '../../common/format/fields.js';

/** A turn ends once other writes have waited this long, in all, for the upload's source. */
const MOST_WASTED_MS = 3000;
const CHECK_MS = 100;

/**
 * The documents of one call, read in turns. It reads the first of them while the call waits, to learn whether they are
 * few, and it gives way to other writes when its source is slow.
 */
export class Upload {
  /** All the documents, once they are known to be few and valid. */
  small: UploadedDocument[] | undefined;
  private readonly source: AsyncGenerator<UploadedDocument>;
  private readonly signal: AbortSignal | undefined;
  /** Read, and not yet given to a turn. */
  private readonly held: UploadedDocument[] = [];
  /** How the source ended. What it threw is thrown again after the documents before it. */
  private end: { error?: unknown } | undefined;
  private reading: Promise<void> | undefined;

  constructor(documents: Iterable<UploadedDocument> | AsyncIterable<UploadedDocument>, signal?: AbortSignal) {
    this.source = (async function* () {
      yield* documents;
    })();
    this.signal = signal;
    this.reading = this.read(SMALL_UPLOAD.documents, true);
  }

  get hasMore(): boolean {
    return this.reading !== undefined;
  }

  /** Gives documents to their end, unless `othersWait` for too long. */
  async *turn(othersWait: () => boolean): AsyncGenerator<UploadedDocument> {
    let interrupt: (() => void) | undefined;
    let wastedMs = 0;
    // Sampled, since a timer for each document would cost more than a short one does.
    const timer = setInterval(() => {
      if (interrupt && othersWait()) wastedMs += CHECK_MS;
      if (wastedMs >= MOST_WASTED_MS || this.signal?.aborted) interrupt?.();
    }, CHECK_MS);
    try {
      while (this.reading) {
        const { reading } = this;
        const hasRead = await new Promise<boolean>((resolve) => {
          interrupt = () => resolve(false);
          void reading.then(() => resolve(true));
        });
        interrupt = undefined;
        throwIfAborted(this.signal);
        if (!hasRead) return;
        for (const document of this.held.splice(0)) yield document;
        this.reading = this.end ? undefined : this.read(0, false);
      }
      if (this.end && 'error' in this.end) throw this.end.error;
    } finally {
      clearInterval(timer);
    }
  }

  /** Resolves when another turn would have something to do. */
  async ready(): Promise<void> {
    const { reading, signal } = this;
    throwIfAborted(signal);
    let stop = (): void => undefined;
    await new Promise<void>((resolve) => {
      stop = resolve;
      signal?.addEventListener('abort', stop);
      void reading?.then(stop);
    });
    signal?.removeEventListener('abort', stop);
    throwIfAborted(signal);
  }

  /** Lets the source go, if the call ends before all of it is read. */
  close(): void {
    this.source.return(undefined).catch(() => undefined);
  }

  /** Reads until it has more than `most` documents, or a long text. */
  private async read(most: number, isHead: boolean): Promise<void> {
    try {
      for (let characters = 0; this.held.length <= most && characters <= SMALL_UPLOAD.characters; ) {
        const next = await this.source.next();
        if (next.done) {
          if (isHead) this.small = this.held;
          this.end = {};
          return;
        }
        checkDocument(next.value);
        // A copy, since a source may give the same object again with other contents.
        const { id, text, title, rank, source, fields } = next.value;
        this.held.push({ id, text, title, rank, source, ...decodeFields(encodeFields(fields)) });
        characters += text.length;
      }
    } catch (error) {
      this.end = { error };
    }
  }
}
