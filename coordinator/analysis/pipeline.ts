/** Spreads Stage 1 over the threads, and gives the results back in order. */

import { awaitedLater } from '../../common/runtime/concurrency.js';
import type { Threads } from '../../common/runtime/threads.js';
import type { Analyser } from '../../common/text/analyser.js';
import type { AnalysedTexts, AnalysisTasks } from './tokenize.js';

const CHUNK_CHARACTERS = 1_500_000;
const CHUNK_TEXTS = 20_000;
const CHARACTERS_PER_WORD = 5;
const MAX_REMEMBERED_FORMS = 1_000_000;

export interface AnalysedChunk<T> {
  items: T[];
  analysed: AnalysedTexts;
}

/** Reads no further ahead than keeps the threads busy, which is the back-pressure on whoever sends the texts. */
export async function* analyseAll<T extends { text: string }>(
  items: AsyncIterable<T>,
  analyser: Analyser,
  threads: Threads<AnalysisTasks>,
): AsyncGenerator<AnalysedChunk<T>> {
  const running: Promise<AnalysedChunk<T>>[] = [];
  let chunk: T[] = [];
  let characters = 0;
  const start = (): void => {
    const started = chunk;
    const texts = started.map((item) => item.text);
    const result = threads.run('analyse', { analyser: analyser.name, texts }, characters / CHARACTERS_PER_WORD);
    running.push(awaitedLater(result.then((analysed) => ({ items: started, analysed }))));
    chunk = [];
    characters = 0;
  };
  for await (const item of items) {
    chunk.push(item);
    characters += item.text.length;
    if (characters < CHUNK_CHARACTERS && chunk.length < CHUNK_TEXTS) continue;
    // A huge text is not joined in memory by others of its size.
    const ahead = characters > 16 * CHUNK_CHARACTERS ? 0 : threads.count + 1;
    start();
    while (running.length > ahead) yield await (running.shift() as Promise<AnalysedChunk<T>>);
  }
  if (chunk.length > 0) start();
  for (const result of running.splice(0)) yield await result;
}

/** Lemmatises each distinct form once in a build. */
export class LemmaCache {
  private readonly known = new Map<string, string[]>();
  private readonly analyser: Analyser;
  private readonly threads: Threads<AnalysisTasks>;

  constructor(analyser: Analyser, threads: Threads<AnalysisTasks>) {
    this.analyser = analyser;
    this.threads = threads;
  }

  async lemmasOf(forms: string[]): Promise<string[][]> {
    const { known, analyser, threads } = this;
    if (!analyser.hasLemmas) return forms.map((form) => [form]);
    if (known.size > MAX_REMEMBERED_FORMS) known.clear();
    const fresh = forms.filter((form) => !known.has(form));
    const size = Math.ceil(fresh.length / threads.count);
    const slices = Array.from({ length: threads.count }, (_, i) => fresh.slice(i * size, (i + 1) * size));
    await Promise.all(
      slices.map(async (slice) => {
        const lemmas = await threads.run('lemmatise', { analyser: analyser.name, forms: slice }, fresh.length * 4);
        for (const [i, form] of slice.entries()) known.set(form, lemmas[i]);
      }),
    );
    return forms.map((form) => known.get(form) as string[]);
  }
}
