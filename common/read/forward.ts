/** Reads the forward index: the code at any position of a segment. */

import { FORWARD_PAGE, FORWARD_SHIFT } from '../format/forward.js';
import { DOCUMENTS_FILE } from '../format/index-files.js';
import { pageSuffix, sectionKey } from '../format/sections.js';
import { type Arena, allocate, heap, Ints } from '../simd/heap.js';
import { kernels } from '../simd/kernels.js';
import type { Fetcher, Lookup } from './fetcher.js';
import { type ForwardRing, type RingPlace, ringOf } from './forward-ring.js';
import type { SegmentReader } from './segment.js';

const UNITS_PER_PAGE = 200;
/** The stretch that `holdRange` asks about, and the answer of `absentPages`. */
const RANGE = allocate(8);
const absent = new Ints();

export class ForwardReader {
  /** Describes the segment's place in the ring to the kernels. */
  readonly address: number;
  private readonly segment: SegmentReader;
  private readonly fetcher: Fetcher;
  private ring!: ForwardRing;
  private place!: RingPlace;
  /** By page. Other calls use the ring while this one waits, so what has come is kept here until it is needed. */
  private wanted: Map<number, Lookup> | undefined;

  constructor(segment: SegmentReader, fetcher: Fetcher, arena: Arena) {
    this.segment = segment;
    this.fetcher = fetcher;
    this.address = arena.ints().reserve(5);
    this.use(ringOf(fetcher.cache.ringBytes));
  }

  /**
   * Makes [first + low, last + high] readable until the next await, for `count` firsts and lasts at these addresses.
   * Firsts ascend. False if pages have to be fetched, which the fetcher has then been told of.
   */
  hold(firsts: number, lasts: number, count: number, low: number, high: number): boolean {
    if (count === 0) return true;
    const from = Math.max(0, heap.ints[firsts >> 2] + low);
    const to = Math.min(this.segment.info.positions, heap.ints[(lasts >> 2) + count - 1] + high);
    // Only a sentence or a paragraph of millions of words is longer than the ring.
    while (to - from > this.ring.positions - 2 * FORWARD_PAGE) this.use(ringOf(8 * this.ring.positions));
    const { ring } = this;
    const out = absent.reserve(ring.positions >> FORWARD_SHIFT);
    const tags = this.place.present === this.place.pages ? 0 : ring.tags;
    const pages = kernels.absentPages(this.address, tags, firsts, lasts, count, low, high, out);
    return pages === 0 || this.load(pages);
  }

  holdRange(first: number, last: number): boolean {
    heap.ints[RANGE >> 2] = first;
    heap.ints[(RANGE >> 2) + 1] = last;
    return this.hold(RANGE, RANGE + 4, 1, 0, 0);
  }

  /** The position is held. */
  at(position: number): number {
    const { cells, positions } = this.ring;
    return heap.ints[(cells >> 2) + ((this.place.base + position) & (positions - 1))];
  }

  private use(ring: ForwardRing): void {
    const { parts, info } = this.segment;
    this.ring = ring;
    this.place = ring.placeOf(parts, info.positions);
    const at = this.address >> 2;
    heap.ints[at] = ring.cells;
    heap.ints[at + 1] = ring.positions - 1;
    heap.ints[at + 2] = this.place.base;
    heap.ints[at + 3] = info.positions;
    heap.ints[at + 4] = this.place.id;
  }

  private load(count: number): boolean {
    const { fetcher, segment } = this;
    const loaded: number[] = [];
    this.wanted ??= new Map();
    for (let i = 0; i < count; i++) {
      const page = absent.at(i);
      const lookup =
        this.wanted.get(page) ?? fetcher.wantOnce(segment.parts[DOCUMENTS_FILE], sectionKey('forms', pageSuffix(page)));
      this.wanted.set(page, lookup);
      if (lookup.isPending) continue;
      this.ring.load(this.place, page, lookup.required());
      loaded.push(page);
      fetcher.budget.spend(UNITS_PER_PAGE);
    }
    if (loaded.length < count) return false;
    for (const page of loaded) this.wanted.delete(page);
    return true;
  }
}
