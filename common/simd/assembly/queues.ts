/**
 * The three-queue algorithm (paper § 4), over one window of D. `worker/build/kernel.ts` gives it the windows in order.
 *
 * A queue is an array with a head and a tail, which is emptied after each stretch of D. In QueueS and QueueT a record is
 * one number, Lem << 19 | P, with P counted from the stretch's start. So records compare by lemma and then by position.
 * QueueF holds the records' places in the window.
 */
import { get, greater, lesser, put } from './arrays';
import { appendChosen, Pass, WINDOW } from './pass';

/** A stretch has no gap over 15, so the positions of a window fit. */
const LEM_SHIFT = 19;
const P_MASK = (1 << LEM_SHIFT) - 1;

const QUEUE_F = memory.data(4 * WINDOW + 16, 16);
const QUEUE_S = memory.data(4 * WINDOW + 16, 16);
const QUEUE_T = memory.data(4 * WINDOW + 16, 16);

/** 1 if from ≤ value ≤ to, else 0. The kernel's tests are arithmetic, since their branches could not be predicted. */
function inRange(value: i32, from: i32, to: i32): i32 {
  return ~((value - from) | (to - value)) >>> 31;
}

/** A bit for each of sixteen records whose lemma lies in [least, most]. */
function lemmasIn(pass: Pass, record: i32, least: i32, most: i32): i32 {
  const first = i16x8.splat(i16(least));
  const width = i16x8.splat(i16(most - least));
  const low = i16x8.le_u(i16x8.sub(v128.load(pass.lemmas + (record << 1)), first), width);
  const high = i16x8.le_u(i16x8.sub(v128.load(pass.lemmas + (record << 1), 16), first), width);
  return i8x16.bitmask(i8x16.narrow_i16x8_s(low, high));
}

/** False if it is plain from the fifteen records around one that no S is in its reach. */
function mayHaveSecond(pass: Pass, record: i32): bool {
  const position = i32x4.splat(get(pass.positions, record));
  const reach = i32x4.splat(pass.maxDistance);
  let inReach = 0;
  for (let i = 0; i < 16; i += 4) {
    const distances = i32x4.abs(i32x4.sub(v128.load(pass.positions + ((record - 8 + i) << 2)), position));
    inReach |= i32x4.bitmask(i32x4.le_s(distances, reach)) << i;
  }
  const seconds = lemmasIn(pass, record - 8, greater(pass.groupStart, pass.lemmaAt(record)), pass.groupEnd);
  return (inReach & ((seconds & ~(1 << 8)) | 0x8001)) !== 0;
}

/** The first record from `from` on that can be an F with postings, or one from `to` on. */
function findFirst(pass: Pass, from: i32, to: i32): i32 {
  for (let i = from; i < to; i += 16) {
    for (let found = lemmasIn(pass, i, pass.indexStart, pass.indexEnd); found !== 0; found &= found - 1)
      if (mayHaveSecond(pass, i + ctz(found))) return i + ctz(found);
  }
  return to;
}

/** Writes the postings of one F, which stands at `p` in its stretch, with every S and T in those parts of the queues. */
function emit(pass: Pass, record: i32, p: i32, headS: i32, tailS: i32, headT: i32, tailT: i32): void {
  const maxDistance = pass.maxDistance;
  const f = pass.lemmaAt(record);
  const indexWidth = pass.indexEnd - pass.indexStart + 1;
  // Four records of QueueT are tried at a time. Those past its tail are less than any S.
  v128.store(QUEUE_T + (tailT << 2), i32x4.splat(0));
  for (let i = headS; i < tailS; i++) {
    const second = get(QUEUE_S, i);
    const s = second >> LEM_SHIFT;
    const distance = (second & P_MASK) - p;
    if (distance > maxDistance) break; // Condition 6.2
    // Conditions 6.1 and 6.3. An S that fails them is given no T.
    const isSecond = -(i32(distance !== 0) & i32(s >= f));
    const last = i32x4.splat(get(pass.byLemma, s) & isSecond);
    // Condition 7.2, and the span of a compact posting.
    const least = i32x4.splat(greater(-maxDistance, greater(0, distance) - pass.widest));
    const most = i32x4.splat(lesser(maxDistance, lesser(0, distance) + pass.widest));
    const slots = i32x4.splat(((distance + 16) << 5) + 16);
    let postings = pass.postings;
    for (let t = headT; t < tailT; t += 4) {
      const thirds = v128.load(QUEUE_T + (t << 2));
      const lemmas = i32x4.shr_u(thirds, LEM_SHIFT);
      const distances = i32x4.sub(v128.and(thirds, i32x4.splat(P_MASK)), i32x4.splat(p));
      // Conditions 7.3 and 7.4: a greater lemma than S's, or the same one further on.
      const follows = v128.and(i32x4.gt_s(thirds, i32x4.splat(second)), i32x4.lt_s(lemmas, last));
      const isFar = v128.or(i32x4.lt_s(distances, least), i32x4.gt_s(distances, most));
      // Condition 7.1
      const coincides = v128.or(i32x4.eq(distances, i32x4.splat(0)), i32x4.eq(distances, i32x4.splat(distance)));
      const values = i32x4.add(i32x4.shl(lemmas, 10), i32x4.add(slots, distances));
      postings = appendChosen(pass.values, postings, values, v128.andnot(follows, v128.or(isFar, coincides)));
    }
    pass.endRun((s - pass.groupStart) * indexWidth + f - pass.indexStart, get(pass.positions, record), postings);
  }
}

