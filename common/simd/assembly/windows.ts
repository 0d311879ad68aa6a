/** Finds the shortest match from each start. */
import { advance, END, get, greater, lesser, put, seal } from './arrays';
import { nextDocument } from './documents';

/** An operand's integers: where its cursor is, its length, whether it follows the one before, and a second cursor. */
const OPERAND_BYTES = 16;
const IN_DOUBT = -1;
const RULED_OUT = -2;
/** Past so many steps, the search among operands that compete for positions is left to the caller, which can pause. */
const MOST_STEPS = 200;

/** The state of that search: the places being tried, and the best end with a bit for each position that it takes. */
const TRIED = memory.data(4 * 64, 4);
let steps = 0;
let bestEnd = 0;
let bestTaken: u64 = 0;

function overlaps(operands: usize, count: i32, places: usize): i32 {
  let found = 0;
  for (let a = 1; a < count; a++) {
    for (let b = 0; b < a; b++) {
      const apart = get(places, a) - get(places, b);
      found |= i32(apart < get(operands, 4 * b + 1)) & i32(-apart < get(operands, 4 * a + 1));
    }
  }
  return found;
}

/** Places the operands that are `left` from `free` on, from left to right. */
function search(operands: usize, count: i32, left: u64, start: i32, free: i32, taken: u64, places: usize): void {
  if (left === 0) {
    const differing = taken ^ bestTaken;
    if (free - 1 === bestEnd && (taken & differing & -differing) === 0) return;
    bestEnd = free - 1;
    bestTaken = taken;
    memory.copy(places, TRIED, 4 * count);
    return;
  }
  // To start after this is to pass over an operand that was free to take.
  let latest = taken === 0 ? start : END;
  for (let pass = 0; pass < 2; pass++) {
    for (let rest = left; rest !== 0 && steps < MOST_STEPS; rest &= rest - 1) {
      const i = i32(ctz(rest));
      const operand = operands + OPERAND_BYTES * i;
      if (get(operand, 2) !== 0 && ((left >> u64(i - 1)) & 1) !== 0) continue;
      const place = load<i32>(advance(<usize>get(operand, 3), free));
      const after = place + get(operand, 1);
      if (after - 1 > bestEnd) return;
      if (pass === 0) latest = min(latest, after - 1);
      else if (place <= latest) {
        steps = after - start < 64 ? steps + 1 : MOST_STEPS;
        put(TRIED, i, place);
        const own = (u64(1) << u64(after - start)) - (u64(1) << u64(place - start));
        search(operands, count, left ^ (u64(1) << u64(i)), start, after, taken | own, places);
      }
    }
  }
}

/** The end of the shortest match from `start` whose operands do not overlap. Of several, its words come earliest. */
function resolve(operands: usize, count: i32, start: i32, window: i32, places: usize): i32 {
  if (count >= 64) return IN_DOUBT;
  for (let i = 0; i < count; i++) put(operands, 4 * i + 3, i32(advance(<usize>get(operands, 4 * i + 3), start)));
  steps = 0;
  bestEnd = min(start + window, END - 1);
  bestTaken = 0;
  search(operands, count, (u64(1) << u64(count)) - 1, start, start, 0, places);
  return steps >= MOST_STEPS ? IN_DOUBT : bestTaken === 0 ? RULED_OUT : bestEnd;
}

function settle(operands: usize, count: i32, onOverlap: i32, start: i32, end: i32, window: i32, places: usize): i32 {
  if (onOverlap === 0 || overlaps(operands, count, places) === 0) return end;
  return onOverlap === 1 ? resolve(operands, count, start, window, places) : IN_DOUBT;
}

export function placeOperands(
  operands: usize,
  count: i32,
  onOverlap: i32,
  window: i32,
  documents: usize,
  leastSpan: i32,
  from: i32,
  to: i32,
  most: i32,
  starts: usize,
  ends: usize,
  places: usize,
): i32 {
  let length = 0;
  // Up to `limit`, which is where the next document starts, only a match of at most `closer` is wanted.
  for (let earliest = from, closer = window, limit = END; length < most; ) {
    const own = places + 4 * length * count;
    let start = END;
    let end = 0;
    for (let i = 0, free = earliest; i < count; i++) {
      const operand = operands + OPERAND_BYTES * i;
      const next = advance(<usize>get(operand, 0), get(operand, 2) !== 0 ? lesser(free, END) : earliest);
      const place = load<i32>(next);
      put(operand, 0, i32(next));
      put(own, i, place);
      free = place + get(operand, 1);
      start = lesser(start, place);
      end = greater(end, free - 1);
    }
    if (start > to || end >= END) break;
    if (start >= limit) {
      closer = window;
      limit = END;
    }
    earliest = lesser(limit, greater(start + 1, end - closer));
    put(starts, length, start);
    if (documents === 0) {
      put(ends, length, end);
      length += i32(end - start <= window);
    } else if (end - start <= closer) {
      end = settle(operands, count, onOverlap, start, end, closer, own);
      put(ends, length, end);
      length += i32(end !== RULED_OUT);
      const next = load<i32>(nextDocument(documents, start));
      if (u32(end) >= u32(next - get(documents, 3))) continue;
      closer = end - start - 1;
      limit = next;
      if (closer < leastSpan) earliest = next;
    }
  }
  for (let i = 0; documents === 0 && onOverlap !== 0 && i < length; i++)
    put(ends, i, settle(operands, count, onOverlap, get(starts, i), get(ends, i), window, places + 4 * i * count));
  return seal(starts, length);
}

export function placePostings(
  positions: usize,
  codes: usize,
  distances: usize,
  window: i32,
  documents: usize,
  leastSpan: i32,
  from: i32,
  to: i32,
  starts: usize,
  ends: usize,
  middles: usize,
): i32 {
  let length = 0;
  // Postings are in the order of their first components, so one that is no closer can still start a little earlier.
  let closest = window;
  let enough = END;
  let limit = 0;
  for (let next = advance(positions, from), latest = -1; load<i32>(next) <= to + window; next += 4) {
    const position = load<i32>(next);
    if (position > enough && position < limit) {
      next = advance(next, limit) - 4;
      continue;
    }
    const code = distances + 2 * load<i32>(codes + next - positions);
    const second = position + load<i8>(code);
    const third = position + load<i8>(code, 1);
    const start = lesser(position, lesser(second, third));
    const end = greater(position, greater(second, third));
    const middle = position + second + third - start - end;
    const isWanted = i32(u32(start - from) <= u32(to - from));
    if (documents !== 0) {
      if (position >= limit) {
        limit = load<i32>(nextDocument(documents, position));
        closest = window;
        enough = END;
      }
      if (end - start > closest || isWanted === 0) continue;
      if (end - start <= leastSpan) enough = min(enough, start + window);
      closest = end - start;
    }
    let at = length;
    if ((isWanted & i32(start <= latest)) !== 0) {
      while (at > 0 && get(starts, at - 1) > start) at--;
      if (at > 0 && get(starts, at - 1) === start) {
        at--;
        if (end > get(ends, at) || (end === get(ends, at) && middle >= get(middles, at))) continue;
        length--;
      } else {
        for (let i = length; i > at; i--) {
          put(starts, i, get(starts, i - 1));
          put(ends, i, get(ends, i - 1));
          put(middles, i, get(middles, i - 1));
        }
      }
    }
    put(starts, at, start);
    put(ends, at, end);
    put(middles, at, middle);
    latest = greater(latest, start & -isWanted);
    length += isWanted;
  }
  return seal(starts, length);
}
