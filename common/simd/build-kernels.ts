/** The kernels that build and merge. `kernels.ts` says what holds for all. */

/** A place in the instance's memory. Unless it says otherwise, a kernel returns the length of what it wrote to `out`. */
export type Address = number;

export interface BuildKernels {
  /**
   * Each gives the postings that start at records [from, to) of the window that `Pass` describes. It returns `to`, or the
   * record before which it had `maxPostings`.
   */
  threeQueues(pass: Address, from: number, to: number): number;
  stopPairs(pass: Address, from: number, to: number): number;
  /** Lays their postings out by cell. `bounds` gets where those of each start and end. */
  sortRuns(
    runs: Address,
    count: number,
    values: Address,
    cells: number,
    bounds: Address,
    out: Address,
    outValues: Address,
  ): void;
  /**
   * Sorts postings by `value >>> shift`, for each of which `counters` has a zero, before and after. It returns how many
   * distinct ones there are, and `ends` gets where the postings of each end.
   */
  sortPostings(
    positions: Address,
    values: Address,
    count: number,
    shift: number,
    counters: Address,
    out: Address,
    outValues: Address,
    ends: Address,
  ): number;

  /**
   * Puts the position of each word, from `first` on, at `out[next[term]++]` for each of its terms. Its form has any if its
   * byte of `isWanted` is 1. They start at `routes[routes[form]]`, and each but the last has its top bit set.
   */
  placeWords(
    forms: Address,
    count: number,
    first: number,
    isWanted: Address,
    routes: Address,
    next: Address,
    found: Address,
    out: Address,
  ): void;

  unionOfBits(values: Address, count: number): number;
  /** Encodes up to 64 postings whose positions are below `range`. */
  packRice(positions: Address, codes: Address, count: number, range: number, codeBits: number, out: Address): number;
  /** Encodes postings that follow the position `base` as chunks, which follow `offset` bytes of others, and their skips. */
  packChunks(
    positions: Address,
    codes: Address,
    count: number,
    base: number,
    codeBits: number,
    offset: number,
    skips: Address,
    out: Address,
  ): number;
  /** Writes `codes[number]` as a varint for each number. */
  packCodes(numbers: Address, count: number, codes: Address, out: Address): number;
  /** Copies postings, and adds `by` to their positions. */
  movePostings(positions: Address, codes: Address, count: number, by: number, out: Address, outCodes: Address): void;
}
