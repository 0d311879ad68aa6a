/** Counts the words in a window on each side of every match. */
import type { DocumentStarts } from '../../common/format/starts.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import type { SegmentReader } from '../../common/read/segment.js';
import type { Segments } from '../../common/read/snapshot.js';
import type { Units } from '../../common/read/units.js';
import type { Scope } from '../query/syntax.js';
import type { Collector, SliceCollector } from './collector.js';
import { HeldMatches } from './held.js';
import { Tally } from './tally.js';

export interface Windows {
  left: number;
  right: number;
  scope?: Scope;
}

/** Of one slice. */
export interface Neighbours {
  segment: number;
  matches: number;
  /** Of spellings. */
  codes: number[];
  counts: number[];
}

class SliceNeighbours implements SliceCollector<Neighbours[]> {
  private readonly place: number;
  private readonly segment: SegmentReader;
  private readonly windows: Windows;
  private readonly fetcher: Fetcher;
  private readonly held: HeldMatches;
  private tally: Tally | undefined;
  private matches = 0;

  constructor(place: number, segment: SegmentReader, starts: DocumentStarts, windows: Windows, fetcher: Fetcher) {
    this.place = place;
    this.segment = segment;
    this.windows = windows;
    this.fetcher = fetcher;
    this.held = new HeldMatches(segment, starts, fetcher);
  }

  collect(ordinal: number, positions: number[]): boolean {
    return this.held.add(ordinal, positions);
  }

  async drain(isLast: boolean): Promise<Neighbours[]> {
    const { held, segment, fetcher } = this;
    const { left, right, scope } = this.windows;
    if (held.count > 0) {
      this.tally ??= new Tally((await segment.readDictionary(fetcher)).formOfCode.length);
      const units = scope && (await segment.readUnits(scope, fetcher));
      await held.readForms(left, right);
      this.count(this.tally, units);
      this.matches += held.count;
      fetcher.budget.spend(held.count * (left + right));
      held.clear();
    }
    const { tally } = this;
    if (!isLast || !tally) return [];
    return [{ segment: this.place, matches: this.matches, codes: tally.numbers, counts: tally.finish() }];
  }

  private count({ counts, numbers }: Tally, units: Units | undefined): void {
    const { count, ordinals, firsts, lasts, starts, forms } = this.held;
    const { left, right } = this.windows;
    for (let i = 0; i < count; i++) {
      const from = Math.max(firsts[i] - left, units ? units.first(firsts[i]) : starts.first(ordinals[i]));
      const to = Math.min(lasts[i] + right, units ? units.last(lasts[i]) : starts.last(ordinals[i]));
      forms.count(from, firsts[i] - 1, counts, numbers);
      forms.count(lasts[i] + 1, to, counts, numbers);
    }
  }
}

export function neighboursCollector(
  windows: Windows,
  { segments }: Segments,
  fetcher: Fetcher,
): Collector<Neighbours[]> {
  return {
    needs: 'every',
    empty: () => [],
    merge: (a, b) => a.concat(b),
    open: (place, starts) => new SliceNeighbours(place, segments[place], starts, windows, fetcher),
  };
}
