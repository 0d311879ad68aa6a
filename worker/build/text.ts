/** Builds a file of stored text. */

import { viewOf } from '../../common/format/bytes.js';
import { fileOfPiece } from '../../common/format/index-files.js';
import { keyBytes, pieceKey } from '../../common/format/keys.js';
import type { TableWriter } from '../../common/format/table.js';

export interface TextInput {
  file: number;
  /** The text of each chunk of the batch, and which of its documents are the batch's. */
  stretches: { text: Uint8Array; from: number; to: number }[];
  firstDocument: number;
}

export function buildText(table: TableWriter, { file, stretches, firstDocument }: TextInput): void {
  let document = firstDocument;
  for (const { text, from, to } of stretches) {
    const view = viewOf(text);
    for (let ordinal = 0, at = 0; ordinal < to; ordinal++, at += 4) {
      for (let piece = 0; view.getUint32(at, true) > 0; piece++) {
        const start = at + 4;
        at = start + view.getUint32(at, true);
        if (ordinal < from || fileOfPiece(document, piece) !== file) continue;
        const key = keyBytes(pieceKey(document, piece));
        table.list.append(text, start, at);
        table.add('text', key, key.length, 1);
      }
      if (ordinal >= from) document++;
    }
  }
}
