/** Estimates what each range of keys will cost to build, from a sample of D. The unit is one three-component posting. */
import type { Settings } from '../../common/api/settings.js';
import type { Range } from '../../common/api/types.js';
import { distanceSlot, keyCodes } from '../../common/format/distances.js';
import { lastThird } from '../../common/format/index-files.js';

const SAMPLED_POSITIONS = 60_000;

// Rough relative times. The metrics show each estimate beside the time that its task took.
const COST_OF_ANCHOR = 3;
const COST_OF_STOP_WORD_NEIGHBOUR = 0.55;
const COST_OF_OTHER_WORD_NEIGHBOUR = 1.1;
const COST_OF_TEXT_WORD = 0.05;
const COST_OF_FORM = 0.2;

/** A posting of rarer lemmas is more often alone in its key, and a key costs more than a posting. */
function costOfPosting(f: number): number {
  return 1 + Math.log2(1 + f) / 6;
}

/** Words as the model needs them. Form 0 is no word. */
export interface CostSample {
  /** By position: the form, with MaxDistance zeros around each document. */
  tokens: Int32Array;
  stopLemmas: number;
  /** The FL-numbers of a form's stop lemmas. */
  stopsOf(form: number): number[];
}

export class CostModel {
  /** By first component, as far as there are keys: their cost for each word of a batch. */
  readonly byFirst: Float64Array;
  /** For each word of a batch: the cost of all lemma files, of all text files, and of the documents file. */
  readonly lemmas: number;
  readonly text = COST_OF_TEXT_WORD;
  readonly documents = COST_OF_FORM;
  /** By first component: pairs of second component and cost. */
  private readonly samples: number[][];
  readonly tripleBound: number | undefined;

  constructor({ tokens, stopLemmas, stopsOf }: CostSample, { maxDistance, postings, tripleBound }: Settings) {
    const { codes } = keyCodes(maxDistance, postings).triple;
    let seconds = 0;
    while (seconds < stopLemmas && seconds <= lastThird(seconds, tripleBound)) seconds++;
    this.tripleBound = tripleBound;
    this.byFirst = new Float64Array(seconds);
    this.samples = Array.from({ length: seconds }, () => []);
    const step = Math.max(1, (tokens.length * maxDistance) / (5 * SAMPLED_POSITIONS));
    const sampled = Math.max(1, tokens.length / step);
    let stopWords = 0;
    for (let at = maxDistance; at < tokens.length - maxDistance; at += step) {
      const position = Math.floor(at);
      if (stopsOf(tokens[position]).length === 0) continue;
      stopWords++;
      // Records as lemma << 5 | (distance + 16), as the kernel orders them.
      const near: number[] = [];
      for (let distance = -maxDistance; distance <= maxDistance; distance++) {
        for (const lemma of stopsOf(tokens[position + distance])) near.push((lemma << 5) | (distance + 16));
      }
      for (const anchor of near) if ((anchor & 31) === 16) this.sample(anchor >> 5, near, codes, 1 / sampled);
    }
    const stopShare = stopWords / sampled;
    this.lemmas =
      2 * maxDistance * (stopShare * COST_OF_STOP_WORD_NEIGHBOUR + (1 - stopShare) * COST_OF_OTHER_WORD_NEIGHBOUR);
  }

  /** The cost of the keys whose first component is in `first`, by second component. */
  bySecond([from, to]: Range): Float64Array {
    const costs = new Float64Array(this.byFirst.length);
    for (const samples of this.samples.slice(from, to + 1)) {
      for (let i = 0; i < samples.length; i += 2) costs[samples[i]] += samples[i + 1];
    }
    return costs;
  }

  private sample(f: number, near: number[], codes: Int16Array, weight: number): void {
    const add = (s: number, cost: number): void => {
      this.byFirst[f] += cost * weight;
      this.samples[f].push(s, cost * weight);
    };
    const seconds = near.filter((record) => record >> 5 >= f);
    for (const second of seconds) {
      if (second >> 5 >= this.byFirst.length) continue;
      const last = lastThird(second >> 5, this.tripleBound);
      let postings = 0;
      for (const third of seconds) {
        if (third > second && third >> 5 <= last && codes[distanceSlot((second & 31) - 16, (third & 31) - 16)] >= 0)
          postings++;
      }
      add(second >> 5, postings * costOfPosting(f) + COST_OF_ANCHOR / seconds.length);
    }
  }
}
