/** What a lemma file needs to know of a neighbouring word, in one lookup by its form. */

import { ByteWriter } from '../../common/format/bytes.js';
import { writeSlot } from '../../common/format/near-stop.js';
import type { Batch } from './batch.js';

/** Marks a form that does not fit in a table, and must be looked up the long way. */
export const IRREGULAR = -1;

export interface FormTables {
  /** The form's lemma, if it has exactly one. */
  soleLemmas: Int32Array;
  /** Its slot in a near-stop-word record, if that is at most three bytes, with the length in the fourth. */
  slots: Int32Array;
  /** Every form's slot is `slotBytes[slotStarts[form] .. slotStarts[form + 1])`. */
  slotStarts: Int32Array;
  slotBytes: Uint8Array;
}

export function formTables({ formStarts, formTerms, stopLemmas, lemmas }: Batch): FormTables {
  const forms = formStarts.length - 1;
  const soleLemmas = new Int32Array(forms);
  const slots = new Int32Array(forms);
  const slotStarts = new Int32Array(forms + 1);
  const out = new ByteWriter(forms);
  for (let form = 0; form < forms; form++) {
    const first = formStarts[form];
    let end = first;
    while (end < formStarts[form + 1] && formTerms[end] < stopLemmas) end++;
    writeSlot(out, formTerms, first, end);
    slotStarts[form + 1] = out.length;
    const length = out.length - slotStarts[form];
    out.reserve(4);
    slots[form] = length > 3 ? IRREGULAR : (out.view.getInt32(slotStarts[form], true) & 0xffffff) | (length << 24);

    while (end < formStarts[form + 1] && formTerms[end] < lemmas) end++;
    soleLemmas[form] = end === first + 1 ? formTerms[first] : IRREGULAR;
  }
  return { soleLemmas, slots, slotStarts, slotBytes: out.bytes };
}
