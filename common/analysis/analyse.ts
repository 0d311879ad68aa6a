/** The paper's Stage 1, as it runs on a thread: texts become a chunk. The same texts give the same bytes anywhere. */

import { ByteWriter, sharedBytes, viewOf } from '../format/bytes.js';
import { FIRST_TEXT_FILE, fileOfPiece, TEXT_FILES } from '../format/index-files.js';
import { pieceKey } from '../format/keys.js';
import { pieceCount } from '../format/pieces.js';
import { type Interval, now } from '../runtime/concurrency.js';
import type { Chunk, ChunkSummary, Texts } from './chunk.js';
import { findForeign } from './foreign.js';
import { gather } from './gather.js';
import type { Split } from './splitter.js';
import { Vocabulary } from './vocabulary.js';

export interface Analysis<Bytes = Uint8Array> extends Interval {
  chunk: Chunk<Bytes>;
  summary: ChunkSummary;
}

/** Deals the pieces out to the text files. */
function textFiles({ words, pieces }: Split, firstDocument: number): Uint8Array[] {
  const files = Array.from({ length: TEXT_FILES }, () => new ByteWriter(pieces.length >> 1));
  for (let ordinal = 0, at = 0; ordinal < words.length; ordinal++) {
    for (let piece = 0; piece < pieceCount(words[ordinal]); piece++) {
      const out = files[fileOfPiece(firstDocument + ordinal, piece) - FIRST_TEXT_FILE];
      const end = at + 4 + pieces.readUInt32LE(at);
      out.latin1(pieceKey(firstDocument + ordinal, piece));
      out.append(pieces, at, end);
      at = end;
    }
  }
  // A chunk is kept until its batch is committed, so it is copied out of the writers' spare room.
  return files.map((out) => out.written().slice());
}

export async function analyse(texts: Texts): Promise<Analysis> {
  const startedAt = now();
  const vocabulary = Vocabulary.take(texts.analyser);
  const split = vocabulary.splitter.split(texts.bytes, texts.ends);
  const dictionary = await vocabulary.dictionary(split.entries);
  // Shared, since it goes on to the threads that gather it.
  const own = sharedBytes(split.symbols.length + dictionary.length + 4);
  own.set(split.symbols);
  own.set(dictionary, split.symbols.length);
  viewOf(own).setUint32(own.length - 4, dictionary.length, true);
  const chunk = { words: own, text: textFiles(split, texts.firstDocument) };
  const { words } = split;
  const formHashes = vocabulary.formHashes(split.entries);
  const summary = { words, formHashes, foreign: findForeign(texts, words, vocabulary.analyser) };
  vocabulary.keep();
  return { chunk, summary, startedAt, endedAt: now() };
}

export const ANALYSIS_TASKS = { analyse, gather };
export type AnalysisTasks = typeof ANALYSIS_TASKS;
