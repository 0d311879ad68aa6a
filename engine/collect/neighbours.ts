/** Counts the words in a window on each side of every match. */

import { intsToText } from '../../common/format/bytes.js';
import type { Fetcher } from '../../common/read/fetcher.js';
import { ForwardReader } from '../../common/read/forward.js';
import type { Units } from '../../common/read/units.js';
import type { Ints } from '../../common/simd/heap.js';
import { kernels } from '../../common/simd/kernels.js';
import type { Scope } from '../syntax/syntax.js';
import type { Matches } from '../verify/matches.js';
import type { Collector, OpenSlice } from './collector.js';

export interface Windows {
  left: number;
  right: number;
  scope?: Scope;
}

/** Of one slice. */
export interface Neighbours {
  segment: number;
  matches: number;
  /** Each code that is there and its count, as `intsToText` gives them. */
  counts: string;
}

export class NeighbourCounter implements Collector<Neighbours[]> {
  readonly needs = 'every';
  private readonly windows: Windows;
  private readonly fetcher: Fetcher;
  private readonly found: Neighbours[] = [];
  private slice!: OpenSlice & { forward: ForwardReader; units: Units | undefined; ranges: Ints; counts: Ints };
  private matches = 0;

  constructor(windows: Windows, fetcher: Fetcher) {
    this.windows = windows;
    this.fetcher = fetcher;
  }

  async enter(slice: OpenSlice): Promise<void> {
    const { fetcher } = this;
    const { segment, arena } = slice;
    const { scope } = this.windows;
    const codes = (await segment.readDictionary(fetcher)).formOfCode.length;
    const units = scope && (await segment.readUnits(scope, fetcher));
    const counts = arena.ints();
    counts.reserve(codes);
    // The kernel lists them four at a time.
    counts.length = (codes + 3) & -4;
    counts.view().fill(0);
    this.slice = { ...slice, forward: new ForwardReader(segment, fetcher, arena), units, ranges: arena.ints(), counts };
    this.matches = 0;
  }

  async add(matches: Matches): Promise<void> {
    const { left, right } = this.windows;
    const { documents, forward, units, ranges, counts } = this.slice;
    const { count } = matches;
    ranges.reserve(2 * count);
    for (let i = 0; i < count; i++) {
      ranges.set(2 * i, units ? units.first(matches.start(i)) : documents.first(matches.ordinal(i)));
      ranges.set(2 * i + 1, units ? units.last(matches.end(i)) : documents.last(matches.ordinal(i)));
    }
    while (!matches.areHeld(forward, left, right)) await this.fetcher.fetch();
    kernels.countAround(
      forward.address,
      matches.starts,
      matches.ends,
      ranges.address,
      count,
      left,
      right,
      counts.address,
    );
    this.matches += count;
    this.fetcher.budget.spend(count * (left + right));
  }

  leave(): void {
    const { place, counts, ranges } = this.slice;
    const room = 2 * Math.min(counts.length, this.matches * (this.windows.left + this.windows.right));
    ranges.length = kernels.listCounts(counts.address, counts.length, ranges.reserve(room));
    if (this.matches > 0) this.found.push({ segment: place, matches: this.matches, counts: intsToText(ranges.view()) });
  }

  finish(): Neighbours[] {
    return this.found;
  }
}
