/**
 * What `having` means: the matches behind one row of a count, or behind one collocate.
 *
 *     test = ("match" | "gap" | "left" | "right" | "near/" words-before "/" words-after) "=" folded words
 */
import { TrikeyError } from '../../common/api/errors.js';
import { checkConditions } from '../../common/api/fields.js';
import { checkOption } from '../../common/api/limits.js';
import type { DocumentStarts } from '../../common/format/starts.js';
import type { Dictionary } from '../../common/read/dictionary.js';
import type { FormsReader } from '../../common/read/forms.js';
import type { Units } from '../../common/read/units.js';
import type { Budget } from '../../common/runtime/budget.js';
import { fold } from '../../common/text/words.js';
import { type MatchCursor, Relay } from '../match/cursor.js';

const UNITS_PER_TEST = 50;

export interface WordTest {
  key: 'match' | 'gap' | 'left' | 'right' | 'near';
  left: number;
  right: number;
  words: string;
}

export function parseTests(having: string[]): WordTest[] {
  checkConditions(having, 'having');
  return having.map((text) => {
    const [, key, left = 0, right = 0, words] = /^(match|gap|left|right|near\/(\d+)\/(\d+))=(.*)$/s.exec(text) ?? [];
    if (key === undefined) {
      const mend = 'write it as match=of the, gap=end, left=at, right=day or near/5/5=road';
      throw new TrikeyError('invalid', `\`having\` cannot read ${JSON.stringify(text.slice(0, 200))}; ${mend}`);
    }
    const window = { left: checkOption('left', Number(left)), right: checkOption('right', Number(right)) };
    return { key: key.split('/')[0] as WordTest['key'], ...window, words: fold(words.toWellFormed()) };
  });
}

export interface StoredWords {
  starts: DocumentStarts;
  dictionary: Dictionary;
  forms: FormsReader;
  /** Those of the scope, at whose edges a window stops. */
  units: Units | undefined;
}

const range = (from: number, to: number): number[] => Array.from({ length: to - from + 1 }, (_, i) => from + i);

export class HavingCursor extends Relay {
  private readonly inner: MatchCursor;
  private readonly tests: WordTest[];
  private readonly stored: StoredWords;
  private readonly budget: Budget;

  constructor(inner: MatchCursor, tests: WordTest[], stored: StoredWords, budget: Budget) {
    super();
    this.inner = inner;
    this.tests = tests;
    this.stored = stored;
    this.budget = budget;
  }

  seek(earliest: number, until: number, maxSlack: number): number {
    const { inner } = this;
    this.isMatch = false;
    for (let from = earliest; ; ) {
      const start = inner.seek(from, until, maxSlack);
      if (start > until || !inner.isMatch) return start;
      const verdicts = this.tests.map((test) => this.passes(test));
      if (verdicts.every(Boolean)) return this.arriveWith(inner, start);
      if (!verdicts.includes(false)) return start;
      from = start + 1;
      if (this.budget.spend(UNITS_PER_TEST)) return from;
    }
  }

  /** Undefined if the forms have to be fetched. */
  private passes(test: WordTest): boolean | undefined {
    const { forms, dictionary } = this.stored;
    const codes = this.positionsOf(test).map((position) => forms.at(position));
    if (codes.includes(-1)) return undefined;
    const words = codes.map((code) => dictionary.form(dictionary.formOfCode[code]));
    return test.key === 'near' ? words.includes(test.words) : words.join(' ') === test.words;
  }

  private positionsOf({ key, left, right }: WordTest): number[] {
    const { positions, ordinal, gaps = [] } = this.inner;
    const { starts, units } = this.stored;
    const [first, last] = [positions[0], positions[positions.length - 1]];
    if (key === 'gap') return gaps;
    if (key === 'match') return range(first, last);
    if (key === 'left') return range(Math.max(first - 1, starts.first(ordinal)), first - 1);
    if (key === 'right') return range(last + 1, Math.min(last + 1, starts.last(ordinal)));
    const [least, most] = units
      ? [units.first(first), units.last(last)]
      : [starts.first(ordinal), starts.last(ordinal)];
    return range(Math.max(first - left, least), first - 1).concat(range(last + 1, Math.min(last + right, most)));
  }
}
