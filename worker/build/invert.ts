import { FIRST_LEMMA_FILE } from '../../common/format/index-files.js';
import type { Arena, Ints } from '../../common/simd/heap.js';
import { kernels } from '../../common/simd/kernels.js';
import type { Batch } from './batch.js';

const WINDOW = 2 ** 14;
const HAS_MORE = 2 ** 31;

/** The positions of a file's terms: those of term i are `positions[ends[i − 1] .. ends[i])`. */
export function invert(batch: Batch, file: number, arena: Arena): { positions: Ints; ends: Int32Array } {
  const { tokens, formStarts, formTerms, formCounts, termFiles, formFiles } = batch;
  const forms = formCounts.length;
  const starts = new Int32Array(termFiles.length);
  const isWanted = new Uint8Array(4 * Math.ceil(forms / 4));
  const routes = new Int32Array(forms + formTerms.length);
  let end = forms;
  for (let form = 0; form < forms; form++) {
    if (((formFiles[form] >> (file - FIRST_LEMMA_FILE)) & 1) === 0) continue;
    routes[form] = end;
    for (let i = formStarts[form]; i < formStarts[form + 1]; i++) {
      if (termFiles[formTerms[i]] !== file) continue;
      if (isWanted[form]) routes[end - 1] |= HAS_MORE;
      isWanted[form] = 1;
      routes[end++] = formTerms[i];
      starts[formTerms[i]] += formCounts[form];
    }
  }
  let total = 0;
  for (let term = 0; term < starts.length; term++) {
    total += starts[term];
    starts[term] = total - starts[term];
  }

  const [wanted, routed, next] = [new Int32Array(isWanted.buffer), routes.subarray(0, end), starts].map((array) =>
    arena.ints().copy(array),
  );
  const [window, found, positions] = [WINDOW, WINDOW, total].map((count) => arena.ints(count));
  for (let first = 0; first < tokens.length && total > 0; first += WINDOW) {
    const { address, length } = window.copy(tokens.subarray(first, first + WINDOW));
    kernels.placeWords(
      address,
      length,
      first,
      wanted.address,
      routed.address,
      next.address,
      found.address,
      positions.address,
    );
  }
  return { positions, ends: next.view().slice() };
}
