/**
 * A job as it travels to workers.
 *
 *     job = headerLength:varint header:json [batch | part]
 */

import { TrikeyError } from '../api/errors.js';
import { ByteReader, ByteWriter, bufferOf } from '../format/bytes.js';
import { FORMAT_VERSION } from '../manifest/manifest.js';
import { readBatch, writeBatch } from './batch.js';
import type { Job } from './job.js';

export function encodeJob(job: Job): Uint8Array {
  const { work } = job;
  const header = Buffer.from(
    JSON.stringify({ format: FORMAT_VERSION, ...job, work: { ...work, batch: undefined, part: undefined } }),
  );
  const out = new ByteWriter();
  out.varint(header.length);
  out.append(header);
  if (work.kind === 'build') writeBatch(out, work.batch);
  if (work.kind === 'load') out.append(work.part);
  return out.written();
}

export function decodeJob(bytes: Uint8Array): Job {
  const reader = new ByteReader(bytes);
  const header: Job & { format?: number } = JSON.parse(bufferOf(reader.take(reader.varint())).toString());
  const { format = 1, ...job } = header;
  if (format !== FORMAT_VERSION) {
    throw new TrikeyError(
      'incompatible',
      `the coordinator writes index format ${format}, and this worker format ${FORMAT_VERSION}; finish the upgrade`,
    );
  }
  if (job.work.kind === 'build') job.work.batch = readBatch(reader);
  if (job.work.kind === 'load') job.work.part = bytes.subarray(reader.at);
  return job;
}
