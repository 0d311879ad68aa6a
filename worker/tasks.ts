/** The functions that a worker's threads run. Each is pure: the same input gives the same bytes on any replica. */

import { ANALYSIS_TASKS } from '../common/analysis/analyse.js';
import type { IndexSettings } from '../common/api/types.js';
import type { PartId } from '../common/format/directory.js';
import type { IndexFile } from '../common/format/index-files.js';
import { listFormats } from '../common/format/list-formats.js';
import { TableWriter } from '../common/format/table.js';
import type { TaskReport } from '../common/jobs/job.js';
import { type Interval, now } from '../common/runtime/concurrency.js';
import { type Batch, countStopWords, type Records, sealBatch } from './indexing/batch.js';
import { buildDocuments } from './indexing/documents.js';
import { LemmaFileBuilder } from './indexing/lemmas.js';
import { readRecords, reconstructRecords } from './indexing/records.js';
import { POSTINGS_PER_RUN } from './indexing/runs.js';
import { buildText, type TextInput } from './indexing/text.js';
import { buildTriples } from './indexing/triples.js';
import { mergeFile } from './merge/file.js';
import type { MergeInput } from './merge/input.js';

export interface BuildInput extends PartId {
  planned: IndexFile;
  settings: IndexSettings;
  batch: Batch;
  /** D as the file's phase has it. Only three-component files need it. */
  records: Records | undefined;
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

function build(input: BuildInput, postingsPerRun = POSTINGS_PER_RUN): TaskOutput {
  const { file, planned, settings, batch, records } = input;
  const documents = batch.documentStarts.length - 1;
  const formats = listFormats(settings, { positions: batch.tokens.length, documents });
  const output = writePart(input, batch.tokens.length * planned.share * BYTES_PER_WORD, (table) => {
    if (planned.holds === 'lemmas') {
      const builder = new LemmaFileBuilder(table, formats, batch, settings, postingsPerRun);
      builder.build(file);
      return builder.timeByKind;
    }
    if (planned.holds === 'triples') {
      buildTriples(table, formats, records as Records, planned, settings, batch.stopLemmas, postingsPerRun);
    } else {
      buildDocuments(table, formats.boundaries, batch);
    }
    return undefined;
  });
  if (planned.holds === 'documents') output.report.stopWords = countStopWords(batch);
  return output;
}

function storeText(input: TextInput & PartId): TaskOutput {
  const expectedBytes = input.text.reduce((sum, bytes) => sum + bytes.length, 0);
  return writePart(input, expectedBytes, (table) => void buildText(table, input));
}

function merge(input: MergeInput & PartId): TaskOutput {
  const expectedBytes = input.parts.reduce((sum, part) => sum + part.length, 0);
  return writePart(input, expectedBytes, (table) => void mergeFile(table, input));
}

/** D for a phase: from the batch for the first, and from the last phase's D for the others. */
function prepare(input: Batch | { records: Records; least: number }): Interval & { records: Records } {
  const startedAt = now();
  const records = 'least' in input ? reconstructRecords(input) : readRecords(input);
  return { records, startedAt, endedAt: now() };
}

export const WORKER_TASKS = { ...ANALYSIS_TASKS, seal: sealBatch, prepare, build, storeText, merge };
export type WorkerTasks = typeof WORKER_TASKS;
