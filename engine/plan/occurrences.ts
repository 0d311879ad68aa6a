/** Looks a query's words up in the segments' dictionaries. */

import { readLemmaCodes } from '../../common/format/dictionary.js';
import { DOCUMENTS_FILE } from '../../common/format/index-files.js';
import type { StoredList } from '../../common/format/postings.js';
import { guessOccurrences } from '../../common/legacy/segments.js';
import type { Fetcher, Lookup } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import { readSpellings, type Spelling } from '../../common/read/terms.js';
import { expand, fits } from './expand.js';
import { comparable, type Spelt, type Word } from './words.js';

/** Of one word in one segment. */
export interface Occurrences {
  /** Deleted documents included. For a join, or in a segment without the section `lemmas`, it is a guess. */
  count: number;
  /** The same for each of its terms that is a lemma. */
  counts: number[];
  /** Under which the forward index has it, if those are known. */
  codes: number[] | undefined;
  /** Of a wildcard: the forms that fit, and all their positions once those have been read. */
  forms: string[] | undefined;
  list: StoredList | undefined;
}

function addSpellings(found: Occurrences, spellings: Spelling[]): void {
  for (const { code, count } of spellings) {
    found.codes?.push(code);
    found.count += count;
  }
}

async function readSpelt(spelt: Spelt[], segment: SegmentReader, fetcher: Fetcher): Promise<number[]> {
  const codes: number[] = [];
  for (const each of spelt) {
    for (const { spelling, code } of await readSpellings(each.form, segment, fetcher))
      if (fits(each.spelling, comparable(spelling, each))) codes.push(code);
  }
  return codes;
}

/** What the section `lemmas` does not say of a word. */
async function readRest(
  { terms, wildcard, spelt }: Word,
  found: Occurrences,
  segment: SegmentReader,
  fetcher: Fetcher,
): Promise<void> {
  for (const { kind, text } of terms)
    if (kind === 'form' && found.codes) addSpellings(found, await readSpellings(text.slice(1), segment, fetcher));
  if (wildcard) {
    const dictionary = await segment.readDictionary(fetcher);
    const { forms, count } = await expand(wildcard.form, dictionary, fetcher.budget);
    Object.assign(found, {
      count,
      codes: dictionary.codesOf(forms),
      forms: forms.map((form) => dictionary.form(form)),
    });
  }
  if (spelt)
    found.codes = await readSpelt(found.forms?.map((form) => ({ ...spelt[0], form })) ?? spelt, segment, fetcher);
}

/** One call's lookups. Planning makes them, and a scan on the same thread finds them here. */
export class OccurrenceReader {
  private readonly fetcher: Fetcher;
  private readonly known: { words: Word[]; segment: SegmentReader; found: Occurrences[] }[] = [];

  constructor(fetcher: Fetcher) {
    this.fetcher = fetcher;
  }

  /** By word, if they have been read. */
  get(words: Word[], segment: SegmentReader): Occurrences[] | undefined {
    const { known } = this;
    for (let i = 0; i < known.length; i++)
      if (known[i].segment === segment && known[i].words === words) return known[i].found;
    return undefined;
  }

  /** Makes `get` have them. All the lemmas take one round trip, and it returns a promise only if it has to wait. */
  read(words: Word[], segments: SegmentReader[]): Promise<void> | undefined {
    const { fetcher } = this;
    const lookups: (Lookup | undefined)[] = [];
    let isRestNeeded = false;
    for (let place = 0; place < segments.length; place++) {
      const { parts, hasLemmas } = segments[place];
      for (let word = 0; word < words.length; word++) {
        const { terms, exact, wildcard, spelt } = words[word];
        isRestNeeded ||= exact || wildcard !== undefined || spelt !== undefined;
        for (let i = 0; i < terms.length; i++) {
          const isListed = hasLemmas && terms[i].kind === 'lemma';
          lookups.push(isListed ? fetcher.want(parts[DOCUMENTS_FILE], terms[i].entry) : undefined);
        }
      }
    }
    if (isRestNeeded || fetcher.isDue) return this.finish(words, segments, lookups);
    this.take(words, segments, lookups);
    return undefined;
  }

  private async finish(words: Word[], segments: SegmentReader[], lookups: (Lookup | undefined)[]): Promise<void> {
    await this.fetcher.fetch();
    this.take(words, segments, lookups);
    for (const segment of segments) {
      const found = this.get(words, segment) as Occurrences[];
      for (const [i, word] of words.entries()) await readRest(word, found[i], segment, this.fetcher);
    }
  }

  private take(words: Word[], segments: SegmentReader[], lookups: (Lookup | undefined)[]): void {
    for (let place = 0, next = 0; place < segments.length; place++) {
      const segment = segments[place];
      const found: Occurrences[] = [];
      for (let word = 0; word < words.length; word++) {
        const { terms } = words[word];
        const own: Occurrences = { count: 0, counts: [], codes: [], forms: undefined, list: undefined };
        for (let i = 0; i < terms.length; i++) {
          const list = lookups[next++]?.list;
          const isKnown = segment.hasLemmas && terms[i].kind !== 'join';
          own.counts.push(isKnown ? (list?.count ?? 0) : guessOccurrences(segment.info.positions, terms[i].flNumber));
          own.count += own.counts[i];
          if (!isKnown) own.codes = undefined;
          if (list && own.codes) readLemmaCodes(list, own.codes);
        }
        found.push(own);
      }
      this.known.push({ words, segment, found });
    }
  }
}
