/** Numbers the distances in a posting, so that its code takes as few bits as they need. */

/** A triple's code is below 2¹⁰ at any MaxDistance. */
export const CODE_SHIFT = 10;

export interface DistanceCodes {
  bits: number;
  /** By code: where the second and third lemma stand from the first. A component the key lacks is at 0. */
  second: Int8Array;
  third: Int8Array;
  /** The most that a posting's last position lies after its first. */
  widest: number;
  /** The code at `distanceSlot(second, third)`, or -1 where there is no such posting. */
  codes: Int16Array;
}

export function distanceSlot(second: number, third: number): number {
  return ((second + 16) << 5) | (third + 16);
}

function spanOf([second, third]: number[]): number {
  return Math.max(0, second, third) - Math.min(0, second, third);
}

function number(distances: number[][]): DistanceCodes {
  const codes = new Int16Array(1024).fill(-1);
  distances.forEach(([second, third], code) => {
    codes[distanceSlot(second, third)] = code;
  });
  return {
    bits: 32 - Math.clz32(distances.length - 1),
    second: Int8Array.from(distances, (pair) => pair[0]),
    third: Int8Array.from(distances, (pair) => pair[1]),
    widest: Math.max(...distances.map(spanOf)),
    codes,
  };
}

export interface KeyCodes {
  single: DistanceCodes;
  pair: DistanceCodes;
  triple: DistanceCodes;
}

const known = new Map<number, KeyCodes>();

/** Codes count up through the second distance, then the third, from -MaxDistance. */
export function keyCodes(maxDistance: number, postings: 'compact' | 'full'): KeyCodes {
  const id = postings === 'full' ? -maxDistance : maxDistance;
  let codes = known.get(id);
  if (!codes) {
    const near = Array.from({ length: 2 * maxDistance + 1 }, (_, i) => i - maxDistance).filter((d) => d !== 0);
    const triples = near.flatMap((second) => near.filter((third) => third !== second).map((third) => [second, third]));
    codes = {
      single: number([[0, 0]]),
      pair: number(near.map((second) => [second, 0])),
      triple: number(postings === 'full' ? triples : triples.filter((triple) => spanOf(triple) <= maxDistance)),
    };
    known.set(id, codes);
  }
  return codes;
}
