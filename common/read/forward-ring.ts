/**
 * The pages of forward indexes that a thread has unpacked, at four bytes a position. It is a direct-mapped cache in the
 * kernels' memory: each segment starts somewhere on the ring and goes round it. So a word is one load away, and a window
 * needs no test for the end of a page.
 */

import { FORWARD_PAGE, FORWARD_SHIFT, unpackPage } from '../format/forward.js';
import type { StoredList } from '../format/postings.js';
import { allocate, heap } from '../simd/heap.js';

const LEAST_BYTES = 2 ** 22;

export interface RingPlace {
  /** What the tags call the segment. */
  id: number;
  /** The cell of its position 0. */
  base: number;
  pages: number;
  /** How many of those are here. */
  present: number;
}

export class ForwardRing {
  /** A power of two. */
  readonly positions: number;
  readonly cells: number;
  /** For each page of cells: the id of the segment that it is of, and its number there. */
  readonly tags: number;
  private readonly places = new WeakMap<object, RingPlace>();
  /** By page of cells. */
  private readonly owners: (RingPlace | undefined)[];
  private readonly next = { id: 1, base: 0 };

  constructor(bytes: number) {
    this.positions = bytes / 4;
    this.owners = new Array(this.positions / FORWARD_PAGE).fill(undefined);
    this.cells = allocate(bytes);
    this.tags = allocate((8 * this.positions) / FORWARD_PAGE);
  }

  /** Segments follow one another, so those that fit together do not drive each other out. */
  placeOf(segment: object, positions: number): RingPlace {
    let place = this.places.get(segment);
    if (!place) {
      place = { id: this.next.id++, base: this.next.base, pages: Math.ceil(positions / FORWARD_PAGE), present: 0 };
      this.places.set(segment, place);
      this.next.base = (place.base + place.pages * FORWARD_PAGE) % this.positions;
    }
    return place;
  }

  load(place: RingPlace, page: number, stored: StoredList): void {
    const cell = (place.base + page * FORWARD_PAGE) & (this.positions - 1);
    unpackPage(stored, this.cells + 4 * cell);
    const tag = (this.tags >> 2) + 2 * (cell >> FORWARD_SHIFT);
    const owner = this.owners[cell >> FORWARD_SHIFT];
    if (owner) owner.present--;
    this.owners[cell >> FORWARD_SHIFT] = place;
    place.present++;
    heap.ints[tag] = place.id;
    heap.ints[tag + 1] = page;
    // A stretch of 32 cells that starts at the last ones goes on with the first.
    if (cell === 0) heap.bytes.copyWithin(this.cells + 4 * this.positions, this.cells, this.cells + 128);
  }
}

let ring: ForwardRing | undefined;

/** The thread's indexes share one, as large as any of them asks for. `bytes` is a power of two. */
export function ringOf(bytes: number): ForwardRing {
  if (!ring || 4 * ring.positions < bytes) ring = new ForwardRing(Math.max(LEAST_BYTES, bytes));
  return ring;
}

/** Positions that are this far apart can be in the ring at once, with room to spare around them. */
export function ringReach(bytes: number): number {
  return Math.max(LEAST_BYTES, bytes) / 8;
}
