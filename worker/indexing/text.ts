/** Builds a file of stored text. */

import { fileOfPiece } from '../../common/format/index-files.js';
import { pieceKey } from '../../common/format/keys.js';
import { pieceCount } from '../../common/format/pieces.js';
import type { TableWriter } from '../../common/format/table.js';
import type { Batch } from '../../common/jobs/batch.js';

export function buildText(table: TableWriter, batch: Batch, file: number, maxDistance: number): void {
  const { documentStarts, pieceStarts, pieces, firstDocument } = batch;
  for (let ordinal = 0, at = 0; ordinal + 1 < documentStarts.length; ordinal++) {
    const count = pieceCount(documentStarts[ordinal + 1] - documentStarts[ordinal] - maxDistance);
    for (let piece = 0; piece < count; piece++, at++) {
      if (fileOfPiece(firstDocument + ordinal, piece) !== file) continue;
      const key = pieceKey(firstDocument + ordinal, piece);
      table.list.append(pieces, pieceStarts[at], pieceStarts[at + 1]);
      table.add('text', key, key.length, 1);
    }
  }
}
