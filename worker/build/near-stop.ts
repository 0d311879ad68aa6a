/** Makes the near-stop-word records of `format/near-stop.ts`. */

import { LIMITS } from '../../common/api/limits.js';
import { ByteWriter } from '../../common/format/bytes.js';
import { writeSlot } from '../../common/format/near-stop.js';
import { type ListFormat, writePostings } from '../../common/format/postings.js';
import { MAX_LEMMAS } from '../../common/text/analyser.js';
import type { Batch } from './batch.js';

const MAX_RECORD_BYTES = 3 * 2 * LIMITS.maxDistance * MAX_LEMMAS;
/** Marks a slot that has to be copied the long way. */
const LONG = -1;

export class NearStopWriter {
  private readonly tokens: Int32Array;
  private readonly maxDistance: number;
  private readonly records = new ByteWriter();
  /** By form: its slot in a record, if that is at most three bytes, with the length in the fourth. */
  private readonly slots: Int32Array;
  /** Every form's slot is `slotBytes[slotStarts[form] .. slotStarts[form + 1])`. */
  private readonly slotStarts: Int32Array;
  private readonly slotBytes: Uint8Array;

  constructor({ tokens, formStarts, formTerms, stopLemmas }: Batch, maxDistance: number) {
    const forms = formStarts.length - 1;
    const out = new ByteWriter(forms);
    this.tokens = tokens;
    this.maxDistance = maxDistance;
    this.slots = new Int32Array(forms);
    this.slotStarts = new Int32Array(forms + 1);
    for (let form = 0; form < forms; form++) {
      const start = out.length;
      let end = formStarts[form];
      while (end < formStarts[form + 1] && formTerms[end] < stopLemmas) end++;
      writeSlot(out, formTerms, formStarts[form], end);
      out.reserve(4);
      const length = out.length - start;
      this.slots[form] = length > 3 ? LONG : (out.view.getInt32(start, true) & 0xffffff) | (length << 24);
      this.slotStarts[form + 1] = out.length;
    }
    this.slotBytes = out.bytes;
  }

  /** Writes the list of a term that has these positions. */
  write(out: ByteWriter, format: ListFormat, own: Int32Array): void {
    const { records, slots, slotStarts, slotBytes, tokens, maxDistance } = this;
    const lengths = new Int32Array(own.length);
    records.length = 0;
    for (let i = 0; i < own.length; i++) {
      records.reserve(MAX_RECORD_BYTES + 4);
      const { view } = records;
      let at = records.length;
      for (let position = own[i] - maxDistance; position <= own[i] + maxDistance; position++) {
        if (position === own[i]) continue;
        const form = tokens[position];
        const slot = slots[form];
        if (slot === LONG) {
          for (let from = slotStarts[form]; from < slotStarts[form + 1]; from++) view.setUint8(at++, slotBytes[from]);
        } else {
          view.setInt32(at, slot, true);
          at += slot >> 24;
        }
      }
      lengths[i] = at - records.length;
      records.length = at;
    }
    writePostings(out, format, own, lengths, own.length, records.bytes);
  }
}
