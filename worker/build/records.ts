import { sharedInts } from '../../common/format/bytes.js';
import type { Batch, Records } from './batch.js';

function sharedRecords(count: number): Records {
  return { positions: sharedInts(count), lemmas: new Uint16Array(new SharedArrayBuffer(count * 2)) };
}

/** Makes array D from a batch's tokens (Stage 1). */
export function readRecords({ tokens, formStarts, formTerms, formCounts, stopLemmas }: Batch): Records {
  // By form: its first stop lemma, and in the high half how many it has.
  const stops = new Int32Array(formCounts.length);
  let total = 0;
  for (let form = 0; form < formCounts.length; form++) {
    let count = 0;
    while (formStarts[form] + count < formStarts[form + 1] && formTerms[formStarts[form] + count] < stopLemmas) count++;
    if (count > 0) stops[form] = (count << 16) | formTerms[formStarts[form]];
    total += count * formCounts[form];
  }
  const records = sharedRecords(total);
  const { positions, lemmas } = records;
  for (let position = 0, at = 0; at < total; position++) {
    const form = tokens[position];
    const count = stops[form] >> 16;
    positions[at] = position;
    lemmas[at] = stops[form];
    for (let i = 1; i < count; i++) {
      positions[at + i] = position;
      lemmas[at + i] = formTerms[formStarts[form] + i];
    }
    at += count;
  }
  return records;
}

/** D without the lemmas below `least`, which no later file needs (paper § 5). */
export function reconstructRecords({ records, least }: { records: Records; least: number }): Records {
  const { positions, lemmas } = records;
  // Room that is never written to costs nothing.
  const { positions: keptPositions, lemmas: keptLemmas } = sharedRecords(lemmas.length);
  let count = 0;
  for (let i = 0; i < lemmas.length; i++) {
    keptPositions[count] = positions[i];
    keptLemmas[count] = lemmas[i];
    count += (least - 1 - lemmas[i]) >>> 31;
  }
  return { positions: keptPositions.subarray(0, count), lemmas: keptLemmas.subarray(0, count) };
}
