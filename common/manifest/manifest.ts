/** The manifest is the whole state of an index; all else is immutable and reached through it. */
import { TrikeyError } from '../api/errors.js';
import type { Settings } from '../api/settings.js';
import type { IndexSize } from '../api/types.js';
import type { Column } from '../format/columns.js';
import type { PartId } from '../format/directory.js';
import { DOCUMENTS_FILE, type IndexFile } from '../format/index-files.js';
import type { Extent } from '../format/list-formats.js';
import type { Section } from '../format/sections.js';

export const FORMAT_VERSION = 3;

/** Refuses the work that a process of another release sends. Those before format 3 do not say which they are. */
export function checkSameRelease(sender: 'coordinator' | 'router', format: number | undefined): void {
  if (format === FORMAT_VERSION) return;
  const formats = `the ${sender} has index format ${format ?? '1 or 2'}, and this process format ${FORMAT_VERSION}`;
  throw new TrikeyError('incompatible', `${formats}; finish the upgrade`);
}

/** What the first documents fix, until a reindex. */
export interface Layout {
  settings: Settings;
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
  sections: Section[];
  /** The columns in which some document may have a value. */
  columns: Column[];
  sizes: IndexSize[];
  /** In bytes, which bound the memory of a merge. Format 1 does not say. */
  largestPart?: number;
  /** How many of its documents are deleted, and the id of the part that says which. */
  deleted: number;
  deletions?: string;
  /** Sums over its live documents. */
  live?: Totals;
  /** Format 1 gives this in place of `deletions` and `live`: the deleted documents' numbers, each less the one before. */
  deletedNumbers?: number[];
}

export interface Totals {
  words: number;
  textBytes: number;
}

/** The documents [from, to) of a segment. */
export type DocumentRun = [segment: string, from: number, to: number];

/** Some of the segments, and the few workers that build and store them. */
export interface Shard {
  /** Its team. No worker is in two. Files are placed on others only while they move, or while the team is too small. */
  workers: string[];
  /** The ids of its segments and deletions, pending ones too. */
  ids: string[];
}

export interface Manifest {
  /** The format that this commit was stored in. It is always written in the newest. */
  format: number;
  /** Tells one index from another, so that a worker's disk is not mixed into the wrong cluster. */
  indexId: string;
  version: number;
  /** The settings that the first documents get unless they ask for others. */
  defaults: Settings;
  layout?: Layout;
  segments: Segment[];
  /** The ids of segments and deletions being written. Parts that neither list leads to are swept. */
  pending: string[];
  nextDocument: number;
  /** Counted over all that was added under this layout, to notice when the FL-list stops fitting. */
  wordsAdded: number;
  stopWordsAdded: number;
  /** The order in which the documents were added, where it is not that of `segments`. */
  order?: DocumentRun[];
  /** In a cluster: its shards, the workers that hold each slot, and those whose files are to be moved away. */
  shards: Shard[];
  placement: string[][];
  draining: string[];
}

export function emptyManifest(indexId: string, defaults: Settings): Manifest {
  return {
    format: FORMAT_VERSION,
    indexId,
    version: 0,
    defaults,
    segments: [],
    pending: [],
    nextDocument: 0,
    wordsAdded: 0,
    stopWordsAdded: 0,
    shards: [],
    placement: [],
    draining: [],
  };
}

export function stopLemmaCount({ settings, flList }: Pick<Layout, 'settings' | 'flList'>): number {
  return Math.min(settings.stopCount, flList.length);
}

/** The commit after `manifest`. */
export function nextManifest(manifest: Manifest, changes: Partial<Manifest>): Manifest {
  return { ...manifest, ...changes, format: FORMAT_VERSION, version: manifest.version + 1 };
}

function deletionsOf(segments: Segment[]): string[] {
  return [...new Set(segments.flatMap(({ deletions }) => deletions ?? []))];
}

/** The ids under which a commit's parts are stored. */
export function storedIds({ segments }: Manifest): string[] {
  return [...segments.map(({ id }) => id), ...deletionsOf(segments)];
}

/** Every part that a commit has: those of each segment by file, then the deletions. */
export function partsOf({ segments, layout }: Manifest): PartId[] {
  return [
    ...segments.flatMap(({ id }) => (layout?.files ?? []).map((_, file) => ({ segment: id, file }))),
    ...deletionsOf(segments).map((id) => ({ segment: id, file: DOCUMENTS_FILE })),
  ];
}

export function countDeleted({ segments }: Manifest): number {
  return segments.reduce((sum, { deleted }) => sum + deleted, 0);
}

export function addSizes(sizes: IndexSize[]): IndexSize[] {
  const sums = new Map<string, IndexSize>();
  for (const { kind, keys, postings, bytes } of sizes) {
    const sum = sums.get(kind) ?? { keys: 0, postings: 0, bytes: 0 };
    sums.set(kind, { kind, keys: sum.keys + keys, postings: sum.postings + postings, bytes: sum.bytes + bytes });
  }
  return [...sums.values()].sort((a, b) => b.bytes - a.bytes || (a.kind < b.kind ? -1 : 1));
}
