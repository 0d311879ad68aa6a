import type { Document } from './types.js';

const SHORT_PIECE_BYTES = 4096;

/**
 * A long text as it came over the network, in pieces of valid UTF-8. A coordinator only hashes it and passes it on, and
 * making a string of it would cost more than both.
 */
export class EncodedText {
  readonly pieces: Buffer[] = [];
  /** In bytes. */
  length = 0;

  append(piece: Buffer): void {
    // A client may send a text a character at a time.
    const last = (this.pieces.at(-1)?.length ?? SHORT_PIECE_BYTES) < SHORT_PIECE_BYTES && this.pieces.pop();
    this.pieces.push(last ? Buffer.concat([last, piece]) : piece);
    this.length += piece.length;
  }

  toString(): string {
    return Buffer.concat(this.pieces).toString();
  }
}

/** A document as the engine takes it. The library takes only strings. */
export type UploadedDocument = Omit<Document, 'text'> & { text: string | EncodedText };

export function utf8Length(text: string | EncodedText): number {
  return typeof text === 'string' ? Buffer.byteLength(text) : text.length;
}

/** Returns how many bytes it wrote. */
export function writeUtf8(text: string | EncodedText, into: Buffer, at: number): number {
  if (typeof text === 'string') return into.write(text, at);
  return text.pieces.reduce((written, piece) => written + piece.copy(into, at + written), 0);
}
