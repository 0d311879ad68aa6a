/**
 * The two streams that a client sends, each ended by an explicit `finish`:
 *
 *   Index    options? sample* documents* finish
 *   Restore  chunk* finish
 */

import { isUtf8 } from 'node:buffer';
import { checkDocument } from '../../common/api/document.js';
import { EncodedText, type UploadedDocument } from '../../common/api/encoded-text.js';
import { TrikeyError } from '../../common/api/errors.js';
import { LIMITS } from '../../common/api/limits.js';
import type { AddOptions, Document } from '../../common/api/types.js';
import { decodeFields, encodeFields } from '../../common/format/fields.js';
import type { BuildOptions } from '../../common/generated/trikey/v1/BuildOptions.js';
import type { IndexRequest, IndexRequest__Output } from '../../common/generated/trikey/v1/IndexRequest.js';
import type { RestoreRequest, RestoreRequest__Output } from '../../common/generated/trikey/v1/RestoreRequest.js';
import { inMessages, MESSAGE_CHARS } from './in-messages.js';
import { decode, encode, type Public } from './messages.js';

/** About ten million words, which is plenty to rank a few thousand lemmas. */
const SAMPLE_CHARS = 64 * 2 ** 20;
const CHUNK_BYTES = 2 ** 20;
const LONG_TEXT_BYTES = 2 ** 15;

type AnyIterable<T> = Iterable<T> | AsyncIterable<T>;
type Piece = Public['Document'];
type ReceivedPiece = Omit<Piece, 'text'> & { text: Buffer };
type Labels = Pick<Document, 'id' | 'title' | 'source' | 'fields'>;

function unfinished(): TrikeyError {
  return new TrikeyError('invalid', 'the stream of requests ended without its `finish` message');
}

/** Cuts a text into at least one piece, never within a surrogate pair, and after a space if there is one. */
function* cut(text: string): Generator<[piece: string, continues: boolean]> {
  let from = 0;
  while (text.length - from > MESSAGE_CHARS) {
    const window = text.slice(from, from + MESSAGE_CHARS);
    const length = window.lastIndexOf(' ') + 1 || window.length - (/[\ud800-\udbff]/.test(window.slice(-1)) ? 1 : 0);
    yield [window.slice(0, length).toWellFormed(), true];
    from += length;
  }
  yield [text.slice(from).toWellFormed(), false];
}

/** An empty text counts too, so that no number of them is free. */
const sampleCost = (text: string) => text.length + 1;

async function* samplePieces(texts: AnyIterable<string>): AsyncGenerator<string> {
  let chars = 0;
  for await (const text of texts) {
    for (const [piece] of cut(text)) {
      chars += sampleCost(piece);
      if (chars > SAMPLE_CHARS) return;
      yield piece;
    }
  }
}

async function* documentPieces(documents: AnyIterable<UploadedDocument>): AsyncGenerator<Piece> {
  for await (const document of documents) {
    // Protobuf would make a string or a number of a value of any type.
    checkDocument(document);
    const { id, title, rank, source, fields } = document;
    // The fields are copied, since a source may give the same object again with other contents.
    let labels: Omit<Document, 'text'> = {
      id,
      rank,
      title: title?.toWellFormed(),
      source: source?.toWellFormed(),
      ...decodeFields(encodeFields(fields)),
    };
    for (const [text, textContinues] of cut(String(document.text))) {
      yield { ...labels, text, textContinues };
      labels = { id: '' };
    }
  }
}

export function labelChars({ id, title, source, fields }: Labels): number {
  return id.length + (title?.length ?? 0) + (source?.length ?? 0) + encodeFields(fields).length;
}

export async function* encodeIndexRequests(
  options: BuildOptions,
  sample: AddOptions['sample'],
  documents: AnyIterable<UploadedDocument>,
): AsyncGenerator<IndexRequest> {
  yield { options };
  for await (const texts of inMessages(samplePieces(sample?.() ?? []), sampleCost)) yield { sample: { texts } };
  for await (const pieces of inMessages(documentPieces(documents), (piece) => labelChars(piece) + piece.text.length)) {
    yield { documents: { documents: pieces.map((piece) => encode('Document', piece)) } };
  }
  yield { finish: {} };
}

/** Reads the options and the sample at once, and the documents as they are asked for. Their texts are still bytes. */
export async function decodeIndexRequests(
  requests: AsyncIterable<IndexRequest__Output>,
): Promise<{ options: AddOptions; documents: AsyncIterable<UploadedDocument> }> {
  const iterator = requests[Symbol.asyncIterator]();
  const read = async () => {
    const next = await iterator.next();
    if (next.done) throw unfinished();
    return next.value;
  };

  let request = await read();
  const options: AddOptions = request.options ? decode('BuildOptions', request.options) : {};
  if (request.options) request = await read();

  const sample: string[] = [];
  for (let chars = 0; request.sample; request = await read()) {
    for (const text of request.sample.texts) {
      if (chars < SAMPLE_CHARS) sample.push(text.slice(0, SAMPLE_CHARS - chars));
      chars += sampleCost(text);
    }
  }
  if (sample.length > 0) options.sample = () => sample;

  async function* pieces(): AsyncGenerator<ReceivedPiece> {
    for (; request.documents; request = await read()) {
      for (const piece of request.documents.documents) yield decode('Document', piece) as unknown as ReceivedPiece;
    }
    if (!request.finish) {
      throw new TrikeyError('invalid', 'requests must come in the order options, sample, documents, finish');
    }
  }
  return { options, documents: joinPieces(pieces()) };
}

/** A short text becomes a string, which does not keep the whole of its message in memory. */
async function* joinPieces(pieces: AsyncIterable<ReceivedPiece>): AsyncGenerator<UploadedDocument> {
  let open: (UploadedDocument & { text: EncodedText }) | undefined;
  for await (const { textContinues, text, ...labels } of pieces) {
    if (!open && !textContinues && text.length < LONG_TEXT_BYTES) {
      yield { ...labels, text: text.toString() };
      continue;
    }
    open ??= { ...labels, text: new EncodedText() };
    open.text.append(isUtf8(text) ? text : Buffer.from(text.toString()));
    // Refuses a text as soon as it is too long, without waiting for its end.
    if (open.text.length > LIMITS.documentBytes) checkDocument(open);
    if (textContinues) continue;
    yield open;
    open = undefined;
  }
  if (open) throw new TrikeyError('invalid', `the text of document ${JSON.stringify(open.id)} has no last piece`);
}

export async function* encodeRestoreRequests(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<RestoreRequest> {
  for await (const chunk of chunks) {
    for (let from = 0; from < chunk.length; from += CHUNK_BYTES)
      yield { chunk: chunk.subarray(from, from + CHUNK_BYTES) };
  }
  yield { finish: {} };
}

export async function* decodeRestoreRequests(
  requests: AsyncIterable<RestoreRequest__Output>,
): AsyncGenerator<Uint8Array> {
  for await (const { chunk, finish } of requests) {
    if (finish) return;
    if (chunk) yield chunk;
  }
  throw unfinished();
}
