/**
 * A document's text is stored in pieces, so that a snippet reads a few kilobytes and not a novel. Piece i starts at
 * word 1024·i (piece 0 at the start of the text) and runs up to the next.
 *
 *     piece = text | 2 (length:varint text)*      the second has a text for every 256 words, so that less is inflated
 *     text  = 0 utf8 | 1 rawDeflate(utf8)
 */
import { constants, deflateRawSync, inflateRawSync } from 'node:zlib';
import { ByteReader, type ByteWriter, bufferOf } from './bytes.js';

export const PIECE_WORDS = 1024;
export const STRIP_WORDS = 256;
const PLAIN = 0;
const DEFLATED = 1;
const STRIPS = 2;
/** Below this, deflate saves less than its header and its call cost. */
const MIN_DEFLATED_BYTES = 256;

export function pieceOf(word: number): number {
  return Math.floor(word / PIECE_WORDS);
}

export function pieceCount(words: number): number {
  return Math.max(1, Math.ceil(words / PIECE_WORDS));
}

/** Buffers of zlib's default sizes take longer to get than a strip takes to deflate. */
const DEFLATE = { level: 1, windowBits: 12, memLevel: 5, chunkSize: 2048 };

function writeText(out: ByteWriter, text: string, withLength: boolean): void {
  const bytes = Buffer.from(text);
  const deflate = bytes.length >= MIN_DEFLATED_BYTES;
  const body = deflate ? deflateRawSync(bytes, DEFLATE) : bytes;
  if (withLength) out.varint(1 + body.length);
  out.byte(deflate ? DEFLATED : PLAIN);
  out.append(body);
}

/** Strip i starts at the piece's word 256·i. */
export function writePiece(out: ByteWriter, strips: string[]): void {
  if (strips.length > 1) out.byte(STRIPS);
  for (const strip of strips) writeText(out, strip, strips.length > 1);
}

function readText(stored: Uint8Array): string {
  const body = stored.subarray(1);
  const chunkSize = Math.max(constants.Z_MIN_CHUNK, 3 * body.length);
  return (stored[0] === DEFLATED ? inflateRawSync(body, { chunkSize }) : bufferOf(body)).toString();
}

/** Text that has the piece's words from `first` to `last`, or as many as it has, and the word that it starts at. */
export function readPiece(piece: Uint8Array, first = 0, last = PIECE_WORDS): { text: string; firstWord: number } {
  if (piece[0] !== STRIPS) return { text: readText(piece), firstWord: 0 };
  const firstWord = Math.max(0, first - (first % STRIP_WORDS));
  let text = '';
  for (let reader = new ByteReader(piece, 1), word = 0; reader.at < piece.length && word <= last; word += STRIP_WORDS) {
    const length = reader.varint();
    if (word >= firstWord) text += readText(reader.take(length));
    else reader.at += length;
  }
  return { text, firstWord };
}
