/** The functions that a worker's threads run. Each is pure: the same input gives the same bytes on any replica. */

import { ANALYSIS_TASKS } from '../common/analysis/analyse.js';
import type { Settings } from '../common/api/settings.js';
import type { PartId } from '../common/format/directory.js';
import type { IndexFile, TripleFile } from '../common/format/index-files.js';
import { type Extent, listFormats } from '../common/format/list-formats.js';
import { TableWriter } from '../common/format/table.js';
import type { TaskReport } from '../common/jobs/job.js';
import { type Interval, now } from '../common/runtime/concurrency.js';
import { type Batch, countStopWords, type Records, sealBatch } from './build/batch.js';
import { buildDocuments } from './build/documents.js';
import { LemmaFileBuilder } from './build/lemmas.js';
import { readRecords, reconstructRecords } from './build/records.js';
import { POSTINGS_PER_RUN } from './build/runs.js';
import { buildText, type TextInput } from './build/text.js';
import { writeTriples } from './build/triples.js';
import { mergeFile } from './merge/file.js';
import type { MergeInput } from './merge/input.js';

export interface BuildInput<File> extends PartId, Extent {
  planned: File;
  settings: Settings;
}

export interface TaskOutput {
  part: Uint8Array;
  report: Omit<TaskReport, 'worker'>;
}

/** About what all the indexes take for a word at MaxDistance 5. Only sizes the first buffer. */
const BYTES_PER_WORD = 40;

function writePart(
  id: PartId,
  expectedBytes: number,
  write: (table: TableWriter) => TaskReport['timeByKind'] | undefined,
): TaskOutput {
  const startedAt = now();
  const table = new TableWriter(expectedBytes);
  const measured = write(table);
  const { bytes, sizes } = table.finish(id);
  const endedAt = now();
  const timeByKind =
    measured ??
    Object.fromEntries(sizes.map((size) => [size.kind, ((endedAt - startedAt) * size.bytes) / bytes.length]));
  return { part: bytes, report: { file: id.file, bytes: bytes.length, startedAt, endedAt, sizes, timeByKind } };
}

/** A lemma file, or the documents file. */
function buildWords(input: BuildInput<IndexFile> & { batch: Batch }, postingsPerRun = POSTINGS_PER_RUN): TaskOutput {
  const { file, planned, settings, batch } = input;
  const formats = listFormats(settings, input);
  const output = writePart(input, input.positions * planned.share * BYTES_PER_WORD, (table) => {
    if (planned.holds === 'documents') return void buildDocuments(table, formats.boundaries, batch);
    const builder = new LemmaFileBuilder(table, formats, batch, settings, postingsPerRun);
    builder.build(file);
    return builder.timeByKind;
  });
  if (planned.holds === 'documents') output.report.stopWords = countStopWords(batch);
  return output;
}

/** `records` is D as the file's phase has it. */
function buildTriples(
  input: BuildInput<TripleFile> & { records: Records; stopLemmas: number },
  postingsPerRun = POSTINGS_PER_RUN,
): TaskOutput {
  const { planned, settings, records, stopLemmas } = input;
  return writePart(input, input.positions * planned.share * BYTES_PER_WORD, (table) => {
    writeTriples(table, listFormats(settings, input), records, planned, settings, stopLemmas, postingsPerRun);
    return undefined;
  });
}

function storeText(input: TextInput & PartId): TaskOutput {
  const expectedBytes = input.text.reduce((sum, bytes) => sum + bytes.length, 0);
  return writePart(input, expectedBytes, (table) => void buildText(table, input));
}

function merge(input: MergeInput & PartId): TaskOutput {
  // Outgrowing the buffer would double it, while room that is never written to costs nothing.
  const expectedBytes = 1.25 * input.parts.reduce((sum, part) => sum + part.length, 0);
  return writePart(input, expectedBytes, (table) => void mergeFile(table, input));
}

/** D for a phase: from the batch for the first, and from the last phase's D for the others. */
function prepare(input: Batch | { records: Records; least: number }): Interval & { records: Records } {
  const startedAt = now();
  const records = 'least' in input ? reconstructRecords(input) : readRecords(input);
  return { records, startedAt, endedAt: now() };
}

export const WORKER_TASKS = { ...ANALYSIS_TASKS, seal: sealBatch, prepare, buildWords, buildTriples, storeText, merge };
export type WorkerTasks = typeof WORKER_TASKS;
