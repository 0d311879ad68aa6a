/** SRT and WebVTT. A sentence goes on from one cue to the next. */
import type { Extracted } from '../model/contract.js';
import { textOfMarkup } from './extractor.js';
import { HTML } from './html.js';

export const TIMING = /^\s*(?:\d+:)?\d+:\d+(?:[,.]\d+)?\s*-->\s*\d/;
/** A time within a cue, and the styling of SubStation that many files keep. */
const INNER_MARKS = /<\d[\d:.]{0,20}>|\{\\[^{}]{0,200}\}/g;

export function readSubtitles(source: string): Extracted {
  const lines = source.split(/\r*\n|\r/).map((line) => line.trim());
  // Automatic captions time each word, and show each line again as the next one rolls in.
  const isRolling = /<\d[\d:.]{0,20}><c>/.test(source);
  const isVtt = lines[0].startsWith('WEBVTT');
  const spoken: string[] = [];
  let isInCue = false;
  for (const [i, line] of lines.entries()) {
    const opensBlock = i === 0 || lines[i - 1] === '';
    if (TIMING.test(line)) isInCue = true;
    else if (isVtt && opensBlock && /^(NOTE|STYLE|REGION)\b/.test(line)) isInCue = false;
    else if (isInCue && !(TIMING.test(lines[i + 1] ?? '') && (opensBlock || /^\d+$/.test(line)))) {
      // A sign that opens no tag is text.
      const markup = line.replace(INNER_MARKS, '').replace(/<(?![^<>]*>)/g, '&lt;');
      const text = /[<&]/.test(markup) ? textOfMarkup(markup, HTML, () => {}) : markup;
      if (text !== '' && !(isRolling && text === spoken.at(-1))) spoken.push(text);
    }
  }
  return { text: spoken.join('\n') };
}
