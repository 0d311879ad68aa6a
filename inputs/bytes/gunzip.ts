import { createGunzip } from 'node:zlib';
import { codeOf } from '../../common/api/errors.js';
import { Unreadable } from '../model/contract.js';

/** Deflate expands at most 1,032 times, so one step never yields more than 17 MB. */
const STEP_BYTES = 16 * 1024;

export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/**
 * Expands every member of a gzip stream. It is fed step by step rather than piped, because a failing pipe discards
 * output that was good, and the records before a break are worth keeping.
 */
export async function* gunzip(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const stream = createGunzip({ chunkSize: 64 * 1024 });
  const output: Buffer[] = [];
  let failure: Error | undefined;
  let wake = (): void => {};
  stream.on('data', (chunk: Buffer) => output.push(chunk));
  stream.on('error', (error) => {
    failure = error;
  });
  stream.on('close', () => wake());

  /** Feeds `input`, or without it ends the stream. */
  async function* step(input?: Buffer): AsyncGenerator<Buffer> {
    if (!stream.closed) {
      await new Promise<void>((resolve) => {
        wake = resolve;
        if (input) stream.write(input, () => resolve());
        else stream.end();
      });
    }
    yield* output.splice(0);
    if (!failure) return;
    const cutShort = codeOf(failure) === 'Z_BUF_ERROR';
    throw new Unreadable(cutShort ? 'the gzip data is cut short' : `the gzip data is damaged (${failure.message})`);
  }

  try {
    let padded = false;
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += STEP_BYTES) {
        const input = chunk.subarray(at, at + STEP_BYTES);
        const before = stream.bytesWritten;
        if (!padded) yield* step(input);
        // zlib takes a zero after a member for padding, and ignores whatever follows it.
        const ignored = input.subarray(stream.bytesWritten - before);
        padded ||= ignored.length > 0;
        if (ignored.some((byte) => byte !== 0)) throw new Unreadable('the gzip data is followed by other data');
      }
    }
    yield* step();
  } finally {
    stream.destroy();
  }
}
