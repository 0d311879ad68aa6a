/** Cuts the original text around matches, for snippets and concordance lines. */
import type { ConcordanceLine, Range } from '../../common/api/types.js';
import type { Passage } from '../../common/format/pieces.js';
import type { DocumentStarts } from '../../common/format/starts.js';
import { readPassages, type WordRange } from '../../common/read/text.js';
import type { Call } from '../collect/call.js';
import type { Match } from '../collect/matches.js';

/** Context is cut short where words or the gaps between them are absurdly long. */
const CHARACTERS_PER_CONTEXT_WORD = 40;

export type Excerpt = Pick<ConcordanceLine, 'left' | 'match' | 'right' | 'highlights'>;

/** Moves a cut off the middle of a surrogate pair. */
function between(text: string, at: number): number {
  return (text.charCodeAt(at) & 0xfc00) === 0xdc00 ? at + 1 : at;
}

function cut(
  { text, bounds }: Passage,
  { segment, ordinal, first, last }: WordRange,
  positions: number[],
  context: number,
): Excerpt {
  const from = positions.length > 0 ? bounds[2 * (positions[0] - first)] : 0;
  const to = positions.length > 0 ? bounds[2 * (positions[positions.length - 1] - first) + 1] : 0;
  // At either end of the document the punctuation there is context too.
  const end = last >= (segment.starts as DocumentStarts).words(ordinal) - 1 ? text.length : bounds[bounds.length - 1];
  const most = context * CHARACTERS_PER_CONTEXT_WORD;
  const right = text.slice(to, between(text, Math.min(end, to + most))).trimEnd();
  const highlights: Range[] = [];
  for (const position of positions)
    highlights.push([bounds[2 * (position - first)] - from, bounds[2 * (position - first) + 1] - from]);
  return {
    left: text.slice(between(text, Math.max(0, from - most)), from).trimStart(),
    match: text.slice(from, to),
    right: positions.length > 0 ? right : right.trimStart(),
    highlights,
  };
}

/** `context` is in words on each side. A match without positions gives its document's opening. */
export async function readExcerpts(
  matches: Match[],
  context: number,
  { snapshot, lexicon, fetcher }: Call,
): Promise<Excerpt[]> {
  const ranges: WordRange[] = [];
  for (const { segment, ordinal, positions } of matches) {
    const first = positions.length > 0 ? Math.max(0, positions[0] - context) : 0;
    const last = (positions.length > 0 ? positions[positions.length - 1] : context) + context;
    ranges.push({ segment: snapshot.segments[segment], ordinal, first, last });
  }
  const passages = await readPassages(ranges, lexicon.analyser, fetcher);
  const excerpts: Excerpt[] = [];
  for (let i = 0; i < ranges.length; i++) excerpts.push(cut(passages[i], ranges[i], matches[i].positions, context));
  return excerpts;
}
