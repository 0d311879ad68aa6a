/** Builds a file of stored text. */

import { ByteReader, viewOf } from '../../common/format/bytes.js';
import { documentOfPiece, PIECE_KEY_BYTES } from '../../common/format/keys.js';
import type { TableWriter } from '../../common/format/table.js';

export interface TextInput {
  /** What each chunk of the batch has for this file. The first and the last may have other batches' documents too. */
  text: Uint8Array[];
  firstDocument: number;
  documents: number;
}

export function buildText(table: TableWriter, { text, firstDocument, documents }: TextInput): void {
  for (const bytes of text) {
    const view = viewOf(bytes);
    for (const reader = new ByteReader(bytes); reader.at < bytes.length; ) {
      const key = reader.take(PIECE_KEY_BYTES);
      const start = reader.at + 4;
      reader.at = start + view.getUint32(reader.at, true);
      const ordinal = documentOfPiece(key) - firstDocument;
      if (ordinal < 0 || ordinal >= documents) continue;
      table.list.append(bytes, start, reader.at);
      table.add('text', key, key.length, 1);
    }
  }
}
