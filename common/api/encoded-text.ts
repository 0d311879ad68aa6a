import type { Document } from './types.js';

const SHORT_PIECE_BYTES = 4096;

/**
 * A long text as it came over the network, in pieces of valid UTF-8. A server only hashes it and passes it on, and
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

/** A text that stays in another process, which has also worked out its document's digest. */
export abstract class HeldText {
  /** In bytes. */
  readonly length: number;
  readonly digest: string;

  constructor(length: number, digest: string) {
    this.length = length;
    this.digest = digest;
  }

  abstract read(): Promise<Uint8Array>;
  /** Says that it will not be needed. */
  abstract drop(): void;
}

export type UploadedText = string | EncodedText | HeldText;

/** A document as the engine takes it. The library takes only strings. */
export type UploadedDocument = Omit<Document, 'text'> & { text: UploadedText };

export function utf8Length(text: UploadedText): number {
  return typeof text === 'string' ? Buffer.byteLength(text) : text.length;
}

/** Valid UTF-8, end to end, and where each text ends. */
export interface JoinedTexts {
  bytes: Uint8Array;
  ends: number[];
}

/** The texts are in this process. The bytes own their memory, so they can be moved to a thread. */
export function joinTexts(
  texts: UploadedText[],
  length = texts.reduce((sum, text) => sum + utf8Length(text), 0),
): JoinedTexts {
  const bytes = Buffer.allocUnsafeSlow(length);
  let end = 0;
  const ends = texts.map((text) => {
    if (typeof text === 'string') end += bytes.write(text, end);
    else for (const piece of (text as EncodedText).pieces) end += piece.copy(bytes, end);
    return end;
  });
  return { bytes, ends };
}
