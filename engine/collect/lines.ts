/** Keeps the first lines of a concordance that is sorted, or those of a sample. */

import { crc32 } from 'node:zlib';
import type { Dictionary } from '../../common/read/dictionary.js';
import { readColumns } from '../../common/read/documents.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import { ForwardReader } from '../../common/read/forward.js';
import type { Slice } from '../../common/read/snapshot.js';
import { type Classes, readClasses } from '../filter/classes.js';
import { compareKeys, type Key } from '../filter/order.js';
import type { Matches } from '../verify/matches.js';
import type { Collector, OpenSlice } from './collector.js';
import { hashOf } from './key-table.js';
import type { Match } from './matches.js';
import { TopK } from './top-k.js';

export const WORD_SORTS = ['left', 'match', 'right'] as const;
/** Of a line's context, this many words decide its place. */
const SORTED_WORDS = 8;
const UNITS_PER_LINE = 100;

export interface Line extends Match {
  /** For a sample, a random number that depends only on the seed, the document's id and the position. Otherwise 0. */
  draw: number;
  key: Key;
  /** The number of its first word in the segment's dictionary, which rules most lines out at a glance. */
  lead: number;
  /** Its document's place among `runs`. */
  run: number;
}

export interface Ordering {
  limit: number;
  words?: (typeof WORD_SORTS)[number];
  field?: string;
  seed?: number;
  /** Only the lines that come after this one count. */
  after?: Line;
  /** The snapshot's slices in order. */
  runs: Slice[];
}

export function compareLines(a: Line, b: Line): number {
  return (
    a.draw - b.draw ||
    compareKeys(a.key, b.key) ||
    a.run - b.run ||
    a.ordinal - b.ordinal ||
    a.positions[0] - b.positions[0]
  );
}

export class LineSorter implements Collector<Line[]> {
  readonly needs = 'every';
  private readonly ordering: Ordering;
  private readonly fetcher: Fetcher;
  private readonly best: TopK<Line>;

  private slice!: OpenSlice;
  private classes: Classes | undefined;
  private words: { forward: ForwardReader; dictionary: Dictionary } | undefined;
  /** No line that comes after `after` has a lower `lead`. */
  private leastLead = -1;
  private run = 0;

  constructor(ordering: Ordering, fetcher: Fetcher) {
    this.ordering = ordering;
    this.fetcher = fetcher;
    this.best = new TopK(ordering.limit, compareLines);
  }

  async enter(slice: OpenSlice): Promise<void> {
    const { fetcher } = this;
    const { segment, arena } = slice;
    const { words, field, after } = this.ordering;
    this.slice = slice;
    this.run = 0;
    if (field !== undefined) this.classes = await readClasses([{ name: field }], segment, fetcher);
    if (!words) return;
    const dictionary = await segment.readDictionary(fetcher);
    const [firstWord] = after ? String(after.key).split(' ') : [];
    this.words = { forward: new ForwardReader(segment, fetcher, arena), dictionary };
    this.leastLead = firstWord ? dictionary.firstFrom(firstWord) : -1;
  }

  async add(matches: Matches): Promise<void> {
    const { fetcher, best, words, classes } = this;
    const { place, documents } = this.slice;
    const { words: side, seed, after } = this.ordering;
    const draws = seed === undefined ? undefined : await this.draw(seed, matches);
    const left = side === 'left' ? SORTED_WORDS : 0;
    const right = side === 'right' ? SORTED_WORDS : 0;
    const areHeld = (): boolean => !words || matches.areHeld(words.forward, left, right);
    while (!areHeld()) await fetcher.fetch();
    for (let i = 0; i < matches.count; i++) {
      const { worst } = best;
      const draw = draws?.[i] ?? 0;
      const lead = words ? this.formAt(matches, i, 0) : 0;
      if (
        lead < this.leastLead ||
        (worst && (draw - worst.draw || (worst.segment === place && lead - worst.lead) || 0) > 0)
      )
        continue;
      const ordinal = matches.ordinal(i);
      const key = words
        ? this.wordsOf(matches, i, words.dictionary)
        : (classes?.keysOf(classes.ofDocument[ordinal])[0][0] ?? null);
      const positions = matches.positionsOf(i, documents.first(ordinal));
      const line = { segment: place, ordinal, positions, draw, key, lead, run: this.runOf(ordinal) };
      if (!after || compareLines(line, after) > 0) best.offer(line);
      if (!fetcher.budget.spend(UNITS_PER_LINE)) continue;
      await fetcher.budget.renew();
      while (!areHeld()) await fetcher.fetch();
    }
  }

  finish(): Line[] {
    return this.best.sorted();
  }

  private async draw(seed: number, matches: Matches): Promise<number[]> {
    const { segment, documents } = this.slice;
    const all = Array.from({ length: matches.count }, (_, i) => matches.ordinal(i));
    const distinct = [...new Set(all)].map((ordinal) => ({ segment, ordinal }));
    const { id } = await readColumns(distinct, ['id'], this.fetcher);
    const hashes = new Map(distinct.map(({ ordinal }, i) => [ordinal, crc32(id[i])]));
    // The zeros stir the position as well as the rest.
    const key = Int32Array.of(seed, 0, 0, 0, 0);
    return all.map((ordinal, i) => {
      key[1] = hashes.get(ordinal) as number;
      key[2] = matches.start(i) - documents.first(ordinal);
      return hashOf(key, key.length);
    });
  }

  /** A match's `n`th word in the order of sorting, or -1 where it has no more. */
  private formAt(matches: Matches, i: number, n: number): number {
    const {
      words,
      slice: { documents },
    } = this;
    const side = this.ordering.words;
    const at =
      side === 'left' ? matches.start(i) - 1 - n : side === 'right' ? matches.end(i) + 1 + n : matches.start(i) + n;
    const isWord =
      side === 'match'
        ? at <= matches.end(i)
        : n < SORTED_WORDS && at >= documents.first(matches.ordinal(i)) && at <= documents.last(matches.ordinal(i));
    return words && isWord ? words.dictionary.formOfCode[words.forward.at(at)] : -1;
  }

  private wordsOf(matches: Matches, i: number, dictionary: Dictionary): string {
    let key = '';
    for (let n = 0, form = this.formAt(matches, i, 0); form >= 0; form = this.formAt(matches, i, ++n))
      key += `${dictionary.form(form)} `;
    return key;
  }

  private runOf(ordinal: number): number {
    const { runs } = this.ordering;
    while (runs[this.run].segment !== this.slice.place || runs[this.run].to <= ordinal) this.run++;
    return this.run;
  }
}
