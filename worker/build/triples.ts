/** Builds a three-component index file: the kernel for each group, then its postings sorted by key and encoded. */

import type { Settings } from '../../common/api/settings.js';
import { keyCodes } from '../../common/format/distances.js';
import type { TripleFile } from '../../common/format/index-files.js';
import { TRIPLE_KEY_BYTES, writeTripleKey } from '../../common/format/keys.js';
import type { ListFormats } from '../../common/format/list-formats.js';
import type { TableWriter } from '../../common/format/table.js';
import { withArena } from '../../common/simd/heap.js';
import type { Records } from './batch.js';
import { Kernel } from './kernel.js';
import { writeInRuns } from './runs.js';
import { PostingSorter } from './sorter.js';

export function writeTriples(
  table: TableWriter,
  formats: ListFormats,
  records: Records,
  { first, groups }: TripleFile,
  { maxDistance, postings, tripleBound }: Settings,
  stopLemmas: number,
  postingsPerRun: number,
): void {
  withArena((arena) => {
    const kernel = new Kernel(records, maxDistance, postingsPerRun, arena);
    const sorter = new PostingSorter(formats['three-component'], stopLemmas, arena);
    const key = new Uint8Array(TRIPLE_KEY_BYTES);
    for (const second of groups) {
      const width = Math.min(first[1], second[1]) - first[0] + 1;
      kernel.startTriples(first, second, keyCodes(maxDistance, postings).triple, tripleBound);
      writeInRuns(table, formats, 'three-component', {
        gather: () => kernel.run(),
        write: (into) =>
          sorter.writeOutput(into, kernel, (cell, t, count) => {
            writeTripleKey(key, first[0] + (cell % width), second[0] + Math.floor(cell / width), t);
            into.add('three-component', key, TRIPLE_KEY_BYTES, count);
          }),
      });
    }
  });
}
