/** A search result as people read it. */
import type { Explanation, SearchResult } from '../../common/api/types.js';
import { prose, safe } from '../tables/printable.js';
import { colours, count, highlighted, shownId, size, table } from './terminal.js';

function describeExplanation({ window, words, keys, baseline }: Explanation, { stats }: SearchResult): string[] {
  const wordRows = words.flatMap(({ word, exact, forms, lemmas }) => {
    const shown = safe(exact ? `=${word}` : word);
    if (lemmas.length === 0) return [[shown, forms === undefined ? 'any word' : count(forms, 'form'), '', '']];
    return lemmas.map((each, i) => [i === 0 ? shown : '', safe(each.lemma), each.class, String(each.flNumber ?? '-')]);
  });
  const keyRows = keys.map(({ kind, lemmas, postings, bytes }) => [
    `(${safe(lemmas.join(', '))})`,
    kind,
    count(postings),
    size(bytes),
  ]);
  return [
    table([['word', 'lemma', 'class', 'FL-number'], ...wordRows], 3),
    '',
    table([['key', 'index', 'postings', 'size'], ...keyRows], 2),
    '',
    `Window ${window}. Read ${count(stats.postingsRead, 'posting')} (${size(stats.bytesRead)}); ` +
      `the ordinary index would read ${count(baseline.postings)} (${size(baseline.bytes)}).`,
    '',
  ];
}

/** `furtherApart` is how many documents hold all the words, for a search that found nothing. */
export function describeSearch(result: SearchResult, offset: number, furtherApart: number): string {
  const { bold, dim } = colours();
  const { hits, total, totalAnywhere, tookMs, explain } = result;
  const lines = explain ? describeExplanation(explain, result) : [];
  hits.forEach(({ id, title, score, span, anywhere, snippet, highlights }, i) => {
    const facts = `score ${score.toFixed(3)}, ${anywhere ? 'words anywhere in the document' : `span ${span}`}`;
    lines.push(`${offset + i + 1}. ${bold(shownId(id))}${title ? `  ${prose(title)}` : ''}  ${dim(facts)}`);
    if (snippet) lines.push(`   ${highlighted(snippet, highlights ?? [])}`);
  });
  const listed = total + (totalAnywhere ?? 0);
  const summary = [
    total === 0 ? 'No matches' : `${count(total, 'matching document')}`,
    totalAnywhere ? `, and ${count(totalAnywhere, 'document')} with the words further apart` : '',
    ` (${tookMs.toFixed(1)} ms).`,
    hits.length > 0 && offset + hits.length < listed ? ` Next page: --offset ${offset + hits.length}` : '',
  ];
  lines.push(summary.join(''));
  if (furtherApart > 0) {
    lines.push(
      `${count(furtherApart, 'document')} ${furtherApart === 1 ? 'holds' : 'hold'} all the words further apart ` +
        'or in another order: --anywhere lists them, and a wider --within may find loose words.',
    );
  }
  return lines.join('\n');
}
