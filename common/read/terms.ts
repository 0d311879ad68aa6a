/** Finds the codes under which a segment's forward index has a lemma or a form, and the spelling of a code. */

import {
  AFTER_FORM,
  decodeReading,
  readDictionaryValue,
  readSpellingPage,
  SPELLING_PAGE,
  SPELLING_SHIFT,
} from '../format/dictionary.js';
import { DOCUMENTS_FILE } from '../format/index-files.js';
import { keyString, textOf, utf8 } from '../format/keys.js';
import { pageSuffix, sectionKey } from '../format/sections.js';
import { bytesOf } from '../format/table.js';
import type { Reading } from '../text/reading.js';
import type { Fetcher, Lookup } from './fetcher.js';
import { readShortRange } from './key-ranges.js';
import type { SegmentReader } from './segment.js';

export interface Spelling {
  spelling: string;
  code: number;
  count: number;
  reading: Reading;
}

/** The spellings that a form has in a segment. */
export async function readSpellings(form: string, { parts }: SegmentReader, fetcher: Fetcher): Promise<Spelling[]> {
  const prefix = sectionKey('dictionary', utf8(form) + AFTER_FORM);
  return (await readShortRange(parts[DOCUMENTS_FILE], prefix, fetcher)).map(([spelling, list]) => {
    const { code, reading } = readDictionaryValue(bytesOf(list));
    return {
      spelling: textOf(spelling) || form,
      code,
      count: list.count,
      reading: decodeReading(form, textOf(keyString(reading))),
    };
  });
}

/** The spellings of codes, in a segment that has the section. */
export class SpellingReader {
  private readonly segment: SegmentReader;
  private readonly fetcher: Fetcher;
  /** By page. These stay, whatever the cache drops. */
  private wanted: Map<number, Lookup | string[]> | undefined;

  constructor(segment: SegmentReader, fetcher: Fetcher) {
    this.segment = segment;
    this.fetcher = fetcher;
  }

  /** Undefined if it has to be fetched, which the fetcher has then been told of. */
  of(code: number): string | undefined {
    const page = code >> SPELLING_SHIFT;
    return (this.segment.spellings.get(page) ?? this.load(page))?.[code & (SPELLING_PAGE - 1)];
  }

  private load(page: number): string[] | undefined {
    const { segment } = this;
    this.wanted ??= new Map();
    const known =
      this.wanted.get(page) ??
      this.fetcher.wantOnce(segment.parts[DOCUMENTS_FILE], sectionKey('spellings', pageSuffix(page)));
    this.wanted.set(page, known);
    if (Array.isArray(known)) return known;
    if (known.isPending) return undefined;
    const bytes = bytesOf(known.required());
    const spellings = readSpellingPage(bytes);
    segment.spellings.set(page, spellings, bytes.length + 32 * spellings.length);
    this.wanted.set(page, spellings);
    this.fetcher.budget.spend(4 * spellings.length);
    return spellings;
  }
}
