/** Reads the sections `dictionary` and `forms`. */
import { AFTER_FORM, decodeReading, PAGE_POSITIONS, readDictionaryValue } from '../format/forms.js';
import { DOCUMENTS_FILE } from '../format/index-files.js';
import { keyString, textOf, utf8 } from '../format/keys.js';
import { pageSuffix, sectionKey } from '../format/sections.js';
import { bytesOf } from '../format/table.js';
import type { Reading } from '../text/reading.js';
import type { Fetcher, Lookup } from './fetcher.js';
import { BOOK_POSITIONS, BOOK_SHIFT, FormBook } from './form-book.js';
import { readShortRange } from './key-ranges.js';
import type { SegmentReader } from './segment.js';

/** A reader that needs pages this close together is given more than it asked for. */
const NEAR_PAGES = 8;
const PAGES_AHEAD = 64;
const UNITS_PER_PAGE = 500;
const PAGE_SHIFT = Math.log2(PAGE_POSITIONS) | 0;

export interface Spelling {
  spelling: string;
  code: number;
  reading: Reading;
}

/** The spellings that a form has in a segment. */
export async function readSpellings(form: string, { parts }: SegmentReader, fetcher: Fetcher): Promise<Spelling[]> {
  const entries = await readShortRange(
    parts[DOCUMENTS_FILE],
    sectionKey('dictionary', utf8(form) + AFTER_FORM),
    fetcher,
  );
  return entries.map(([spelling, list]) => {
    const { code, reading } = readDictionaryValue(bytesOf(list));
    return { spelling: textOf(spelling) || form, code, reading: decodeReading(form, textOf(keyString(reading))) };
  });
}

/** The code at any position of a segment. */
export class FormsReader {
  private readonly segment: SegmentReader;
  private readonly fetcher: Fetcher;
  private readonly pages: number;
  /** By number. These stay, whatever the cache drops. */
  private readonly held = new Map<number, FormBook>();
  private readonly wanted = new Map<number, Lookup>();
  private bookNumber = -1;
  private book!: FormBook;
  private lastMissed = Number.NEGATIVE_INFINITY;

  constructor(segment: SegmentReader, fetcher: Fetcher) {
    this.segment = segment;
    this.fetcher = fetcher;
    this.pages = Math.ceil(segment.info.positions / PAGE_POSITIONS);
  }

  /** -1 if it has to be fetched, which the fetcher has then been told of. */
  at(position: number): number {
    const book = this.bookAt(position);
    return book.has(position >> PAGE_SHIFT) || this.load(position >> PAGE_SHIFT) ? book.at(position) : -1;
  }

  /** Adds 1 to `counts` at the code of each held position from `from` to `to`, and lists in `fresh` those that had 0. */
  count(from: number, to: number, counts: Float64Array, fresh: number[]): void {
    for (let at = from; at <= to; ) {
      const book = this.bookAt(at);
      for (const last = Math.min(to, at | (BOOK_POSITIONS - 1)); at <= last; at++) {
        const code = book.at(at);
        if (counts[code]++ === 0) fresh.push(code);
      }
    }
  }

  /** After `fetch`, and until `release`, the positions from `from` to `to` need no other. */
  hold(from: number, to: number): void {
    const last = Math.min(to >> PAGE_SHIFT, this.pages - 1);
    for (let page = Math.max(0, from >> PAGE_SHIFT); page <= last; page++) {
      if (!this.bookAt(page << PAGE_SHIFT).has(page)) this.want(page);
    }
    // Here the loads of many matches overlap. Amid counting, each would be waited for.
    this.book.touch(to);
  }

  async fetch(): Promise<void> {
    const { fetcher } = this;
    await fetcher.fetch();
    for (const [page, lookup] of this.wanted) {
      this.keep(page, lookup);
      if (fetcher.budget.isSpent) await fetcher.budget.renew();
    }
  }

  release(): void {
    this.held.clear();
    this.bookNumber = -1;
  }

  private bookAt(position: number): FormBook {
    return position >> BOOK_SHIFT === this.bookNumber ? this.book : this.turnTo(position >> BOOK_SHIFT);
  }

  private turnTo(number: number): FormBook {
    const { formBooks } = this.segment;
    let book = this.held.get(number) ?? formBooks.get(number);
    if (!book) {
      book = new FormBook();
      formBooks.set(number, book, FormBook.BYTES);
    }
    this.held.set(number, book);
    this.bookNumber = number;
    this.book = book;
    return book;
  }

  private load(page: number): boolean {
    const lookup = this.want(page);
    for (const old of this.wanted.keys()) if (old < page - 2) this.wanted.delete(old);
    for (const old of this.held.keys()) if (old < this.bookNumber - 1) this.held.delete(old);
    // With nothing left to fetch, the page is here or missing.
    if ((lookup.list && (!lookup.ranged || lookup.ranged.isWhole)) || !this.fetcher.isDue) {
      this.keep(page, lookup);
      return true;
    }
    const last = page - this.lastMissed <= NEAR_PAGES ? Math.min(page + PAGES_AHEAD, this.pages - 1) : page;
    for (let next = page + 1; next <= last; next++) this.want(next);
    this.lastMissed = last;
    return false;
  }

  private keep(page: number, lookup: Lookup): void {
    this.bookAt(page << PAGE_SHIFT).add(page, lookup.required());
    this.wanted.delete(page);
    this.fetcher.budget.spend(UNITS_PER_PAGE);
  }

  private want(page: number): Lookup {
    const { segment, fetcher, wanted } = this;
    const lookup =
      wanted.get(page) ?? fetcher.want(segment.parts[DOCUMENTS_FILE], sectionKey('forms', pageSuffix(page)));
    wanted.set(page, lookup);
    return lookup;
  }
}
