/**
 * `node dist/bench/sentences.js TREEBANK.conllu…`: how well sentence ends are found. A treebank's sentences are joined by
 * spaces, and only the places within its paragraphs are judged, since the end of a paragraph is always found.
 */
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { Analyser, newestAnalyser } from '../common/text/analyser.js';
import { boundaryBetween, NO_BOUNDARY } from '../common/text/sentences.js';
import { figure } from './report/findings.js';

const WORDS = new Analyser(newestAnalyser('none'));

for (const path of process.argv.slice(2)) {
  const counts = { marked: 0, found: 0, both: 0 };
  for (const paragraph of readFileSync(path, 'utf8').split(/^# new(?:par|doc)\b/m)) {
    let text = '';
    const ends = Array.from(paragraph.matchAll(/^# text = (.*)$/gm), ([, sentence]) => {
      text += `${sentence} `;
      return text.length;
    });
    let [start, end] = [0, 0];
    for (const word = WORDS.scan(text); word.next(); [start, end] = [word.start, word.end]) {
      if (end === 0) continue;
      const isMarked = ends.some((at) => at > end && at <= word.start);
      const isFound = boundaryBetween(text, start, end, word.start) !== NO_BOUNDARY;
      counts.marked += Number(isMarked);
      counts.found += Number(isFound);
      counts.both += Number(isMarked && isFound);
    }
  }
  const [precision, recall] = [counts.found, counts.marked].map((all) => figure((100 * counts.both) / all));
  console.log(`${basename(path)}: ${counts.marked} ends, precision ${precision}%, recall ${recall}%`);
}
