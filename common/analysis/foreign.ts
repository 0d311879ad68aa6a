import { LANGUAGES } from '../api/languages.js';
import { bufferOf } from '../format/bytes.js';
import type { Analyser } from '../text/analyser.js';
import { codeOfLanguage, languagesOf, passagesOf } from '../text/detect.js';
import type { ChunkSummary, Texts } from './chunk.js';

const DOCUMENTS_CHECKED = 32;
const PASSAGES_CHECKED = 5;
const LEAST_WORDS = 30;
const PLAIN_SHARE = 0.8;

/** Looks at some of a chunk's documents for one that the analyser reads as another language, or could read and does not. */
export function findForeign({ bytes, ends }: Texts, words: number[], analyser: Analyser): ChunkSummary['foreign'] {
  if (!analyser.hasSpellings) return undefined;
  const long = [...words.keys()].filter((document) => words[document] >= LEAST_WORDS);
  const step = Math.ceil(long.length / DOCUMENTS_CHECKED);
  for (const document of long.filter((_, i) => i % step === 0)) {
    const text = bufferOf(bytes).subarray(ends[document - 1] ?? 0, ends[document]);
    for (const [script, language] of languagesOf(passagesOf(text, PASSAGES_CHECKED), PLAIN_SHARE)) {
      const own = analyser.languages.find((code) => LANGUAGES[code].script === script);
      if (own !== codeOfLanguage(language)) return { document, language };
    }
  }
  return undefined;
}
