import { TrikeyError } from '../api/errors.js';
import { DocumentTable } from '../format/document-table.js';
import { DOCUMENTS_FILE, fileOfPiece } from '../format/index-files.js';
import { DOCUMENTS_KEY, pieceKey } from '../format/keys.js';
import { type ListFormats, listFormats } from '../format/list-formats.js';
import { readPiece } from '../format/pieces.js';
import type { StoredList } from '../format/postings.js';
import { deletedIn, type Layout, type Manifest } from '../manifest/manifest.js';
import { type ListReader, SegmentParts } from './list-reader.js';

export interface OpenSegment {
  parts: SegmentParts;
  formats: ListFormats;
  documents: DocumentTable;
  /** The ordinals of its deleted documents, ascending. */
  deleted: Set<number>;
  /** Sums over the live documents. */
  words: number;
  textBytes: number;
}

export interface PieceRequest {
  segment: OpenSegment;
  ordinal: number;
  piece: number;
}

function bytesOf(list: StoredList | undefined, what: string): Uint8Array {
  if (!list) throw new TrikeyError('corrupt', `${what} is missing`);
  return list.bytes.subarray(list.start, list.end);
}

function withDeletions(segment: Omit<OpenSegment, 'deleted' | 'words' | 'textBytes'>, numbers: number[]): OpenSegment {
  const { documents } = segment;
  const open: OpenSegment = { ...segment, deleted: new Set(), words: 0, textBytes: 0 };
  for (let ordinal = 0; ordinal < documents.count; ordinal++) {
    if (documents.number(ordinal) === numbers[open.deleted.size]) {
      open.deleted.add(ordinal);
    } else {
      open.words += documents.words(ordinal);
      open.textBytes += documents.textBytes(ordinal);
    }
  }
  return open;
}

/** One commit of the index, with its document tables in memory. */
export class Snapshot {
  readonly manifest: Manifest;
  readonly lists: ListReader;
  readonly segments: OpenSegment[];
  /** Live documents, and their words. */
  readonly documents: number;
  readonly words: number;

  private constructor(manifest: Manifest, lists: ListReader, segments: OpenSegment[]) {
    this.manifest = manifest;
    this.lists = lists;
    this.segments = segments;
    this.documents = segments.reduce((sum, segment) => sum + segment.documents.count - segment.deleted.size, 0);
    this.words = segments.reduce((sum, segment) => sum + segment.words, 0);
  }

  /** Takes over from `previous` whatever has not changed. */
  static async open(manifest: Manifest, lists: ListReader, previous?: Snapshot): Promise<Snapshot> {
    const known = new Map(previous?.segments.map((segment) => [segment.parts.id, segment]));
    const segments = manifest.segments.map(async (segment, index) => {
      const deleted = deletedIn(manifest, index);
      const old = known.get(segment.id);
      // A segment's tombstones only grow, so the same count means the same documents.
      if (old) return old.deleted.size === deleted.length ? old : withDeletions(old, deleted);
      const { settings } = manifest.layout as Layout;
      const parts = new SegmentParts(segment.id);
      const [list] = await lists.read([{ segment: parts, file: DOCUMENTS_FILE, key: DOCUMENTS_KEY }]);
      const table = bytesOf(list, `the document table of segment ${segment.id}`);
      const documents = new DocumentTable(table, settings.maxDistance);
      return withDeletions({ parts, formats: listFormats(settings, segment), documents }, deleted);
    });
    return new Snapshot(manifest, lists, await Promise.all(segments));
  }

  /** The live documents, in the order they were added. */
  *live(): Generator<{ segment: OpenSegment; ordinal: number }> {
    for (const segment of this.segments) {
      for (let ordinal = 0; ordinal < segment.documents.count; ordinal++) {
        if (!segment.deleted.has(ordinal)) yield { segment, ordinal };
      }
    }
  }

  async readPieces(requests: PieceRequest[], signal?: AbortSignal): Promise<string[]> {
    const lists = await this.lists.read(
      requests.map(({ segment, ordinal, piece }) => {
        const number = segment.documents.number(ordinal);
        const key = pieceKey(number, piece).toString('latin1');
        return { segment: segment.parts, file: fileOfPiece(number, piece), key };
      }),
      signal,
    );
    return lists.map((list, i) => readPiece(bytesOf(list, `text in segment ${requests[i].segment.parts.id}`)));
  }
}

/** Opens each commit once, however many callers ask for it at a time. */
export class Snapshots {
  private readonly lists: ListReader;
  private last: Snapshot | undefined;
  private opening: { manifest: Manifest; snapshot: Promise<Snapshot> } | undefined;

  constructor(lists: ListReader) {
    this.lists = lists;
  }

  of(manifest: Manifest): Promise<Snapshot> {
    if (this.opening?.manifest === manifest) return this.opening.snapshot;
    const snapshot = Snapshot.open(manifest, this.lists, this.last).then(
      (opened) => {
        this.last = opened;
        return opened;
      },
      (error) => {
        this.opening = undefined;
        throw error;
      },
    );
    this.opening = { manifest, snapshot };
    return snapshot;
  }
}
