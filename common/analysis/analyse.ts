/** The paper's Stage 1, as it runs on a thread: texts become a chunk. The same texts give the same bytes anywhere. */

import { crc32 } from 'node:zlib';
import { sharedBytes, toShared, viewOf } from '../format/bytes.js';
import { type Interval, now } from '../runtime/concurrency.js';
import type { Chunk, ChunkSummary, Texts } from './chunk.js';
import { findForeign } from './foreign.js';
import { gather } from './gather.js';
import { Vocabulary } from './vocabulary.js';

export interface Analysis<Bytes = Uint8Array> extends Interval {
  chunk: Chunk<Bytes>;
  summary: ChunkSummary;
}

export async function analyse(texts: Texts): Promise<Analysis> {
  const startedAt = now();
  const vocabulary = Vocabulary.take(texts.analyser);
  const split = vocabulary.splitter.split(texts.bytes, texts.ends);
  const dictionary = await vocabulary.dictionary(split.entries);
  // Shared, since a chunk goes on to the threads that build its batch.
  const own = sharedBytes(split.symbols.length + dictionary.length + 4);
  own.set(split.symbols);
  own.set(dictionary, split.symbols.length);
  viewOf(own).setUint32(own.length - 4, dictionary.length, true);
  const chunk = { words: own, text: toShared<Uint8Array>(split.pieces) };
  const { words } = split;
  const formHashes = vocabulary.formHashes(split.entries);
  const checksums = texts.ends.map((end, i) => crc32(texts.bytes.subarray(texts.ends[i - 1] ?? 0, end)));
  const summary = { words, checksums, formHashes, foreign: findForeign(texts, words, vocabulary.analyser) };
  vocabulary.keep();
  return { chunk, summary, startedAt, endedAt: now() };
}

export const ANALYSIS_TASKS = { analyse, gather };
export type AnalysisTasks = typeof ANALYSIS_TASKS;
