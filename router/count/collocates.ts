import { TrikeyError } from '../../common/api/errors.js';
import { checkOption, LIMITS } from '../../common/api/limits.js';
import type { Collocate, CollocatesOptions, CollocatesResult } from '../../common/api/types.js';
import type { Call } from '../call.js';
import { Best, compareText } from '../collect/best.js';
import { Tally } from '../collect/tally.js';
import { ScanContext } from '../match/posting-reader.js';
import { planQuery, withForms } from '../plan/planner.js';
import { resolveQuery } from '../query/resolve.js';
import { checkHasSections } from '../query/words.js';
import { resultsOf } from '../scatter/scatter.js';
import { MEASURES } from './measures.js';
import { countWords, readFrequencies } from './subcorpus.js';

const DEFAULT_WINDOW = 5;
const DEFAULT_MIN_COUNT = 3;
const WORDS_PER_STEP = 1024;

const byScoreThenWord = (a: Collocate, b: Collocate): number => b.score - a.score || compareText(a.word, b.word);

/** Returns the sum of the counts. */
function addUp(codes: number[], counts: number[], formOfCode: Int32Array, numbers: Int32Array, tally: Tally): number {
  let sum = 0;
  for (let i = 0; i < codes.length; i++) {
    tally.add(numbers[formOfCode[codes[i]]], counts[i]);
    sum += counts[i];
  }
  return sum;
}

export async function collocates(text: string, options: CollocatesOptions, call: Call): Promise<CollocatesResult> {
  const { fetcher, snapshot } = call;
  const { vocabulary } = call.lexicon;
  const { measure = 'logdice', scope, baseline = false, onProgress } = options;
  const left = checkOption('left', options.left ?? DEFAULT_WINDOW);
  const right = checkOption('right', options.right ?? DEFAULT_WINDOW);
  const minCount = checkOption('minCount', options.minCount ?? DEFAULT_MIN_COUNT);
  const limit = checkOption('rows', options.limit ?? LIMITS.rows);
  if (left + right === 0) throw new TrikeyError('invalid', 'there is no window; make `left` or `right` at least 1');
  if (!Object.hasOwn(MEASURES, measure)) {
    const known = Object.keys(MEASURES).join(', ');
    throw new TrikeyError('invalid', `\`measure\` must be one of ${known}, not ${JSON.stringify(measure)}`);
  }
  const { tree, conditions } = await resolveQuery(text, options, call, { having: options.having });
  checkHasSections(call, 'collocates');
  const plan = withForms(await planQuery(tree, call, baseline));
  const frequencies = await readFrequencies(conditions, call);
  const observed = { count: 0, frequency: 0, matches: 0, positions: 0, words: await countWords(conditions, call) };

  const tally = new Tally(frequencies.length);
  const goal = { kind: 'neighbours', left, right, scope } as const;
  for await (const parts of resultsOf(goal, plan, call, new ScanContext(fetcher, baseline), onProgress)) {
    for (const { segment, matches, codes, counts } of parts) {
      const { formOfCode } = await snapshot.segments[segment].readDictionary(fetcher);
      const numbers = await vocabulary.numbersIn(snapshot.segments[segment], fetcher);
      observed.positions += addUp(codes, counts, formOfCode, numbers, tally);
      observed.matches += matches;
      if (fetcher.budget.spend(counts.length)) await fetcher.budget.renew();
    }
  }

  const best = new Best(limit, byScoreThenWord);
  const scoreOf = MEASURES[measure];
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
