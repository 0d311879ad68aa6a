import { checkDocument } from '../../common/api/document.js';
import type { UploadedDocument } from '../../common/api/encoded-text.js';

/** An upload up to this size may share a commit. */
const SMALL_DOCUMENTS = 256;
const SMALL_CHARACTERS = 100_000;

/** The documents of one call. It reads the first of them while the call waits, to learn whether they are few. */
export class Upload implements AsyncIterable<UploadedDocument> {
  /** All the documents, once they are known to be few and valid. */
  small: UploadedDocument[] | undefined;
  private readonly head: UploadedDocument[] = [];
  private readonly rest: AsyncGenerator<UploadedDocument>;
  /** Resolves to what reading or checking the head threw, which is thrown again in its place. */
  private readonly readingHead: Promise<{ error: unknown } | undefined>;

  constructor(documents: Iterable<UploadedDocument> | AsyncIterable<UploadedDocument>) {
    this.rest = (async function* () {
      yield* documents;
    })();
    this.readingHead = this.readHead().then(
      () => undefined,
      (error) => ({ error }),
    );
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<UploadedDocument> {
    const failure = await this.readingHead;
    yield* this.head.splice(0);
    if (failure) throw failure.error;
    yield* this.rest;
  }

  /** Lets the source go, if the call ends before all of it is read. */
  close(): void {
    this.rest.return(undefined).catch(() => undefined);
  }

  private async readHead(): Promise<void> {
    for (let characters = 0; this.head.length <= SMALL_DOCUMENTS && characters <= SMALL_CHARACTERS; ) {
      const next = await this.rest.next();
      if (next.done) {
        this.small = this.head;
        return;
      }
      checkDocument(next.value);
      // A copy, since a source may give the same object again with other contents.
      const { id, text, title, rank, source } = next.value;
      this.head.push({ id, text, title, rank, source });
      characters += text.length;
    }
  }
}