/**
 * Queues the records in reach of the F at `firstF` and of those that follow it closely, up to `to`, and returns the next
 * record that may be an F. The others can be in no posting. Documents lie more than MaxDistance apart, so the flush at the
 * end of a stretch is also the one between documents (Note 3).
 */
function readStretch(pass: Pass, firstF: i32, to: i32): i32 {
  const positions = pass.positions;
  const maxDistance = pass.maxDistance;
  const base = get(positions, firstF) - maxDistance;
  let i = firstF;
  while (get(positions, i - 1) >= base) i--;
  let headF = 0;
  let tailF = 0;
  let headS = 0;
  let tailS = 0;
  let headT = 0;
  let tailT = 0;
  for (let reach = 2 * maxDistance; ; i++) {
    const p = get(positions, i) - base;
    const isFlush = p > reach;
    // "Extract the first element from the queue", while QueueT would span more than 2·MaxDistance.
    while (isFlush ? headF < tailF : headT < tailT && p - (get(QUEUE_T, headT) & P_MASK) > 2 * maxDistance) {
      const start = get(QUEUE_T, headT) & P_MASK;
      // Condition 5. Every record now in the queues is then at or after F.P − MaxDistance (Theorem 1).
      for (; headF < tailF && get(positions, get(QUEUE_F, headF)) - base <= start + maxDistance; headF++) {
        const record = get(QUEUE_F, headF);
        if (pass.postings >= pass.maxPostings) return record;
        if (headS < tailS) emit(pass, record, get(positions, record) - base, headS, tailS, headT, tailT);
      }
      // QueueS holds some of the records of QueueT, so at most one of them leaves for each that leaves QueueT.
      headS += i32(headS < tailS) & i32((get(QUEUE_S, headS) & P_MASK) <= start);
      headT++;
    }
    if (isFlush) break;
    // The record is stored in each queue, and kept in those that it belongs to.
    const lemma = pass.lemmaAt(i);
    const isFirst = inRange(lemma, pass.indexStart, pass.indexEnd) & inRange(i, firstF, to - 1);
    put(QUEUE_F, tailF, i);
    put(QUEUE_S, tailS, (lemma << LEM_SHIFT) | p);
    put(QUEUE_T, tailT, (lemma << LEM_SHIFT) | p);
    tailF += isFirst;
    tailS += inRange(lemma, pass.groupStart, pass.groupEnd);
    tailT += isFirst | i32(lemma >= pass.groupStart);
    reach += (p + maxDistance - reach) & -isFirst;
  }
  return i;
}

export function threeQueues(address: usize, from: i32, to: i32): i32 {
  const pass = changetype<Pass>(address);
  const before = pass.postings;
  let i = findFirst(pass, from, to);
  while (i < to && pass.postings < pass.maxPostings) i = findFirst(pass, readStretch(pass, i, to), to);
  // The two distances give way to their code.
  for (let posting = before; posting < pass.postings; posting++) {
    const value = get(pass.values, posting);
    put(pass.values, posting, (value & -1024) | load<u16>(pass.codes + ((value & 1023) << 1)));
  }
  return min(i, to);
}
