/** The two-component postings of stop lemmas, over one window of D. */
import { get, put } from './arrays';
import { appendChosen, Pass, WINDOW } from './pass';

const FIRSTS = memory.data(4 * WINDOW + 16, 16);

/** A lemma's partners are the commoner ones, and itself further on. */
function emit(pass: Pass, record: i32): void {
  const positions = pass.positions;
  const maxDistance = pass.maxDistance;
  const position = get(positions, record);
  const first = pass.lemmaAt(record);
  const reach = i32x4.splat(maxDistance);
  const zero = i32x4.splat(0);
  let postings = pass.postings;
  // Where each word has one lemma at most, these bounds are the same every time, and so are predicted.
  let i = record - maxDistance;
  while (get(positions, i - 1) >= position - maxDistance) i -= 4;
  for (; i <= record + maxDistance || get(positions, i) <= position + maxDistance; i += 4) {
    const distances = i32x4.sub(v128.load(positions + (i << 2)), i32x4.splat(position));
    const lemmas = v128.load16x4_u(pass.lemmas + (i << 1));
    // −1 where it stands further on.
    const isAfter = i32x4.gt_s(distances, zero);
    const isOut = v128.or(i32x4.gt_s(i32x4.abs(distances), reach), i32x4.eq(distances, zero));
    const isPartner = v128.andnot(i32x4.lt_s(i32x4.add(lemmas, isAfter), i32x4.splat(first)), isOut);
    const codes = i32x4.add(i32x4.add(distances, reach), isAfter);
    postings = appendChosen(pass.values, postings, v128.or(i32x4.shl(lemmas, 10), codes), isPartner);
  }
  pass.endRun(first, position, postings);
}

export function stopPairs(address: usize, from: i32, to: i32): i32 {
  const pass = changetype<Pass>(address);
  const isFirst = pass.byLemma;
  const lemmas = pass.lemmas;
  let count = 0;
  for (let i = from; i < to; i++) {
    put(FIRSTS, count, i);
    count += get(isFirst, load<u16>(lemmas + (i << 1)));
  }
  for (let i = 0; i < count; i++) {
    if (pass.postings >= pass.maxPostings) return get(FIRSTS, i);
    emit(pass, get(FIRSTS, i));
  }
  return to;
}
