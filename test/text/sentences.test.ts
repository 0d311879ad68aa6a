import { expect, test } from 'vitest';
import { Analyser } from '../../common/text/analyser.js';
import { boundaryBetween, NO_BOUNDARY, PARAGRAPH_END } from '../../common/text/sentences.js';
import { readWords } from '../model/words.js';

/** The words, with / after a sentence and ¶ after a paragraph. */
async function divided(text: string): Promise<string> {
  const words = await readWords(text, new Analyser('words/2'));
  const marked = words.map(({ from, to }, i) => {
    const boundary = words[i + 1] ? boundaryBetween(text, from, to, words[i + 1].from) : NO_BOUNDARY;
    return text.slice(from, to) + (boundary === NO_BOUNDARY ? '' : boundary === PARAGRAPH_END ? ' ¶' : ' /');
  });
  return marked.join(' ');
}

test.each([
  ['It rained. We left! Why? Because… So.', 'It rained / We left / Why / Because / So'],
  ['"Go!" she said. "Now."', 'Go she said / Now'],
  ['Wait... what? no. Fine', 'Wait what no / Fine'],
  ['Mr. Darcy met J. R. Hartley and Dr. No.', 'Mr Darcy met J R Hartley and Dr No'],
  ['So do I. Then go', 'So do I / Then go'],
  ['It cost 2.5 pounds. 12 came', 'It cost 2 5 pounds / 12 came'],
  ['В г. Москве жил А. С. Пушкин. Он писал', 'В г Москве жил А С Пушкин / Он писал'],
  ['雨。晴', '雨 / 晴'],
  ['one\ntwo\r\nthree, four', 'one two three four'],
  ['one\n\ntwo\r\n \t\r\nthree\r\rfour\u2029five', 'one ¶ two ¶ three ¶ four ¶ five'],
  ['Mr.\n\nand, \n\n so', 'Mr ¶ and ¶ so'],
  ['a . B', 'a / B'],
])('%j is divided as %s', async (text, expected) => {
  expect(await divided(text)).toBe(expected);
});
