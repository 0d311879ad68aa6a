/** Reads the sections `dictionary` and `forms`. */
import { AFTER_FORM, decodeReading, PAGE_POSITIONS, readDictionaryValue, readForms } from '../format/forms.js';
import { DOCUMENTS_FILE } from '../format/index-files.js';
import { keyString, textOf, utf8 } from '../format/keys.js';
import { pageSuffix, sectionKey } from '../format/sections.js';
import { bytesOf } from '../format/table.js';
import type { Reading } from '../text/reading.js';
import type { Fetcher, Lookup } from './fetcher.js';
import { readShortRange } from './key-ranges.js';
import type { SegmentReader } from './segment.js';

/** A reader that needs pages this close together is given more than it asked for. */
const NEAR_PAGES = 8;
const PAGES_AHEAD = 64;
const UNITS_PER_PAGE = 500;
const PAGE_SHIFT = Math.log2(PAGE_POSITIONS) | 0;
const LARGE = 65_536 - PAGE_POSITIONS;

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

/** Where a page is unpacked. */
const CODES = new Int32Array(PAGE_POSITIONS);

/** Two bytes a position. A code too large for them follows the page in two halves, and its position says where. */
function unpack(page: Uint8Array): Uint16Array {
  const count = readForms(page, CODES);
  let large = 0;
  for (let i = 0; i < count; i++) if (CODES[i] >= LARGE) large++;
  const packed = new Uint16Array(PAGE_POSITIONS + 2 * large);
  for (let i = 0, next = 0; i < count; i++) {
    packed[i] = CODES[i] < LARGE ? CODES[i] : LARGE + next;
    if (CODES[i] < LARGE) continue;
    packed[PAGE_POSITIONS + 2 * next] = CODES[i];
    packed[PAGE_POSITIONS + 2 * next++ + 1] = CODES[i] >> 16;
  }
  return packed;
}

/** The code at any position of a segment. */
export class FormsReader {
  private readonly segment: SegmentReader;
  private readonly fetcher: Fetcher;
  private readonly pages: number;
  /** These stay, whatever the cache drops. */
  private readonly held = new Map<number, Uint16Array>();
  private readonly wanted = new Map<number, Lookup>();
  private page = -1;
  private codes: Uint16Array = new Uint16Array(0);
  private lastHeld = -1;
  private lastMissed = Number.NEGATIVE_INFINITY;

  constructor(segment: SegmentReader, fetcher: Fetcher) {
    this.segment = segment;
    this.fetcher = fetcher;
    this.pages = Math.ceil(segment.info.positions / PAGE_POSITIONS);
  }

  /** -1 if it has to be fetched, which the fetcher has then been told of. */
  at(position: number): number {
    if (position >> PAGE_SHIFT !== this.page && !this.turnTo(position >> PAGE_SHIFT)) return -1;
    const { codes } = this;
    const code = codes[position & (PAGE_POSITIONS - 1)];
    if (code < LARGE) return code;
    const at = PAGE_POSITIONS + 2 * (code - LARGE);
    return codes[at] | (codes[at + 1] << 16);
  }

  /** After `fetch`, and until `release`, `at` has the positions from `from` to `to`. No later call has a smaller `from`. */
  hold(from: number, to: number): void {
    const last = Math.min(to >> PAGE_SHIFT, this.pages - 1);
    for (let page = Math.max(from >> PAGE_SHIFT, this.lastHeld + 1); page <= last; this.lastHeld = page++) {
      const codes = this.segment.formPages.get(page);
      if (codes) this.held.set(page, codes);
      else this.want(page);
    }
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
    this.lastHeld = -1;
  }

  private turnTo(page: number): boolean {
    const codes = this.held.get(page) ?? this.segment.formPages.get(page) ?? this.load(page);
    if (!codes) return false;
    this.page = page;
    this.codes = codes;
    return true;
  }

  private load(page: number): Uint16Array | undefined {
    const lookup = this.want(page);
    for (const pages of [this.held, this.wanted]) for (const old of pages.keys()) if (old < page - 2) pages.delete(old);
    // With nothing left to fetch, the page is here or missing.
    if ((lookup.list && (!lookup.ranged || lookup.ranged.isWhole)) || !this.fetcher.isDue)
      return this.keep(page, lookup);
    const last = page - this.lastMissed <= NEAR_PAGES ? Math.min(page + PAGES_AHEAD, this.pages - 1) : page;
    for (let next = page + 1; next <= last; next++) this.want(next);
    this.lastMissed = last;
    return undefined;
  }

  private keep(page: number, lookup: Lookup): Uint16Array {
    const codes = unpack(lookup.required());
    this.segment.formPages.set(page, codes, codes.byteLength);
    this.held.set(page, codes);
    this.wanted.delete(page);
    this.fetcher.budget.spend(UNITS_PER_PAGE);
    return codes;
  }

  private want(page: number): Lookup {
    const { segment, fetcher, wanted } = this;
    const lookup =
      wanted.get(page) ?? fetcher.want(segment.parts[DOCUMENTS_FILE], sectionKey('forms', pageSuffix(page)));
    wanted.set(page, lookup);
    return lookup;
  }
}
