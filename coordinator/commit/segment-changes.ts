/** Commits that change the segments, with the documents that go in the same commit. */
import pLimit from 'p-limit';
import { type DeletedSet, encodeDeletions } from '../../common/format/deletions.js';
import { DOCUMENTS_FILE } from '../../common/format/index-files.js';
import type { Layout, Manifest, Segment } from '../../common/manifest/manifest.js';
import { shardsById } from '../../common/manifest/shards.js';
import { type DocumentRef, readColumns } from '../../common/read/documents.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Snapshot, Snapshots } from '../../common/read/snapshot.js';
import { type JobContext, runJob } from './run-job.js';

export interface SegmentChange {
  /** The fields of the manifest that change. */
  fields?(manifest: Manifest): Partial<Manifest>;
  /** The live documents of `next`, which has those fields, that are to be deleted. Each at most once. */
  deletes(next: Snapshot, fetcher: Fetcher, current: Snapshot): Promise<DocumentRef[]>;
}

/** A segment's entry and its set, with more of its documents deleted. */
async function without(
  segment: SegmentReader,
  documents: DocumentRef[],
  fetcher: Fetcher,
): Promise<[Segment, DeletedSet]> {
  const starts = await segment.readStarts(fetcher);
  const { textBytes } = await readColumns(documents, ['textBytes'], fetcher);
  const live = { ...segment.live };
  for (const [i, { ordinal }] of documents.entries()) {
    live.words -= starts.words(ordinal);
    live.textBytes -= textBytes[i];
  }
  const { deletedNumbers: _, ...info } = segment.info;
  const set = (await segment.readDeleted(fetcher)).with(documents.map(({ ordinal }) => ordinal));
  return [{ ...info, deleted: info.deleted + documents.length, live }, set];
}

/** One change at a time, since an ordinal means nothing once a merge has replaced its segment. */
export class SegmentChanges {
  private readonly context: JobContext;
  private readonly snapshots: Snapshots;
  private readonly turns = pLimit(1);

  constructor(context: JobContext, snapshots: Snapshots) {
    this.context = context;
    this.snapshots = snapshots;
  }

  commit(change: SegmentChange, signal?: AbortSignal): Promise<void> {
    const { ledger } = this.context;
    const apply = async (current: Snapshot, fetcher: Fetcher): Promise<void> => {
      const fields = change.fields?.(current.manifest);
      const next = fields ? await this.snapshots.open({ ...current.manifest, ...fields }) : current;
      const documents = await change.deletes(next, fetcher, current);
      if (documents.length === 0) return void (await ledger.update(() => fields));
      const id = await ledger.reserve(shardsById(ledger.current()).get(documents[0].segment.info.id) ?? 0);
      try {
        const segments = await this.storeDeletions(id, next, documents, fetcher);
        await ledger.update(() => ({ ...fields, segments }));
      } finally {
        await ledger.abandon([id]);
      }
    };
    return this.turns(() => this.snapshots.read(signal, apply));
  }

  /** Returns the segments as the commit is to list them. */
  private async storeDeletions(
    id: string,
    next: Snapshot,
    documents: DocumentRef[],
    fetcher: Fetcher,
  ): Promise<Segment[]> {
    const sets = new Map<string, DeletedSet>();
    const segments = [...next.manifest.segments];
    for (const [i, segment] of next.segments.entries()) {
      const own = documents.filter((document) => document.segment === segment);
      if (own.length === 0) continue;
      const [info, set] = await without(segment, own, fetcher);
      segments[i] = { ...info, deletions: id };
      sets.set(info.id, set);
    }
    const { settings, files } = next.manifest.layout as Layout;
    const work = { kind: 'load', file: DOCUMENTS_FILE, part: encodeDeletions(id, sets) } as const;
    await runJob(this.context, { segment: id, settings, files, work }, fetcher.budget.signal);
    return segments;
  }
}
