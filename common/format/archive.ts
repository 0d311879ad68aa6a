/**
 * An index as one stream, for backup and restore.
 *
 *     archive = frame(manifest) frame(part)*      in the order of `partsOf`
 *     frame   = length:u32 bytes
 */
import { TrikeyError } from '../api/errors.js';

const CHUNK_BYTES = 2 ** 20;

export function* frame(bytes: Uint8Array): Generator<Uint8Array> {
  const length = Buffer.alloc(4);
  length.writeUInt32LE(bytes.length);
  yield length;
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

export class FrameReader {
  private readonly chunks: AsyncIterator<Uint8Array>;
  private rest: Uint8Array = new Uint8Array(0);

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  async next(): Promise<Buffer> {
    return this.take((await this.take(4)).readUInt32LE());
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }

  private async take(length: number): Promise<Buffer> {
    const taken: Uint8Array[] = [];
    for (let missing = length; missing > 0; ) {
      if (this.rest.length === 0) {
        const next = await this.chunks.next();
        if (next.done) throw new TrikeyError('corrupt', 'the backup ends early');
        this.rest = next.value;
      }
      const piece = this.rest.subarray(0, missing);
      this.rest = this.rest.subarray(piece.length);
      missing -= piece.length;
      taken.push(piece);
    }
    return Buffer.concat(taken);
  }
}
