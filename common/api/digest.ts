import { transcode } from 'node:buffer';
import { createHash } from 'node:crypto';
import { type EncodedText, HeldText, type UploadedDocument } from './encoded-text.js';

const DIGEST_BYTES = 16;
/** Hashing a string makes a copy of it. */
const HASHED_AT_ONCE = 2 ** 16;

/** Digests are of UTF-16, as those that are stored. */
function* asUtf16(text: string | EncodedText): Generator<Buffer> {
  if (typeof text === 'string') {
    for (let at = 0; at < text.length; at += HASHED_AT_ONCE)
      yield Buffer.from(text.slice(at, at + HASHED_AT_ONCE), 'utf16le');
  } else {
    for (const piece of text.pieces) if (piece.length > 0) yield transcode(piece, 'utf8', 'utf16le');
  }
}

/** Of everything but the id. A document with the digest that the index has for its id is unchanged. */
export function digestOf({ text, title = '', rank = 0, source = '', fields = {} }: UploadedDocument): string {
  if (text instanceof HeldText) return text.digest;
  const inOrder = Object.entries(fields).sort(([a], [b]) => (a < b ? -1 : 1));
  const hash = createHash('sha256').update(JSON.stringify([title, rank, source, ...inOrder]));
  for (const piece of asUtf16(text)) hash.update(piece);
  return hash.digest().toString('hex', 0, DIGEST_BYTES);
}
