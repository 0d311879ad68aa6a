/** The hot loops of `assembly/`, as WebAssembly with SIMD. Each thread has one instance. */
import type { Address, BuildKernels } from './build-kernels.js';
import { instantiate } from './instantiate.js';

/** Past every position. An array of positions ascends, and is followed by eight of these. */
export const END = 2 ** 30 - 1;

interface Kernels extends BuildKernels {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
  heapBase(): Address;

  /** Each distinct position plus `by`, where that lies in [from, to]. */
  shift(positions: Address, by: number, from: number, to: number, out: Address): number;
  /** Neither array has a position twice. */
  unite(first: Address, second: Address, out: Address): number;
  /** The positions p that have one of `others` in [p + low, p + high]. `out` may be `positions`. */
  keepNear(positions: Address, count: number, others: Address, low: number, high: number, out: Address): number;

  /**
   * Decodes the chunks from `first` to `last` of the list that `PostingDecoder` has described. With `wanted`, it passes
   * over those that have nothing in [p + low, p + high] for any of its positions p. `codes` may be 0 if there are none.
   */
  unpackList(
    list: Address,
    first: number,
    last: number,
    wanted: Address,
    low: number,
    high: number,
    positions: Address,
    codes: Address,
  ): number;
  /**
   * Sets a byte for each code to its span; or to 255, unless its second distance, its third and the difference of the two
   * each lie within their two `bounds`. `distances` has two signed bytes for each code.
   */
  measureCodes(distances: Address, count: number, bounds: Address, spans: Address): void;
  /** Drops the postings whose codes have a span over the window. */
  keepWithin(positions: Address, codes: Address, count: number, spans: Address, window: number): number;
  /** Where the second components of postings stand; or the third, for the address after `distances`. */
  showComponent(positions: Address, codes: Address, count: number, distances: Address, out: Address): number;
  /** Where a stop lemma stands, by the near-stop-word records at these addresses. */
  showInRecords(
    positions: Address,
    records: Address,
    count: number,
    reach: number,
    lemma: number,
    out: Address,
  ): number;

  /** Decodes a page of the forward index. */
  unpackPage(bytes: Address, length: number, out: Address): number;
  /** The pages that the ring lacks of [first + low, last + high], for each first and last. Without `tags` it lacks none. */
  absentPages(
    ring: Address,
    tags: Address,
    firsts: Address,
    lasts: Address,
    count: number,
    low: number,
    high: number,
    out: Address,
  ): number;
  /** Drops each position p that has no code of a `CodeSet` in [p + low, p + high]. */
  keepWithCode(ring: Address, positions: Address, count: number, low: number, high: number, set: Address): number;
  /** Where in those stretches its codes are. */
  findCodes(
    ring: Address,
    positions: Address,
    count: number,
    low: number,
    high: number,
    set: Address,
    out: Address,
  ): number;
  /** Adds 1 to `counts` at each code up to `left` before a match and `right` after it, within the match's two `edges`. */
  countAround(
    ring: Address,
    starts: Address,
    ends: Address,
    edges: Address,
    count: number,
    left: number,
    right: number,
    counts: Address,
  ): void;
  /** Each code that has a count, and then that count. */
  listCounts(counts: Address, bound: number, out: Address): number;

  /**
   * Finds at most `most` matches that start in [from, to] and fit the window. An operand is four numbers: the address of
   * its starts, its length, 1 if it must follow the one before, and that address again. Each is put at its earliest place,
   * which `places` gets. Where two then overlap, other orders are tried; the end is -2 if none fits, and -1 if that would
   * take long. `onOverlap` is 0 if none can overlap, and 2 if other orders are not to be tried.
   *
   * With `documents`, it may leave out a match that is no closer than an earlier one of its document, and all after one
   * whose span is at most `leastSpan`.
   */
  placeOperands(
    operands: Address,
    count: number,
    onOverlap: number,
    window: number,
    documents: Address,
    leastSpan: number,
    from: number,
    to: number,
    most: number,
    starts: Address,
    ends: Address,
    places: Address,
  ): number;
  /** The same for a key of which each posting is a match, of a span up to `window`. `middles` gets the word between the other two. */
  placePostings(
    positions: Address,
    codes: Address,
    distances: Address,
    window: number,
    documents: Address,
    leastSpan: number,
    from: number,
    to: number,
    starts: Address,
    ends: Address,
    middles: Address,
  ): number;
  /**
   * Keeps the matches that end in the document where they start: all of them, or each document's closest. Without `slacks`
   * each has so many `words`. `out` gets five columns, `room` apart: ordinals, starts, ends, slacks and indexes. A sixth is used.
   */
  admitMatches(
    documents: Address,
    starts: Address,
    ends: Address,
    slacks: Address,
    words: number,
    count: number,
    isEvery: number,
    out: Address,
    room: number,
  ): number;
}

export const kernels = instantiate<Kernels>('#kernels');
