/**
 * A near-stop-word record: the stop lemmas within MaxDistance of a posting, by FL-number.
 *
 *     record = slot{2·MaxDistance}        from -MaxDistance up, without the posting's own position
 *     slot   = 0 | (255 lemma)* lemma     0 where the word has no stop lemma
 *     lemma  = 1..223                     the FL-number plus one
 *            | 224..239 low:u8            the FL-number's high four bits plus 224, then its low eight
 */
import type { ByteWriter } from './bytes.js';

const TWO_BYTES = 224;
const ANOTHER_FOLLOWS = 255;

/** Writes the slot of a word whose stop lemmas are `lemmas[from..to)`. */
export function writeSlot(out: ByteWriter, lemmas: Int32Array, from: number, to: number): void {
  if (from === to) out.byte(0);
  for (let i = from; i < to; i++) {
    if (i < to - 1) out.byte(ANOTHER_FOLLOWS);
    if (lemmas[i] + 1 < TWO_BYTES) {
      out.byte(lemmas[i] + 1);
    } else {
      out.byte(TWO_BYTES + (lemmas[i] >> 8));
      out.byte(lemmas[i]);
    }
  }
}

/** A bit that is in the signature of every record that has the lemma. */
export function signatureOfLemma(flNumber: number): number {
  return 1 << (flNumber + 1 < TWO_BYTES ? flNumber + 1 : flNumber);
}

/** A bit for each byte of the record, modulo 32. It rules most records out at a fraction of the cost of reading them. */
export function signatureOfRecord(bytes: Uint8Array, start: number, length: number): number {
  let bits = 0;
  for (let at = start; at < start + length; at++) bits |= 1 << bytes[at];
  return bits;
}

/** Writes the record at `start` into `lemmas` and `distances`, and returns how many lemmas it has. */
export function readRecord(
  bytes: Uint8Array,
  start: number,
  maxDistance: number,
  lemmas: Int32Array,
  distances: Int32Array,
): number {
  let count = 0;
  for (let at = start, distance = -maxDistance; distance <= maxDistance; ) {
    let byte = bytes[at++];
    const last = byte !== ANOTHER_FOLLOWS;
    if (!last) byte = bytes[at++];
    if (byte !== 0) {
      lemmas[count] = byte < TWO_BYTES ? byte - 1 : ((byte - TWO_BYTES) << 8) | bytes[at++];
      distances[count++] = distance;
    }
    if (last) distance += distance === -1 ? 2 : 1;
  }
  return count;
}
