/** Tells the documents of an upload that are new or changed from those that the index already holds. */
import { digestOf } from '../../common/api/digest.js';
import { HeldText, type UploadedDocument } from '../../common/api/encoded-text.js';
import { throwIfAborted } from '../../common/api/errors.js';
import type { BuildReport } from '../../common/api/types.js';
import { encodeFields } from '../../common/format/fields.js';
import { findDocuments, readColumns } from '../../common/read/documents.js';
import type { Snapshots } from '../../common/read/snapshot.js';
import type { IncomingDocument, Row } from './chunks.js';

/** Ids are looked up this many at a time, or fewer if their texts are long. */
const GROUP_DOCUMENTS = 4096;
const GROUP_CHARACTERS = 1_000_000;

export type Counts = Pick<BuildReport, 'added' | 'replaced' | 'unchanged'>;

function digested(document: UploadedDocument, call: number): IncomingDocument {
  const { id, text, title = '', rank = 0, source = '', fields } = document;
  return {
    id,
    text,
    title,
    rank,
    source,
    fields: encodeFields(fields),
    digest: digestOf(document),
    replaces: false,
    call,
  };
}

export class Incoming {
  private readonly snapshots: Snapshots;
  private readonly signal: AbortSignal | undefined;
  /** By id: how many documents are on their way to a commit, and the last one's digest. The index cannot tell yet. */
  private readonly uncommitted = new Map<string, { count: number; digest: string }>();

  constructor(snapshots: Snapshots, signal: AbortSignal | undefined) {
    this.snapshots = snapshots;
    this.signal = signal;
  }

  async *changed(
    documents: Iterable<UploadedDocument> | AsyncIterable<UploadedDocument>,
    counts: Counts,
    call: number,
  ): AsyncGenerator<IncomingDocument> {
    const group: IncomingDocument[] = [];
    let characters = 0;
    for await (const document of documents) {
      throwIfAborted(this.signal);
      group.push(digested(document, call));
      characters += document.text.length;
      if (group.length < GROUP_DOCUMENTS && characters < GROUP_CHARACTERS) continue;
      characters = 0;
      yield* await this.sift(group.splice(0), counts);
    }
    yield* await this.sift(group, counts);
  }

  noteCommitted(rows: Row[]): void {
    for (const { id } of rows) {
      const coming = this.uncommitted.get(id);
      if (coming && --coming.count === 0) this.uncommitted.delete(id);
    }
  }

  private async sift(group: IncomingDocument[], counts: Counts): Promise<IncomingDocument[]> {
    const { uncommitted } = this;
    // Taken at the same moment as the snapshot, so that a commit meanwhile cannot hide a document from both.
    const known = new Map(group.map(({ id }) => [id, uncommitted.get(id)?.digest]));
    const ids = [...known.keys()].filter((id) => known.get(id) === undefined);
    await this.snapshots.read(this.signal, async ({ segments }, fetcher) => {
      const found = await findDocuments(ids, segments, fetcher);
      const { digest } = await readColumns(
        found.filter((each) => each !== undefined),
        ['digest'],
        fetcher,
      );
      for (const [i, id] of ids.filter((_, at) => found[at]).entries()) known.set(id, digest[i]);
    });
    return group.filter((document) => {
      const { id, digest } = document;
      const last = known.get(id);
      counts[last === undefined ? 'added' : last === digest ? 'unchanged' : 'replaced']++;
      if (last === digest && document.text instanceof HeldText) document.text.drop();
      if (last === digest) return false;
      document.replaces = last !== undefined;
      known.set(id, digest);
      uncommitted.set(id, { count: (uncommitted.get(id)?.count ?? 0) + 1, digest });
      return true;
    });
  }
}
