/**
 * The forward index, which is the section `forms`: the code of the spelling at each position.
 *
 *     page:u24 → code:varint{1024}       the last page is shorter
 *
 * Codes are those of `dictionary.ts`. Code 0 stands between documents, and for a word too long to search.
 */

import type { Address } from '../simd/build-kernels.js';
import { allocate, heap } from '../simd/heap.js';
import { kernels } from '../simd/kernels.js';
import { stage } from './decoder.js';
import type { StoredList } from './postings.js';
import { addToSection, pageSuffix } from './sections.js';
import type { TableWriter } from './table.js';

export const FORWARD_SHIFT = 10;
export const FORWARD_PAGE = 1 << FORWARD_SHIFT;

const staged = allocate(5 * FORWARD_PAGE);

/** Takes the codes of a segment's positions in order. */
export class ForwardWriter {
  private readonly table: TableWriter;
  private page = 0;
  private positions = 0;

  constructor(table: TableWriter) {
    this.table = table;
  }

  /** The next positions have the codes `codes[numbers[i]]`. */
  add(numbers: Address, count: number, codes: Address): void {
    for (let from = 0; from < count; ) {
      const size = Math.min(count - from, FORWARD_PAGE - this.positions);
      this.table.list.append(heap.bytes, staged, staged + kernels.packCodes(numbers + 4 * from, size, codes, staged));
      from += size;
      this.positions += size;
      if (this.positions === FORWARD_PAGE) this.endPage();
    }
  }

  /** Call it once more after the last code. */
  endPage(): void {
    if (this.positions === 0) return;
    addToSection(this.table, 'forms', pageSuffix(this.page++), this.positions, this.positions);
    this.positions = 0;
  }
}

/** Writes a page's codes at an address in the kernels' memory, and returns how many there are. */
export function unpackPage({ bytes, start, end }: StoredList, address: number): number {
  stage(bytes, start, end, staged);
  return kernels.unpackPage(staged, end - start, address);
}
