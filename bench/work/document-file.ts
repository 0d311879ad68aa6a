/**
 * The input of every timed build, which spares all engines the guessing of formats and encodings.
 *
 *     file = (length:u32be text:utf8)*
 *
 * A document's id is "copy/ordinal". The Lucene driver reads the same layout.
 */
import { closeSync, openSync, readSync } from 'node:fs';
import type { Document } from '../../common/api/types.js';

export function encodeDocument(text: string): Buffer {
  const record = Buffer.allocUnsafe(4 + Buffer.byteLength(text));
  record.writeUInt32BE(record.write(text, 4));
  return record;
}

/** Holds one document at a time, so that peak memory is the engine's. */
export function* readDocuments(file: string, copies = 1): Generator<Document> {
  const header = Buffer.alloc(4);
  for (let copy = 0; copy < copies; copy++) {
    const descriptor = openSync(file, 'r');
    try {
      for (let ordinal = 0; readSync(descriptor, header) > 0; ordinal++) {
        const text = Buffer.allocUnsafe(header.readUInt32BE());
        readSync(descriptor, text);
        yield { id: `${copy}/${ordinal}`, text: text.toString() };
      }
    } finally {
      closeSync(descriptor);
    }
  }
}
