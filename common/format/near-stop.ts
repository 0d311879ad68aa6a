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
