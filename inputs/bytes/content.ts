import { closeSync, createReadStream, openSync, readSync } from 'node:fs';
import { LIMITS } from '../../common/api/limits.js';
import { type Allowance, type Source, Unreadable } from '../model/contract.js';
import { gunzip, isGzip } from './gunzip.js';
import { giveWay } from './pace.js';

/** How much of a file decides what it is. */
const HEAD_BYTES = 64 * 1024;
const CHUNK_BYTES = 2 ** 20;
/** A download that was compressed again in transit has two. */
const GZIP_LAYERS = 2;

/** A source's bytes, with gzip undone. The owner must call `close`. */
export interface Content {
  /** The first bytes, which `chunks` gives again. */
  head: Buffer;
  /** Whether `head` is all there is. */
  complete: boolean;
  compressed: boolean;
  /** The least that there is. */
  size: number;
  chunks: AsyncIterable<Buffer>;
  close(): Promise<void>;
}

/** `size` only sizes the buffers: a file may have grown or shrunk since it was listed. */
async function* fileChunks(location: Buffer, size: number): AsyncGenerator<Buffer> {
  const file = openSync(location, 'r');
  try {
    for (let done = 0; ; ) {
      await giveWay();
      const buffer = Buffer.allocUnsafe(done > size ? CHUNK_BYTES : Math.min(CHUNK_BYTES, Math.max(size - done, 256)));
      const length = readSync(file, buffer);
      if (length === 0) return;
      done += length;
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(file);
  }
}

async function* sourceChunks(source: Source, onRead: (bytes: number) => void): AsyncGenerator<Buffer> {
  let chunks: AsyncIterable<Buffer>;
  if (source.kind === 'file') chunks = fileChunks(source.location, source.size);
  else if (source.kind === 'member') chunks = source.chunks();
  else chunks = source.kind === 'pipe' ? createReadStream(source.location) : process.stdin;
  for await (const chunk of chunks) {
    onRead(chunk.length);
    yield chunk;
  }
}

export function joinChunks(chunks: Buffer[]): Buffer {
  return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
}

/** Reads the head. A failure within it is held back until the bytes before it have been used. */
async function lookAhead(rest: AsyncGenerator<Buffer>, compressed: boolean, size = 0): Promise<Content> {
  const first: Buffer[] = [];
  let complete = false;
  let failure: unknown;
  try {
    for (let length = 0; length <= HEAD_BYTES && !complete; ) {
      const next = await rest.next();
      if (next.done) complete = true;
      else {
        first.push(next.value);
        length += next.value.length;
      }
    }
  } catch (error) {
    if (first.length === 0) throw error;
    failure = error;
  }
  const start = joinChunks(first);
  async function* chunks(): AsyncGenerator<Buffer> {
    yield start;
    if (failure) throw failure;
    yield* rest;
  }
  const close = async (): Promise<void> => void (await rest.return(undefined));
  return { head: start.subarray(0, HEAD_BYTES), complete, compressed, size, chunks: chunks(), close };
}

async function* expand(packed: Content, allowance: Allowance | undefined): AsyncGenerator<Buffer> {
  try {
    for await (const chunk of gunzip(packed.chunks)) {
      if (allowance) allowance.bytes -= chunk.length;
      if (allowance && allowance.bytes < 0) throw new Unreadable(allowance.refusal);
      yield chunk;
    }
  } finally {
    await packed.close();
  }
}

/** `onRead` counts bytes as they are on disk. */
export async function openContent(source: Source, onRead: (bytes: number) => void = () => {}): Promise<Content> {
  let content = await lookAhead(sourceChunks(source, onRead), false, 'size' in source ? source.size : 0);
  for (let layer = 0; layer < GZIP_LAYERS && isGzip(content.head); layer++) {
    content = await lookAhead(expand(content, source.kind === 'member' ? source.allowance : undefined), true);
  }
  return content;
}

/** All the bytes. It refuses them as soon as they pass the limit, as too many for `what`. */
export async function readWhole(content: Content, what: string): Promise<Buffer> {
  if (content.complete) return content.head;
  const limit = LIMITS.documentBytes;
  const refusal = `${content.compressed ? 'expands past' : 'larger than'} the limit of 256 MiB for ${what}`;
  if (content.size > limit) throw new Unreadable(refusal);
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of content.chunks) {
    length += chunk.length;
    if (length > limit) throw new Unreadable(refusal);
    chunks.push(chunk);
  }
  return joinChunks(chunks);
}
