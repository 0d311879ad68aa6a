/** Sorts postings by key, and encodes them as lists. */
import { CODE_SHIFT } from '../../common/format/distances.js';
import { type ListFormat, packPostings } from '../../common/format/postings.js';
import type { TableWriter } from '../../common/format/table.js';
import type { Address } from '../../common/simd/build-kernels.js';
import type { Arena, Ints } from '../../common/simd/heap.js';
import { kernels } from '../../common/simd/kernels.js';
import type { Kernel } from './kernel.js';

/** Called in key order, each time that a list has been encoded into the table's `list`. */
type Add = (cell: number, lemma: number, postings: number) => void;

export class PostingSorter {
  private readonly format: ListFormat;
  private readonly counters: Ints;
  private readonly ends: Ints;
  /** The positions and the values by cell, and those of one cell by lemma. */
  private readonly byCell: Ints[];
  private readonly byLemma: Ints[];
  private readonly bounds: Ints;

  /** A key's last lemma is below `lemmas`. */
  constructor(format: ListFormat, lemmas: number, arena: Arena) {
    this.format = format;
    this.counters = arena.ints().copy(new Int32Array(lemmas + 4));
    this.ends = arena.ints(lemmas + 4);
    this.byCell = [arena.ints(), arena.ints()];
    this.byLemma = [arena.ints(), arena.ints()];
    this.bounds = arena.ints();
  }

  writeOutput(table: TableWriter, { runs, values, cells }: Kernel, add: Add): void {
    if (values.length === 0) return;
    const { bounds } = this;
    const [positions, sorted] = this.byCell.map((ints) =>
      ints.reserve(values.length + Math.min(3 * cells, runs.length)),
    );
    kernels.sortRuns(
      runs.address,
      runs.length / 3,
      values.address,
      cells,
      bounds.reserve(2 * cells),
      positions,
      sorted,
    );
    for (let cell = 0; cell < cells; cell++) {
      const from = bounds.at(2 * cell);
      const count = bounds.at(2 * cell + 1) - from;
      if (count > 0) this.writeCell(table, cell, positions + 4 * from, sorted + 4 * from, count, CODE_SHIFT, add);
    }
  }

  /** For postings in order of position, whose last lemma is `value >>> shift`. */
  writeCell(
    table: TableWriter,
    cell: number,
    positions: Address,
    values: Address,
    count: number,
    shift: number,
    add: Add,
  ): void {
    const { counters, ends, byLemma } = this;
    const sorted = byLemma[0].reserve(count);
    const codes = byLemma[1].reserve(count);
    const keys = kernels.sortPostings(positions, values, count, shift, counters.address, sorted, codes, ends.address);
    for (let key = 0, from = 0; key < keys; from = ends.at(key++)) {
      const postings = ends.at(key) - from;
      packPostings(table.list, this.format, sorted + 4 * from, codes + 4 * from, postings);
      add(cell, byLemma[1].at(from) >>> shift, postings);
    }
  }
}
