/** Spreads Stage 1 over the threads, and gives the results back in order. */

import pLimit from 'p-limit';
import { awaitedLater } from '../../common/runtime/concurrency.js';
import type { Threads } from '../../common/runtime/threads.js';
import type { Analyser } from '../../common/text/analyser.js';
import type { AnalysedTexts, AnalysisTasks } from './tokenize.js';

const CHUNK_CHARACTERS = 1_500_000;
const CHUNK_TEXTS = 20_000;
const CHARACTERS_PER_WORD = 5;
const MAX_REMEMBERED_FORMS = 1_000_000;
const FORMS_PER_TASK = 20_000;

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

/** By form: its lemmas, or undefined where its only lemma is itself. That is most forms of a large vocabulary. */
export type FormLemmas = (string[] | undefined)[];

export function lemmasByForm(forms: string[], lemmas: FormLemmas): (form: number) => string[] {
  return (form) => lemmas[form] ?? [forms[form]];
}

/** Lemmatises each distinct form once in a build, as far as it can remember. */
export class LemmaCache {
  private readonly known = new Map<string, string[] | undefined>();
  private readonly analyser: Analyser;
  private readonly threads: Threads<AnalysisTasks>;

  constructor(analyser: Analyser, threads: Threads<AnalysisTasks>) {
    this.analyser = analyser;
    this.threads = threads;
  }

  async lemmasOf(forms: string[]): Promise<FormLemmas> {
    const { known, analyser, threads } = this;
    if (!analyser.hasLemmas) return [];
    if (known.size >= MAX_REMEMBERED_FORMS) known.clear();
    const lemmas = forms.map((form) => known.get(form));
    const fresh = Int32Array.from(forms.keys()).filter((i) => !known.has(forms[i]));
    const size = Math.min(FORMS_PER_TASK, Math.ceil(fresh.length / threads.count));
    const slices = Array.from({ length: Math.ceil(fresh.length / (size || 1)) }, (_, i) =>
      fresh.subarray(i * size, (i + 1) * size),
    );
    await pLimit(threads.count).map(slices, async (slice) => {
      const input = { analyser: analyser.name, forms: Array.from(slice, (i) => forms[i]) };
      for (const [at, own] of (await threads.run('lemmatise', input, fresh.length * 4)).entries()) {
        const form = input.forms[at];
        lemmas[slice[at]] = own.length === 1 && own[0] === form ? undefined : own;
        if (known.size < MAX_REMEMBERED_FORMS) known.set(form, lemmas[slice[at]]);
      }
    });
    return lemmas;
  }
}
