/** Turns the words of queries into the index's terms. */

import { LRUCache } from 'lru-cache';
import { throwIfAborted } from '../../common/api/errors.js';
import type { IndexSettings, LemmaClass } from '../../common/api/types.js';
import { fileOfTerm } from '../../common/format/index-files.js';
import { formTerm, joinTerm, listedTerm, ordinaryTermOfBytes, POSITIONAL, utf8 } from '../../common/format/keys.js';
import { sectionKey } from '../../common/format/sections.js';
import { hasForwardIndex } from '../../common/legacy/segments.js';
import { type Layout, stopLemmaCount } from '../../common/manifest/manifest.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import { readShortRange } from '../../common/read/key-ranges.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Snapshot } from '../../common/read/snapshot.js';
import { readSpellings } from '../../common/read/terms.js';
import type { Threads } from '../../common/runtime/threads.js';
import { Analyser, type Asked, type LemmaTasks } from '../../common/text/analyser.js';
import type { Reading } from '../../common/text/reading.js';
import { withoutCase } from '../../common/text/words.js';
import { fits } from './expand.js';

/** Stands in for the FL-number of a term that is not on the list. */
export const UNLISTED = 2 ** 20;
const REMEMBERED_WORDS = 20_000;

export interface Term {
  kind: 'lemma' | 'form' | 'join';
  /** As `explain` shows it. */
  text: string;
  /** Of a lemma: its key in the section `lemmas`. */
  entry: string;
  /** How keys spell it, and the file that has its lists. */
  key: string;
  file: number;
  flNumber: number;
  class: LemmaClass;
  /** The positions that it takes. */
  length: number;
}

function termOf(kind: Term['kind'], text: string, bytes: string, key: string): Term {
  const entry = sectionKey('lemmas', bytes);
  return { kind, text, entry, key, file: fileOfTerm(key), flNumber: UNLISTED, class: 'ordinary', length: 1 };
}

export class Lexicon {
  readonly layout: Pick<Layout, 'settings' | 'flList' | 'analyser'>;
  readonly settings: IndexSettings;
  readonly analyser: Analyser;
  private readonly stopLemmas: number;
  /** Those of the FL-list's lemmas that queries have had. */
  private readonly listed: (Term | undefined)[];
  private readonly flNumbers: Map<string, number>;
  private readonly threads: Threads<LemmaTasks>;
  /** By spelling. */
  private readings: LRUCache<string, Reading> | undefined;
  /** By segment and lemma; and by lemma, for the last snapshot. */
  private joinLengths: LRUCache<string, number[]> | undefined;
  private joins: { snapshot: Snapshot; byLemma: Map<string, Term[]> } | undefined;

  constructor(layout: Lexicon['layout'], threads: Threads<LemmaTasks>) {
    this.layout = layout;
    this.settings = layout.settings;
    this.analyser = new Analyser(layout.analyser);
    this.stopLemmas = stopLemmaCount(layout);
    this.flNumbers = new Map(layout.flList.map((lemma, flNumber) => [lemma, flNumber]));
    this.listed = layout.flList.map(() => undefined);
    this.threads = threads;
  }

  lemma(text: string): Term {
    const flNumber = this.flNumbers.get(text);
    if (flNumber === undefined) {
      const bytes = utf8(text);
      return termOf('lemma', text, bytes, ordinaryTermOfBytes(bytes));
    }
    let term = this.listed[flNumber];
    if (!term) {
      term = this.listed[flNumber] = termOf('lemma', text, utf8(text), listedTerm(flNumber));
      term.flNumber = flNumber;
      term.class = flNumber < this.stopLemmas ? 'stop' : 'frequent';
    }
    return term;
  }

  /** The terms of the FL-list's lemmas that fit a wildcard. */
  listedTerms(wildcard: string): Record<string, string> {
    const longest = wildcard.split(/[*?]/).reduce((a, b) => (b.length > a.length ? b : a));
    const fitting = this.layout.flList.filter((lemma) => lemma.includes(longest) && fits(wildcard, lemma));
    return Object.fromEntries(fitting.map((lemma) => [lemma, this.lemma(lemma).key]));
  }

  exactForm(form: string): Term {
    return termOf('form', `=${form}`, '', formTerm(form));
  }

  join(lemma: string, length: number): Term {
    const text = length > 1 ? `${lemma} in ${length} words` : lemma;
    return { ...termOf('join', text, '', joinTerm(this.lemma(lemma).key, length)), length };
  }

  /** What `readJoins` gave. */
  knownJoins(lemma: string, snapshot: Snapshot): Term[] | undefined {
    return this.joins?.snapshot === snapshot ? this.joins.byLemma.get(lemma) : undefined;
  }

  /** The ways in which the text spells this lemma, other than as one word. */
  async readJoins(lemma: string, snapshot: Snapshot, fetcher: Fetcher): Promise<Term[]> {
    this.joinLengths ??= new LRUCache({ max: 10 * REMEMBERED_WORDS });
    const all = new Set<number>();
    for (const { info, parts } of snapshot.segments) {
      let lengths = this.joinLengths.get(info.id + lemma);
      if (!lengths) {
        const term = this.lemma(lemma);
        const entries = await readShortRange(parts[term.file], POSITIONAL + joinTerm(term.key), fetcher, [term]);
        lengths = entries.map(([length]) => Number(length));
        this.joinLengths.set(info.id + lemma, lengths);
      }
      for (const length of lengths) all.add(length);
    }
    const joins = Array.from(all, (length) => this.join(lemma, length));
    if (this.joins?.snapshot !== snapshot || this.joins.byLemma.size > REMEMBERED_WORDS)
      this.joins = { snapshot, byLemma: new Map() };
    this.joins.byLemma.set(lemma, joins);
    return joins;
  }

  /**
   * The reading of each word, by its `accented`. Loading a lemmatiser takes longer than the rest of a one-off search, and
   * cannot be stopped, so a query never does it. It asks the segments' dictionaries, and a thread about the words that the
   * text lacks.
   */
  async read(words: Asked[], segments: SegmentReader[], fetcher: Fetcher): Promise<Map<string, Reading>> {
    const { analyser } = this;
    this.readings ??= new LRUCache({ max: REMEMBERED_WORDS });
    const found = new Map<string, Reading>();
    const rest: Asked[] = [];
    for (const word of words) {
      const reading =
        this.readings.get(word.accented) ??
        (analyser.mustLoadFor(word.form) ? await lookUp(word, segments, fetcher) : (await analyser.read([word]))[0]);
      if (!reading) rest.push(word);
      else found.set(word.accented, reading);
    }
    if (rest.length > 0) {
      const task = this.threads.run('readWords', { analyser: analyser.name, asked: rest }, Number.POSITIVE_INFINITY);
      for (const [i, reading] of (await fetcher.budget.waitFor(task)).entries()) found.set(rest[i].accented, reading);
    }
    for (const [accented, reading] of found) this.readings.set(accented, reading);
    return found;
  }
}

/** The largest segment has nearly every word that is asked for. */
async function lookUp(
  { form, accented }: Asked,
  segments: SegmentReader[],
  fetcher: Fetcher,
): Promise<Reading | undefined> {
  for (const segment of segments.toSorted((a, b) => b.live.words - a.live.words)) {
    if (!hasForwardIndex(segment.info)) continue;
    // A dictionary that cannot be read only makes the query slower.
    const spellings = await readSpellings(form, segment, fetcher).catch(() => throwIfAborted(fetcher.budget.signal));
    const same = spellings?.find(({ spelling }) => withoutCase(spelling) === accented);
    if (same) return same.reading;
  }
  return undefined;
}
