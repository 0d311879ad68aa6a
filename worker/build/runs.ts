/**
 * Postings are gathered and sorted in memory, at about 20 bytes each. The plan keeps them few in ordinary text, but one
 * word repeated gives hundreds of millions under one key. So a builder stops at a bound, and what it has is encoded as a
 * run. Merging the runs gives the same bytes as one pass would.
 */

import type { ListFormats, ListKind } from '../../common/format/list-formats.js';
import { TableScanner, TableWriter } from '../../common/format/table.js';
import { type MergedTable, Renumbering } from '../merge/input.js';
import { KeyOrder } from '../merge/key-order.js';
import { mergeLists } from '../merge/lists.js';

export const POSTINGS_PER_RUN = 4_000_000;

const RUN = { segment: 'run', file: 0 };
const UNMOVED = new Renumbering(0, [], 0);

export interface RunBuilder {
  /** Gathers the postings of the next stretch of positions. True if that was the last. */
  gather(): boolean;
  /** Writes those as lists, in key order. */
  write(table: TableWriter): void;
}

export function writeInRuns(table: TableWriter, formats: ListFormats, kind: ListKind, builder: RunBuilder): void {
  const runs: MergedTable[] = [];
  for (let isLast = false; !isLast; ) {
    isLast = builder.gather();
    if (isLast && runs.length === 0) {
      builder.write(table);
      return;
    }
    const run = new TableWriter();
    builder.write(run);
    const { bytes } = run.finish(RUN);
    runs.push({ formats, positions: UNMOVED, ordinals: UNMOVED, scan: () => new TableScanner(RUN, bytes) });
  }
  mergeLists(table, new KeyOrder(runs), formats, () => kind);
}
