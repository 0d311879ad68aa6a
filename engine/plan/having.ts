/**
 * What `having` means: the matches behind one row of a count, or behind one collocate.
 *
 *     test = ("match" | "gap" | "left" | "right" | "near/" words-before "/" words-after) "=" folded words
 */
import { TrikeyError } from '../../common/api/errors.js';
import { checkOptions } from '../../common/api/options.js';
import { fold } from '../../common/text/words.js';
import type { Scope } from '../syntax/syntax.js';

export interface WordTest {
  key: 'match' | 'gap' | 'left' | 'right' | 'near';
  left: number;
  right: number;
  words: string;
}

export function parseTests(having: string[]): WordTest[] {
  return having.map((text) => {
    const [, key, left = 0, right = 0, words] = /^(match|gap|left|right|near\/(\d+)\/(\d+))=(.*)$/s.exec(text) ?? [];
    if (key === undefined) {
      const mend = 'write it as match=of the, gap=end, left=at, right=day or near/5/5=road';
      throw new TrikeyError('invalid', `\`having\` cannot read ${JSON.stringify(text.slice(0, 200))}; ${mend}`);
    }
    const window = { left: Number(left), right: Number(right) };
    checkOptions('collocates', window);
    return { key: key.split('/')[0] as WordTest['key'], ...window, words: fold(words.toWellFormed()) };
  });
}

export interface Having {
  tests: WordTest[];
  /** At whose edges a window stops. */
  scope: Scope | undefined;
}
