import { TrikeyError } from '../../common/api/errors.js';
import { type CollocatesOptions, OPTIONS } from '../../common/api/options.js';
import type { Collocate, CollocatesResult } from '../../common/api/types.js';
import { intsOfText } from '../../common/format/bytes.js';
import type { Call } from '../collect/call.js';
import { TopK } from '../collect/top-k.js';
import { compareText } from '../filter/order.js';
import { checkHasSections } from '../plan/context.js';
import { withForwardReads } from '../plan/plan.js';
import { planQuery, resolveQuery } from '../plan/resolve.js';
import { MEASURES } from './measures.js';
import { countWords, readFrequencies } from './subcorpus.js';
import { Tally } from './tally.js';

const DEFAULTS = OPTIONS.collocates;
const WORDS_PER_STEP = 1024;

const byScoreThenWord = (a: Collocate, b: Collocate): number => b.score - a.score || compareText(a.word, b.word);

/** Returns the sum of the counts. */
function addUp(counts: Int32Array, formOfCode: Int32Array, numbers: Int32Array, tally: Tally): number {
  let sum = 0;
  for (let i = 0; i < counts.length; i += 2) {
    tally.add(numbers[formOfCode[counts[i]]], counts[i + 1]);
    sum += counts[i + 1];
  }
  return sum;
}

export async function collocates(text: string, options: CollocatesOptions, call: Call): Promise<CollocatesResult> {
  const { fetcher, snapshot, vocabulary } = call;
  const { scope, onProgress } = options;
  const left = options.left ?? DEFAULTS.left.default;
  const right = options.right ?? DEFAULTS.right.default;
  const minCount = options.minCount ?? DEFAULTS.minCount.default;
  if (left + right === 0) throw new TrikeyError('invalid', 'there is no window; make `left` or `right` at least 1');
  const query = await resolveQuery(text, options, call, { having: options.having });
  const { conditions } = query;
  checkHasSections(call, 'collocates');
  const plan = withForwardReads(await planQuery(query, call, options.baseline === true), call);
  const frequencies = await readFrequencies(conditions, call);
  const observed = { count: 0, frequency: 0, matches: 0, positions: 0, words: await countWords(conditions, call) };

  const tally = new Tally(frequencies.length);
  const goal = { kind: 'neighbours', left, right, scope } as const;
  for await (const parts of call.scans.inOrder(goal, plan, call, onProgress)) {
    for (const { segment, matches, counts } of parts) {
      const { formOfCode } = await snapshot.segments[segment].readDictionary(fetcher);
      const numbers = await vocabulary.numbersIn(snapshot.segments[segment], fetcher);
      observed.positions += addUp(intsOfText(counts), formOfCode, numbers, tally);
      observed.matches += matches;
      if (fetcher.budget.spend(counts.length >> 3)) await fetcher.budget.renew();
    }
  }

  const best = new TopK(options.limit ?? DEFAULTS.limit.default, byScoreThenWord);
  const scoreOf = MEASURES[options.measure ?? DEFAULTS.measure.default];
  const counts = tally.finish();
  let totalCollocates = 0;
  const offer = (from: number, to: number): void => {
    for (let i = from; i < to; i++) {
      const number = tally.numbers[i];
      if (counts[i] < minCount || number === 0) continue;
      totalCollocates++;
      observed.count = counts[i];
      observed.frequency = frequencies[number];
      const score = scoreOf(observed);
      if (best.worst && score < best.worst.score) continue;
      best.offer({ word: vocabulary.words[number], count: counts[i], frequency: observed.frequency, score });
    }
  };
  for (let from = 0; from < counts.length; from += WORDS_PER_STEP) {
    offer(from, Math.min(from + WORDS_PER_STEP, counts.length));
    if (fetcher.budget.spend(10 * WORDS_PER_STEP)) await fetcher.budget.renew();
  }
  const { matches, positions, words } = observed;
  return { matches, positions, words, totalCollocates, collocates: best.sorted() };
}
