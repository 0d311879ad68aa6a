/** Keeps the first lines of a concordance that is sorted, or those of a sample. */
import { crc32 } from 'node:zlib';
import type { DocumentStarts } from '../../common/format/starts.js';
import type { Dictionary } from '../../common/read/dictionary.js';
import { readColumns } from '../../common/read/documents.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Segments, Slice } from '../../common/read/snapshot.js';
import { readClasses } from '../filter/classes.js';
import { Best, compareKeys, type Key } from './best.js';
import { type Collector, mergeSorted, type SliceCollector } from './collector.js';
import { HeldMatches } from './held.js';
import { hashOf } from './key-table.js';
import type { Match } from './matches.js';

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

class SliceLines implements SliceCollector<Line[]> {
  private readonly place: number;
  private readonly segment: SegmentReader;
  private readonly ordering: Ordering;
  private readonly fetcher: Fetcher;
  private readonly held: HeldMatches;
  private readonly best: Best<Line>;
  private run = 0;

  constructor(place: number, segment: SegmentReader, starts: DocumentStarts, ordering: Ordering, fetcher: Fetcher) {
    this.place = place;
    this.segment = segment;
    this.ordering = ordering;
    this.fetcher = fetcher;
    this.held = new HeldMatches(segment, starts, fetcher);
    this.best = new Best(ordering.limit, compareLines);
  }

  collect(ordinal: number, positions: number[]): boolean {
    return this.held.add(ordinal, positions, positions);
  }

  async drain(isLast: boolean): Promise<Line[]> {
    if (this.held.count > 0) await this.offer();
    this.held.clear();
    return isLast ? this.best.sorted() : [];
  }

  private async offer(): Promise<void> {
    const { held, segment, fetcher, best } = this;
    const { words, field, seed, after } = this.ordering;
    const draws = seed === undefined ? undefined : await this.draw(seed);
    const classes = field === undefined ? undefined : await readClasses([{ name: field }], segment, fetcher);
    const dictionary = words && (await segment.readDictionary(fetcher));
    if (words) await held.readForms(words === 'left' ? SORTED_WORDS : 0, words === 'right' ? SORTED_WORDS : 0);
    const [firstWord] = words && after ? String(after.key).split(' ') : [];
    const least = dictionary && firstWord ? dictionary.firstFrom(firstWord) : -1;
    for (let i = 0; i < held.count; i++) {
      const [draw, lead] = [draws?.[i] ?? 0, dictionary ? this.formAt(i, 0, dictionary) : 0];
      if (lead < least || (best.worst && (draw - best.worst.draw || lead - best.worst.lead) > 0)) continue;
      const ordinal = held.ordinals[i];
      const key = dictionary
        ? this.wordsOf(i, dictionary)
        : (classes?.keysOf(classes.ofDocument[ordinal])[0][0] ?? null);
      const line = {
        segment: this.place,
        ordinal,
        positions: held.extrasOf(i),
        draw,
        key,
        lead,
        run: this.runOf(ordinal),
      };
      if (!after || compareLines(line, after) > 0) best.offer(line);
      if (fetcher.budget.spend(UNITS_PER_LINE)) await fetcher.budget.renew();
    }
  }

  private async draw(seed: number): Promise<number[]> {
    const { segment, held } = this;
    const ordinals = held.ordinals.slice(0, held.count);
    const distinct = [...new Set(ordinals)];
    const { id } = await readColumns(
      distinct.map((ordinal) => ({ segment, ordinal })),
      ['id'],
      this.fetcher,
    );
    const hashes = new Map(distinct.map((ordinal, i) => [ordinal, crc32(id[i])]));
    // The zeros stir the position as well as the rest.
    const key = Int32Array.of(seed, 0, 0, 0, 0);
    return ordinals.map((ordinal, i) => {
      key[1] = hashes.get(ordinal) as number;
      key[2] = held.firsts[i] - held.starts.first(ordinal);
      return hashOf(key, key.length);
    });
  }

  /** A match's `n`th word in the order of sorting, or -1 where it has no more. */
  private formAt(i: number, n: number, { formOfCode }: Dictionary): number {
    const { firsts, lasts, ordinals, starts, forms } = this.held;
    const { words } = this.ordering;
    const at = words === 'left' ? firsts[i] - 1 - n : words === 'right' ? lasts[i] + 1 + n : firsts[i] + n;
    const isWord =
      words === 'match'
        ? at <= lasts[i]
        : n < SORTED_WORDS && at >= starts.first(ordinals[i]) && at <= starts.last(ordinals[i]);
    return isWord ? formOfCode[forms.at(at)] : -1;
  }

  private wordsOf(i: number, dictionary: Dictionary): string {
    const words: string[] = [];
    for (let form = this.formAt(i, 0, dictionary); form >= 0; form = this.formAt(i, words.length, dictionary))
      words.push(dictionary.form(form));
    words.push('');
    return words.join(' ');
  }

  private runOf(ordinal: number): number {
    const { runs } = this.ordering;
    while (runs[this.run].segment !== this.place || runs[this.run].to <= ordinal) this.run++;
    return this.run;
  }
}

export function linesCollector(ordering: Ordering, { segments }: Segments, fetcher: Fetcher): Collector<Line[]> {
  return {
    needs: 'every',
    empty: () => [],
    merge: (a, b) => mergeSorted(a, b, compareLines, ordering.limit),
    open: (place, starts) => new SliceLines(place, segments[place], starts, ordering, fetcher),
  };
}
