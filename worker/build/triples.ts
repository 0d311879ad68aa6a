/** Builds a three-component index file: the kernel for each group, then its postings sorted by key and encoded. */

import type { Settings } from '../../common/api/settings.js';
import type { Range } from '../../common/api/types.js';
import { withRoom } from '../../common/format/bytes.js';
import { CODE_SHIFT, keyCodes } from '../../common/format/distances.js';
import type { TripleFile } from '../../common/format/index-files.js';
import { TRIPLE_KEY_BYTES, writeTripleKey } from '../../common/format/keys.js';
import type { ListFormats } from '../../common/format/list-formats.js';
import { type ListFormat, writePostings } from '../../common/format/postings.js';
import type { TableWriter } from '../../common/format/table.js';
import type { Records } from './batch.js';
import { Kernel } from './kernel.js';
import { writeInRuns } from './runs.js';
import { PostingSorter } from './sorter.js';

/** The postings of a group, ordered by cell and then by position. */
class SortedGroup {
  /** By cell: where its postings end. */
  ends: Int32Array = new Int32Array(0);
  positions: Int32Array = new Int32Array(0);
  thirds: Int32Array = new Int32Array(0);

  fill({ runs, runsLength, thirds, postings }: Kernel, first: Range, second: Range): void {
    const cells = (Math.min(first[1], second[1]) - first[0] + 1) * (second[1] - second[0] + 1);
    this.ends = withRoom(this.ends, cells).fill(0, 0, cells);
    this.positions = withRoom(this.positions, postings);
    this.thirds = withRoom(this.thirds, postings);
    const { ends, positions, thirds: sortedThirds } = this;
    for (let run = 0, start = 0; run < runsLength; start = runs[run + 2], run += 3) {
      ends[runs[run]] += runs[run + 2] - start;
    }
    for (let cell = 0, offset = 0; cell < cells; cell++) {
      const count = ends[cell];
      ends[cell] = offset;
      offset += count;
    }
    for (let run = 0, i = 0; run < runsLength; run += 3) {
      const position = runs[run + 1];
      let at = ends[runs[run]];
      for (const end = runs[run + 2]; i < end; i++, at++) {
        positions[at] = position;
        sortedThirds[at] = thirds[i];
      }
      ends[runs[run]] = at;
    }
  }
}

class Workspace {
  readonly kernel = new Kernel();
  readonly sorter = new PostingSorter();
  readonly group = new SortedGroup();
}

// A thread builds one file at a time, and keeps its buffers from one to the next, but not through other work.
let lastWorkspace: WeakRef<Workspace> | undefined;
const key = new Uint8Array(TRIPLE_KEY_BYTES);

function writeCell(
  table: TableWriter,
  format: ListFormat,
  sorter: PostingSorter,
  f: number,
  s: number,
  count: number,
): void {
  for (let from = 0, to = 0; from < count; from = to) {
    to = sorter.endOfRun(from, count, CODE_SHIFT);
    writeTripleKey(key, f, s, sorter.values[from] >>> CODE_SHIFT);
    writePostings(table.list, format, sorter.positions, sorter.values, from, to);
    table.add('three-component', key, TRIPLE_KEY_BYTES, to - from);
  }
}

function writeGroup(
  table: TableWriter,
  format: ListFormat,
  { kernel, sorter, group }: Workspace,
  first: Range,
  second: Range,
  stopLemmas: number,
): void {
  if (kernel.postings === 0) return;
  group.fill(kernel, first, second);
  let cell = 0;
  let from = 0;
  for (let s = second[0]; s <= second[1]; s++) {
    for (let f = first[0]; f <= Math.min(first[1], second[1]); f++) {
      const to = group.ends[cell++];
      if (to === from) continue;
      sorter.sort(group.positions, group.thirds, from, to, CODE_SHIFT, stopLemmas);
      writeCell(table, format, sorter, f, s, to - from);
      from = to;
    }
  }
}

export function writeTriples(
  table: TableWriter,
  formats: ListFormats,
  records: Records,
  { first, groups }: TripleFile,
  { maxDistance, postings, tripleBound }: Settings,
  stopLemmas: number,
  postingsPerRun: number,
): void {
  const { codes } = keyCodes(maxDistance, postings).triple;
  const workspace = lastWorkspace?.deref() ?? new Workspace();
  const { kernel } = workspace;
  lastWorkspace = new WeakRef(workspace);
  for (const second of groups) {
    writeInRuns(table, formats, 'three-component', {
      gather: (run) =>
        run === 0
          ? kernel.run(records, first, second, maxDistance, codes, postingsPerRun, tripleBound)
          : kernel.goOn(records, postingsPerRun),
      write: (into) => writeGroup(into, formats['three-component'], workspace, first, second, stopLemmas),
    });
  }
}
