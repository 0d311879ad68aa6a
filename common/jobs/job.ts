/** What the coordinator asks of workers. Embedded mode and a cluster differ only in the queue that carries it. */

import type { Analysis } from '../analysis/analyse.js';
import type { Stretch } from '../analysis/chunk.js';
import type { Gathered } from '../analysis/gather.js';
import type { UploadedText } from '../api/encoded-text.js';
import type { Settings } from '../api/settings.js';
import type { IndexKind, IndexSize, VerifyReport } from '../api/types.js';
import { type IndexFile, taskOrder } from '../format/index-files.js';
import type { Extent } from '../format/list-formats.js';
import type { Section } from '../format/sections.js';
import type { Layout, Manifest } from '../manifest/manifest.js';
import type { Interval } from '../runtime/concurrency.js';
import type { Blob, BlobReader } from './blobs.js';

/** A run of a segment's positions or ordinals that a merge drops. */
export type Cut = [start: number, length: number];

export interface MergedSegment extends Extent {
  id: string;
  sections: Section[];
  /** For each dropped document, in order. */
  positionCuts: Cut[];
  ordinalCuts: Cut[];
}

/** What a worker makes its copy of a batch from. */
export interface Recipe extends Pick<Layout, 'analyser' | 'flList'> {
  stretches: Stretch<Blob>[];
  firstDocument: number;
  documents: number;
  words: number;
  /** The documents' columns, from `encodeColumns`. */
  rows: Uint8Array;
  /** For a worker in the coordinator's process, if planning has needed it already. */
  gathered?: Gathered;
}

export type Work =
  | ({ kind: 'build' } & Recipe)
  | { kind: 'merge'; segments: MergedSegment[]; dropped: number[]; result: Extent }
  /** Stores a part that is made already: one from a backup, or a commit's deletions. */
  | { kind: 'load'; file: number; part: Uint8Array };

/** The making of one segment: a task for each index file. A task's output depends on the job and the file alone. */
export interface Job<W extends Work = Work> {
  segment: string;
  settings: Settings;
  files: IndexFile[];
  work: W;
}

/** A job over fewer positions than this spends more time on syncs and messages than on building. */
const SMALL_JOB_POSITIONS = 250_000;

/** About how many words a job handles. */
export function positionsOf(work: Work): number {
  if (work.kind === 'merge') return work.segments.reduce((sum, { positions }) => sum + positions, 0);
  return work.kind === 'build' ? work.words + work.documents : 0;
}

/** The files that a job has tasks for, in the order to start them. Those of a bundle start together and share a sync. */
export function bundlesOf({ work, files }: Job): number[][] {
  if (work.kind === 'load') return [[work.file]];
  return positionsOf(work) < SMALL_JOB_POSITIONS ? [taskOrder(files)] : taskOrder(files).map((file) => [file]);
}

export interface TaskReport extends Interval {
  file: number;
  worker: string;
  /** The size of the part. */
  bytes: number;
  /** The times since the worker's last report when a thread was making or reconstructing D. */
  preparations?: Interval[];
  sizes: IndexSize[];
  /** With a batch's documents file: how many of its words have a stop lemma. */
  stopWords?: number;
  /** How the task's time divides among the indexes it wrote. */
  timeByKind: Partial<Record<IndexKind, number>>;
}

/** The texts of a chunk, which are all in one process, and their size as UTF-8. */
export interface ChunkTexts {
  analyser: string;
  texts: UploadedText[];
  length: number;
}

/** An analysed chunk, which stays where it is until it is released. */
export interface HeldChunk extends Analysis<Blob> {
  release(): void;
}

export interface TaskQueue extends BlobReader {
  /** How many threads can analyse at once. */
  readonly analysts: number;
  analyse(texts: ChunkTexts, signal?: AbortSignal): Promise<HeldChunk>;
  /** The shards that an index without documents is to have, and where the files of its first layout go in them. */
  shardCount(manifest: Manifest): number;
  place(layout: Layout, manifest: Manifest): Promise<Pick<Manifest, 'shards' | 'placement'>>;
  /** Resolves once every file's part is synced on a worker, with one report for each task done. */
  run(job: Job, manifest: Manifest, onTask: (report: TaskReport) => void, signal?: AbortSignal): Promise<void>;
  verify(manifest: Manifest, signal?: AbortSignal): Promise<VerifyReport>;
}
