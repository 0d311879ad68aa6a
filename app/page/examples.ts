/** Queries that have matches in this index, made from the text around its commonest words. */
import { ask } from './state/api.js';

export type Example = [query: string, meaning: string];

function commonest(items: string[]): string[] {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]).map(([item]) => item);
}

export async function drawExamples(signal: AbortSignal): Promise<Example[]> {
  const { stopLemmas } = await ask('plan', {}, signal);
  if (stopLemmas.length === 0) return [];
  // A word of middling frequency is spread over more of the text in as many lines.
  const query = stopLemmas
    .slice(0, 60)
    .filter((_, i) => i % 20 === 19 || i === stopLemmas.length - 1)
    .join('|');
  const lines = await ask('concordance', { query: query || stopLemmas[0], limit: 800, context: 12 }, signal);
  const runs: string[][] = lines.map(
    ({ left, match, right }) =>
      `${left}${match}${right}`
        .toLowerCase()
        .match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]|[\p{L}\p{M}\p{N}]+(?:['’]\p{L}+)*/gu) ?? [],
  );
  const phrases = (length: number, write: (words: string[]) => string): string[] =>
    commonest(runs.flatMap((words) => words.slice(length - 1).map((_, i) => write(words.slice(i, i + length)))));
  const [phrase] = phrases(3, (words) => `"${words.join(' ')}"`);
  const [gapped] = phrases(4, ([a, , c, d]) => `"${a} * ${c} ${d}"`);
  const isLong = (word: string): boolean => word.length >= 7;
  const [first, second] = commonest(runs.flat().filter(isLong));
  const [neighbour] = commonest(
    runs
      .filter((words) => words.includes(first))
      .flat()
      .filter((word) => word !== first && word !== second && isLong(word)),
  );
  const examples: [string | undefined, string][] = [
    [phrase, 'a phrase'],
    [gapped, 'a phrase with a gap'],
    [second && `${first}|${second}`, 'either word'],
    [first && `${first.slice(0, 5)}*`, 'a wildcard'],
    [neighbour && `${first} NEAR/25 ${neighbour}`, 'one near another'],
  ];
  return examples.filter((example): example is Example => !!example[0]);
}
