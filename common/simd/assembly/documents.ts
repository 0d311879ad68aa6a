/** Sorts matches into the documents of `format/starts.ts`. `documents` is the address of the starts, that of the buckets, their shift and the gap. */
import { advance, END, get, put } from './arrays';

/** The address of the start of the document after the one that has `position`. */
export function nextDocument(documents: usize, position: i32): usize {
  const ordinal = get(<usize>get(documents, 1), position >> get(documents, 2));
  return advance(<usize>get(documents, 0) + ((<usize>ordinal) << 2), position + 1);
}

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
  const gap = get(documents, 3);
  const ordinals = out + 20 * room;
  // Nothing here waits for the match before, so the waits for memory overlap.
  for (let i = 0; i < count; i++) put(ordinals, i, i32((nextDocument(documents, get(starts, i)) - firsts) >> 2) - 1);
  let length = 0;
  // `below` is the slack that a match of the last one's document must be below.
  for (let i = 0, last = -1, below = END; i < count; i++) {
    const ordinal = get(ordinals, i);
    const start = get(starts, i);
    const end = get(ends, i);
    const slack = slacks !== 0 ? get(slacks, i) : end - start + 1 - words;
    const isFirst = i32(ordinal !== last) | isEvery;
    const isKept = i32(u32(end) < u32(get(firsts, ordinal + 1) - gap)) & (isFirst | i32(slack < below));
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
