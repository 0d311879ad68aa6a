import { analyse } from '../../common/analysis/analyse.js';
import { newestAnalyser } from '../../common/text/analyser.js';

export function textsOf(texts: string[], language = 'none') {
  let end = 0;
  const ends = texts.map((text) => (end += Buffer.byteLength(text)));
  return { analyser: newestAnalyser(language), bytes: Buffer.from(texts.join('')), ends };
}

/** The texts as one stretch of one chunk. */
export async function contentsOf(texts: string[], language = 'none') {
  const { chunk, summary } = await analyse(textsOf(texts, language));
  return {
    stretches: [{ words: chunk.words, from: 0, to: texts.length }],
    documents: texts.length,
    words: summary.words.reduce((sum, words) => sum + words, 0),
  };
}
