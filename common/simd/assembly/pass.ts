/** One pass over D, a window at a time, as `worker/build/kernel.ts` describes it to the kernels. */
import { put } from './arrays';

/** The most records in a window. Before and after it stand positions that are out of reach. */
export const WINDOW = 1 << 14;

export class Pass {
  positions: usize = 0;
  lemmas: usize = 0;
  runs: usize = 0;
  values: usize = 0;
  maxDistance: i32 = 0;
  maxPostings: i32 = 0;
  /** These two grow. */
  runCount: i32 = 0;
  postings: i32 = 0;
  /** By lemma. For pairs: 1 if it leads keys. For triples: the least t that it has no keys with as s. */
  byLemma: usize = 0;
  /** The rest is for triples. */
  codes: usize = 0;
  /** The most that a posting's last position may lie after its first. */
  widest: i32 = 0;
  indexStart: i32 = 0;
  indexEnd: i32 = 0;
  groupStart: i32 = 0;
  groupEnd: i32 = 0;

  lemmaAt(record: i32): i32 {
    return load<u16>(this.lemmas + (record << 1));
  }

  /** Makes a run of the values up to `end`, unless there are none. */
  endRun(cell: i32, position: i32, end: i32): void {
    put(this.runs, 3 * this.runCount, cell);
    put(this.runs, 3 * this.runCount + 1, position);
    put(this.runs, 3 * this.runCount + 2, end);
    this.runCount += i32(end > this.postings);
    this.postings = end;
  }
}

/** For each choice among four lanes: the bytes that move the chosen ones to the front. */
const CHOSEN = memory.data(16 * 16, 16);
for (let choice = 0; choice < 16; choice++) {
  for (let lane = 0, to = 4 * choice; lane < 4; lane++)
    if ((choice >> lane) & 1) put(CHOSEN, to++, 0x03020100 + lane * 0x04040404);
}

/** Appends the lanes of `values` that are set in `mask` to an array, and returns its new length. */
export function appendChosen(array: usize, length: i32, values: v128, mask: v128): i32 {
  const choice = i32x4.bitmask(mask);
  v128.store(array + (length << 2), i8x16.swizzle(values, v128.load(CHOSEN + (choice << 4))));
  return length + popcnt(choice);
}
