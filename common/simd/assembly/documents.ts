/** Sorts matches into the documents of `format/starts.ts`. `documents` is the address of the starts, that of the buckets, their shift and the gap. */
import { advance, END, get, put } from './arrays';

export function admitMatches(
  documents: usize,
  starts: usize,
  ends: usize,
  slacks: usize,
  words: i32,
  count: i32,
  isEvery: i32,
  out: usize,
  room: i32,
): i32 {
  const firsts = <usize>get(documents, 0);
  const buckets = <usize>get(documents, 1);
  const ordinals = out + 20 * room;
  // Nothing here waits for the match before, so the waits for memory overlap.
  for (let i = 0; i < count; i++) {
    const start = get(starts, i);
    const near = firsts + ((<usize>get(buckets, start >> get(documents, 2))) << 2);
    put(ordinals, i, i32((advance(near, start + 1) - firsts) >> 2) - 1);
  }
  let length = 0;
  // `below` is the slack that a match of the last one's document must be below.
  for (let i = 0, last = -1, below = END; i < count; i++) {
    const ordinal = get(ordinals, i);
    const start = get(starts, i);
    const end = get(ends, i);
    const slack = slacks !== 0 ? get(slacks, i) : end - start + 1 - words;
    const isFirst = i32(ordinal !== last) | isEvery;
    const isKept = i32(u32(end) < u32(get(firsts, ordinal + 1) - get(documents, 3))) & (isFirst | i32(slack < below));
    // A closer match takes the place of the one before, and one that is not kept goes past the end.
    const at = out + ((<usize>(length - (isKept & ~isFirst))) << 2);
    put(at, 0, ordinal);
    put(at, room, start);
    put(at, 2 * room, end);
    put(at, 3 * room, slack);
    put(at, 4 * room, i);
    length += isKept & isFirst;
    last += (ordinal - last) & -isKept;
    below += (slack - below) & -isKept;
  }
  return length;
}
