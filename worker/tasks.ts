/** The functions that a worker's threads run. Each is pure: the same input gives the same bytes on any replica. */

import { ANALYSIS_TASKS } from '../common/analysis/analyse.js';
import type { Settings } from '../common/api/settings.js';
import type { PartId } from '../common/format/directory.js';
import type { IndexFile, TripleFile } from '../common/format/index-files.js';
import { type Extent, listFormats } from '../common/format/list-formats.js';
import { TableWriter } from '../common/format/table.js';
import type { TaskReport } from '../common/jobs/job.js';
import { type Interval, now } from '../common/runtime/concurrency.js';
import { withArena } from '../common/simd/heap.js';
import { type Batch, countStopWords, type Records, sealBatch } from './build/batch.js';
import { buildDocuments } from './build/documents.js';
import { LemmaFileBuilder } from './build/lemmas.js';
import { readRecords, reconstructRecords } from './build/records.js';
import { POSTINGS_PER_RUN } from './build/runs.js';
import { buildText, type TextInput } from './build/text.js';
import { writeTriples } from './build/triples.js';
import { mergeFile } from './merge/file.js';
import type { MergeInput } from './merge/input.js';

/** Which part a task makes, and memory to make it in. */
export interface Output extends PartId {
  room?: Uint8Array;
}

export interface BuildInput<File> extends Output, Extent {
  planned: File;
  settings: Settings;
}

export interface TaskOutput {
  part: Uint8Array;
  report: Omit<TaskReport, 'worker'>;
}

function writePart(id: Output, write: (table: TableWriter) => TaskReport['timeByKind'] | undefined): TaskOutput {
  const startedAt = now();
  const table = new TableWriter(id.room);
  const measured = write(table);
  const { bytes, sizes } = table.finish(id);
  const endedAt = now();
  const timeByKind =
    measured ??
    Object.fromEntries(sizes.map((size) => [size.kind, ((endedAt - startedAt) * size.bytes) / bytes.length]));
  return { part: bytes, report: { file: id.file, bytes: bytes.length, startedAt, endedAt, sizes, timeByKind } };
}

function storeDocuments(input: BuildInput<IndexFile> & { batch: Batch }): TaskOutput {
  const { boundaries } = listFormats(input.settings, input);
  const output = writePart(input, (table) => void buildDocuments(table, boundaries, input.batch));
  output.report.stopWords = countStopWords(input.batch);
  return output;
}

function buildLemmas(
  input: BuildInput<IndexFile> & { batch: Batch; records: Records },
  postingsPerRun = POSTINGS_PER_RUN,
): TaskOutput {
  const { file, settings, batch, records } = input;
  return writePart(input, (table) =>
    withArena((arena) => {
      const builder = new LemmaFileBuilder(table, listFormats(settings, input), batch, file, arena);
      builder.build(settings, records, postingsPerRun);
      return builder.timeByKind;
    }),
  );
}

/** `records` is D as the file's phase has it. */
function buildTriples(
  input: BuildInput<TripleFile> & { records: Records; stopLemmas: number },
  postingsPerRun = POSTINGS_PER_RUN,
): TaskOutput {
  const { planned, settings, records, stopLemmas } = input;
  return writePart(input, (table) => {
    writeTriples(table, listFormats(settings, input), records, planned, settings, stopLemmas, postingsPerRun);
    return undefined;
  });
}

function storeText(input: TextInput & Output): TaskOutput {
  return writePart(input, (table) => void buildText(table, input));
}

function merge(input: MergeInput & Output): TaskOutput {
  return writePart(input, (table) => void mergeFile(table, input));
}

/** D for a phase: from the batch for the first, and from the last phase's D for the others. */
function prepare(input: Batch | { records: Records; least: number }): Interval & { records: Records } {
  const startedAt = now();
  const records = 'least' in input ? reconstructRecords(input) : readRecords(input);
  return { records, startedAt, endedAt: now() };
}

export const WORKER_TASKS = {
  ...ANALYSIS_TASKS,
  seal: sealBatch,
  prepare,
  storeDocuments,
  buildLemmas,
  buildTriples,
  storeText,
  merge,
};
export type WorkerTasks = typeof WORKER_TASKS;
