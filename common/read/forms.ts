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

/** The code at any position of a segment. It holds two pages, so a stretch across their edge is decoded once. */
export class FormsReader {
  private readonly segment: SegmentReader;
  private readonly fetcher: Fetcher;
  private readonly held = [-1, -1];
  private readonly codes = [new Int32Array(PAGE_POSITIONS), new Int32Array(PAGE_POSITIONS)];
  private readonly wanted = new Map<number, Lookup>();
  private lastMissed = Number.NEGATIVE_INFINITY;

  constructor(segment: SegmentReader, fetcher: Fetcher) {
    this.segment = segment;
    this.fetcher = fetcher;
  }

  /** -1 if it has to be fetched, which the fetcher has then been told of. */
  at(position: number): number {
    const page = Math.floor(position / PAGE_POSITIONS);
    return this.held[page & 1] === page || this.load(page) ? this.codes[page & 1][position % PAGE_POSITIONS] : -1;
  }

  private load(page: number): boolean {
    const lookup = this.wanted.get(page) ?? this.want(page);
    if (lookup.list && (!lookup.ranged || lookup.ranged.isWhole)) {
      readForms(bytesOf(lookup.list), this.codes[page & 1]);
      this.held[page & 1] = page;
      this.fetcher.budget.spend(UNITS_PER_PAGE);
      return true;
    }
    // With nothing left to fetch, the page is missing, and this says so.
    if (!this.fetcher.isDue) lookup.required();
    const pages = Math.ceil(this.segment.info.positions / PAGE_POSITIONS);
    const last = page - this.lastMissed <= NEAR_PAGES ? Math.min(page + PAGES_AHEAD, pages - 1) : page;
    for (const old of this.wanted.keys()) if (old < page - 2) this.wanted.delete(old);
    this.wanted.set(page, lookup);
    for (let next = page + 1; next <= last; next++) if (!this.wanted.has(next)) this.wanted.set(next, this.want(next));
    this.lastMissed = last;
    return false;
  }

  private want(page: number): Lookup {
    return this.fetcher.want(this.segment.parts[DOCUMENTS_FILE], sectionKey('forms', pageSuffix(page)));
  }
}
