import type { Batch } from './batch.js';

/** The positions, in order, of the words whose form is `wanted`. There are `count` of them. */
function findWords(
  tokens: Int32Array,
  wanted: Uint8Array,
  count: number,
): { positions: Int32Array; forms: Int32Array } {
  const positions = new Int32Array(count);
  const forms = new Int32Array(count);
  for (let position = 0, at = 0; at < count; position++) {
    const form = tokens[position];
    positions[at] = position;
    forms[at] = form;
    at += wanted[form];
  }
  return { positions, forms };
}

/** The positions of a file's terms: those of term i are `positions[ends[i − 1] .. ends[i])`. */
export function invert(batch: Batch, file: number): { positions: Int32Array; ends: Int32Array } {
  const { tokens, formStarts, formTerms, formCounts, termFiles } = batch;
  const ends = new Int32Array(termFiles.length);
  const wanted = new Uint8Array(formCounts.length);
  let words = 0;
  for (let form = 0; form < formCounts.length; form++) {
    for (let i = formStarts[form]; i < formStarts[form + 1]; i++) {
      if (termFiles[formTerms[i]] !== file) continue;
      wanted[form] = 1;
      ends[formTerms[i]] += formCounts[form];
    }
    words += wanted[form] * formCounts[form];
  }
  let total = 0;
  for (let term = 0; term < ends.length; term++) {
    total += ends[term];
    ends[term] = total - ends[term];
  }
  const found = findWords(tokens, wanted, words);
  const positions = new Int32Array(total);
  for (let word = 0; word < words; word++) {
    const form = found.forms[word];
    for (let i = formStarts[form]; i < formStarts[form + 1]; i++) {
      if (termFiles[formTerms[i]] === file) positions[ends[formTerms[i]]++] = found.positions[word];
    }
  }
  return { positions, ends };
}
