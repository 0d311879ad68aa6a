/**
 * The manifest is the whole state of an index; all else is immutable and reached through it.
 *
 *     "trikey-index " format " " crc32:hex8 "\n" json
 */
import { crc32 } from 'node:zlib';
import { TrikeyError } from '../api/errors.js';
import type { IndexSettings, IndexSize } from '../api/types.js';
import { bufferOf } from '../format/bytes.js';
import type { IndexFile } from '../format/index-files.js';
import type { Extent } from '../format/list-formats.js';
import { analyserName } from '../text/lemmas.js';

export const FORMAT_VERSION = 1;

/** What the first documents fix, until a reindex. */
export interface Layout {
  settings: IndexSettings;
  analyser: string;
  /** The stop lemmas, then the frequently used ones. A small first input gives fewer than the settings allow. */
  flList: string[];
  /** The share of words that had a stop lemma when the FL-list was counted. */
  stopShare: number;
  files: IndexFile[];
}

/** One batch, or several merged. It has a part in every index file. */
export interface Segment extends Extent {
  /** Never used twice. */
  id: string;
  /** Document numbers are at least this, and below the next segment's. */
  firstDocument: number;
  sizes: IndexSize[];
}

export interface Manifest {
  /** Tells one index from another, so that a worker's disk is not mixed into the wrong cluster. */
  indexId: string;
  version: number;
  /** The settings that the first documents get unless they ask for others. */
  defaults: IndexSettings;
  layout?: Layout;
  segments: Segment[];
  /** Segments being written. Parts of a segment that is in neither list are swept. */
  pending: string[];
  /** The numbers of deleted documents that segments still hold, ascending. */
  deleted: number[];
  nextDocument: number;
  /** Counted over all that was added under this layout, to notice when the FL-list stops fitting. */
  wordsAdded: number;
  stopWordsAdded: number;
  /** In a cluster: the workers that hold each index file, and those whose files are to be moved away. */
  placement: string[][];
  draining: string[];
}

export function emptyManifest(indexId: string, defaults: IndexSettings): Manifest {
  return {
    indexId,
    version: 0,
    defaults,
    segments: [],
    pending: [],
    deleted: [],
    nextDocument: 0,
    wordsAdded: 0,
    stopWordsAdded: 0,
    placement: [],
    draining: [],
  };
}

export function stopLemmaCount({ settings, flList }: Pick<Layout, 'settings' | 'flList'>): number {
  return Math.min(settings.stopCount, flList.length);
}

/** The numbers of the deleted documents in the segment at `index`. */
export function deletedIn({ segments, deleted }: Manifest, index: number): number[] {
  const end = segments[index + 1]?.firstDocument ?? Number.POSITIVE_INFINITY;
  return deleted.filter((number) => number >= segments[index].firstDocument && number < end);
}

export function addSizes(sizes: IndexSize[]): IndexSize[] {
  const sums = new Map<string, IndexSize>();
  for (const { kind, keys, postings, bytes } of sizes) {
    const sum = sums.get(kind) ?? { keys: 0, postings: 0, bytes: 0 };
    sums.set(kind, { kind, keys: sum.keys + keys, postings: sum.postings + postings, bytes: sum.bytes + bytes });
  }
  return [...sums.values()].sort((a, b) => b.bytes - a.bytes || (a.kind < b.kind ? -1 : 1));
}

function checksumOf(body: Uint8Array): string {
  return crc32(body).toString(16).padStart(8, '0');
}

export function encodeManifest(manifest: Manifest): Buffer {
  // Tombstones are stored as gaps, which are short and compress well.
  const deleted = manifest.deleted.map((number, i, all) => number - (all[i - 1] ?? 0));
  const body = Buffer.from(JSON.stringify({ ...manifest, deleted }));
  return Buffer.concat([Buffer.from(`trikey-index ${FORMAT_VERSION} ${checksumOf(body)}\n`), body]);
}

/** `place` says in an error where the bytes came from. */
export function decodeManifest(bytes: Uint8Array, place: string): Manifest {
  const header = /^trikey-index (\d+) (.*)\n/.exec(bufferOf(bytes).toString('latin1', 0, 256));
  if (header && Number(header[1]) > FORMAT_VERSION) {
    throw new TrikeyError(
      'incompatible',
      `${place} has index format ${header[1]}, but this version of Trikey reads up to format ${FORMAT_VERSION}; upgrade Trikey`,
    );
  }
  const body = bufferOf(bytes).subarray(header?.[0].length);
  if (header?.[2] !== checksumOf(body)) {
    throw new TrikeyError('corrupt', `${place} is damaged: it fails its checksum; restore the index from a backup`);
  }
  const manifest: Manifest = JSON.parse(body.toString());
  for (let i = 1; i < manifest.deleted.length; i++) manifest.deleted[i] += manifest.deleted[i - 1];
  const { layout } = manifest;
  if (layout && layout.analyser !== analyserName(layout.settings.language)) {
    throw new TrikeyError(
      'incompatible',
      `${place} was built with the analyser "${layout.analyser}", which this version of Trikey does not have`,
    );
  }
  return manifest;
}
