/** Stable sorts of postings, in time linear in their number. */
import { get, put } from './arrays';

const INSERTION_SORT_BELOW = 16;

function insertPostings(positions: usize, values: usize, count: i32, shift: i32, out: usize, outValues: usize): void {
  for (let i = 0; i < count; i++) {
    const value = get(values, i);
    let at = i;
    for (; at > 0 && get(outValues, at - 1) >>> shift > value >>> shift; at--) {
      put(outValues, at, get(outValues, at - 1));
      put(out, at, get(out, at - 1));
    }
    put(outValues, at, value);
    put(out, at, get(positions, i));
  }
}

export function sortPostings(
  positions: usize,
  values: usize,
  count: i32,
  shift: i32,
  counters: usize,
  out: usize,
  outValues: usize,
  ends: usize,
): i32 {
  let keys = 0;
  if (count < INSERTION_SORT_BELOW) {
    insertPostings(positions, values, count, shift, out, outValues);
    for (let end = 1; end <= count; end++) {
      put(ends, keys, end);
      keys += i32(end === count || get(outValues, end) >>> shift !== get(outValues, end - 1) >>> shift);
    }
    return keys;
  }
  for (let i = 0; i < count; i++) {
    const lemma = get(values, i) >>> shift;
    put(counters, lemma, get(counters, lemma) + 1);
  }
  for (let four = counters, end = 0; end < count; four += 16) {
    if (!v128.any_true(v128.load(four))) continue;
    for (let i = 0; i < 4; i++) {
      const own = get(four, i);
      put(four, i, end & -i32(own > 0));
      end += own;
      put(ends, keys, end);
      keys += i32(own > 0);
    }
  }
  for (let i = 0; i < count; i++) {
    const value = get(values, i);
    const at = get(counters, value >>> shift);
    put(counters, value >>> shift, at + 1);
    put(outValues, at, value);
    put(out, at, get(positions, i));
  }
  for (let key = 0; key < keys; key++) put(counters, get(outValues, get(ends, key) - 1) >>> shift, 0);
  return keys;
}

export function sortRuns(
  runs: usize,
  count: i32,
  values: usize,
  cells: i32,
  ends: usize,
  out: usize,
  outValues: usize,
): void {
  // A run is copied four postings at a time, so each cell is followed by room for three more.
  memory.fill(ends, 0, usize(cells) << 3);
  for (let run = 0, start = 0; run < 3 * count; run += 3) {
    put(ends, 2 * get(runs, run), get(ends, 2 * get(runs, run)) + get(runs, run + 2) - start);
    start = get(runs, run + 2);
  }
  for (let cell = 0, start = 0; cell < cells; cell++) {
    const own = get(ends, 2 * cell);
    put(ends, 2 * cell, start);
    put(ends, 2 * cell + 1, start);
    start += (own + 3) & -i32(own > 0);
  }
  for (let run = 0, start = 0; run < 3 * count; run += 3) {
    const cell = 2 * get(runs, run) + 1;
    const position = i32x4.splat(get(runs, run + 1));
    const end = get(runs, run + 2);
    const by = get(ends, cell) - start;
    for (; start < end; start += 4) {
      v128.store(out + ((start + by) << 2), position);
      v128.store(outValues + ((start + by) << 2), v128.load(values + (start << 2)));
    }
    put(ends, cell, end + by);
    start = end;
  }
}
