import type { TrikeyError } from '../api/errors.js';
import type { IndexSize, SearchResult } from '../api/types.js';
import type { IndexFile } from '../format/index-files.js';
import type { TaskReport, Work } from '../jobs/job.js';
import type { Interval } from '../runtime/concurrency.js';

export interface BatchEvent {
  segment: string;
  documents: number;
  words: number;
  sizes: IndexSize[];
  /** The paper's U and M over all workers, while the batch's tasks ran. */
  utilization: number;
  maxLoad: number;
  /** The plan, whose shares are the estimates of what `tasks` measured. */
  files: IndexFile[];
  tasks: TaskReport[];
}

/** What the roles tell logs and metrics. */
export interface Observer {
  /** Router. */
  searched?(result: SearchResult): void;
  searchFailed?(error: TrikeyError): void;
  /** Coordinator. */
  batchCommitted?(batch: BatchEvent): void;
  documentsDeleted?(count: number): void;
  mergeCommitted?(merge: { segment: string; segments: number; reclaimed: number }): void;
  /** Work that no request waits for, such as a merge, has failed and will be tried again. */
  backgroundFailed?(activity: string, error: TrikeyError): void;
  /** Worker. Every start is followed by an end, which has no report if the task failed. */
  taskStarted?(kind: Work['kind']): void;
  taskEnded?(kind: Work['kind'], report: TaskReport | undefined): void;
  /** Cluster only. */
  chunkAnalysed?(time: Interval): void;
  scanned?(postings: number): void;
  taskRedelivered?(): void;
  partCopied?(bytes: number): void;
  replicaFailedOver?(worker: string): void;
}
