import { PAGE_POSITIONS, readForms } from '../format/forms.js';

export const BOOK_SHIFT = 15;
export const BOOK_POSITIONS = 2 ** BOOK_SHIFT;
/** Codes from here on are rare, and are kept apart. */
const LARGE = 2 ** 16 - BOOK_POSITIONS;
/** Where a page is unpacked. */
const CODES = new Int32Array(PAGE_POSITIONS);

/**
 * 32 pages of the section `forms`, unpacked as they are needed, at two bytes a position. Counting is bound by the wait
 * for memory, so a code must be one load away.
 */
export class FormBook {
  static readonly BYTES = 2.25 * BOOK_POSITIONS;
  private readonly codes = new Uint16Array(BOOK_POSITIONS);
  private readonly large: number[] = [];
  /** A bit for each page. */
  private pages = 0;

  /** Pages and positions are numbered as in the segment. */
  has(page: number): boolean {
    return ((this.pages >> page) & 1) === 1;
  }

  add(page: number, stored: Uint8Array): void {
    if (this.has(page)) return;
    const first = (page * PAGE_POSITIONS) % BOOK_POSITIONS;
    for (let i = 0, count = readForms(stored, CODES); i < count; i++) {
      this.codes[first + i] = CODES[i] < LARGE ? CODES[i] : LARGE + this.large.push(CODES[i]) - 1;
    }
    this.pages |= 1 << page;
  }

  /** Brings a position into the processor's cache. */
  touch(position: number): void {
    CODES[0] = this.codes[position & (BOOK_POSITIONS - 1)];
  }

  at(position: number): number {
    const code = this.codes[position & (BOOK_POSITIONS - 1)];
    return code < LARGE ? code : this.large[code - LARGE];
  }
}
