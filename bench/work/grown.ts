/**
 * Any amount of text, generated from a corpus with a seed. It follows the corpus for a few words, and then goes on from
 * another place that has the same word. So pairs of words are as common as in the corpus, while new triples keep coming.
 * Half of the rarest words are replaced by coined ones, drawn from an endless Zipf distribution, so the vocabulary grows.
 */
import { closeSync, openSync, writeSync } from 'node:fs';
import { type CorpusSize, NO_WORD, type Words } from './corpus.js';
import { seeded } from './draw.js';

const DOCUMENT_WORDS = 100_000;
/** The mean length of a stretch that is copied. */
const STRETCH_WORDS = 8;
const SENTENCE_WORDS = 20;
/** A word that the corpus has at most this often is rare. */
const RARE_COUNT = 10;
/** A coined word's number is u^(−this) for a uniform u, which makes their count grow as n^0.8. */
const COINED_EXPONENT = 4;
const COINED_SCALE = 20_000;
const MAX_WORD_BYTES = 1024;

/** The places of form i are `positions[starts[i] .. starts[i + 1])`. */
function placesOf({ tokens, length, forms }: Words): { starts: Int32Array; positions: Int32Array } {
  const starts = new Int32Array(forms.length + 2);
  for (let at = 0; at < length; at++) starts[tokens[at] + 2]++;
  for (let form = 2; form < starts.length; form++) starts[form] += starts[form - 1];
  const positions = new Int32Array(length);
  for (let at = 0; at < length; at++) positions[starts[tokens[at] + 1]++] = at;
  return { starts, positions };
}

/** Writes a document file of at least `words` words. */
export function growText(source: Words, words: number, seed: number, file: string): CorpusSize {
  const { tokens, length } = source;
  const { starts, positions } = placesOf(source);
  const spellings = source.forms.map((form) => Buffer.from(form));
  const random = seeded(`grown ${seed}`);
  const size = { documents: 0, words: 0, characters: 0, bytes: 0 };
  const out = Buffer.allocUnsafe(4 + DOCUMENT_WORDS * 32 + MAX_WORD_BYTES);
  const descriptor = openSync(file, 'w');
  for (let at = random(length); size.words < words; size.documents++) {
    let end = 4;
    for (let word = 0; word < DOCUMENT_WORDS && end < out.length - MAX_WORD_BYTES; word++, size.words++) {
      do at = (at + 1) % length;
      while (tokens[at] === NO_WORD);
      const form = tokens[at];
      const count = starts[form + 1] - starts[form];
      if (count <= RARE_COUNT && random(2) === 0) {
        const rank = COINED_SCALE * (((random(2 ** 30) + 1) / 2 ** 30) ** -COINED_EXPONENT - 1);
        end += out.write(`q${Math.floor(rank % 2 ** 50).toString(36)}`, end, 'latin1');
      } else {
        for (let i = 0, spelling = spellings[form]; i < spelling.length; i++) out[end++] = spelling[i];
      }
      if (random(SENTENCE_WORDS) === 0) out[end++] = 0x21;
      out[end++] = 0x20;
      if (random(STRETCH_WORDS) === 0) at = positions[starts[form] + random(count)];
    }
    out.writeUInt32BE(end - 4);
    writeSync(descriptor, out, 0, end);
    size.bytes += end - 4;
    size.characters += out.toString('utf8', 4, end).length;
  }
  closeSync(descriptor);
  return size;
}
