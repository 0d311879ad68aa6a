/** Cuts the original text around matches, for snippets and concordance lines. */
import type { ConcordanceLine } from '../common/api/types.js';
import { PIECE_WORDS, pieceOf, readPiece, STRIP_WORDS } from '../common/format/pieces.js';
import { type DocumentRef, type PieceRef, readPieces } from '../common/read/documents.js';
import type { Analyser } from '../common/text/analyser.js';
import type { WordScanner } from '../common/text/scanner.js';
import type { Call } from './call.js';
import type { Match } from './collect/matches.js';

/** Context is cut short where words or the gaps between them are absurdly long. */
const CHARACTERS_PER_CONTEXT_WORD = 40;
const UNITS_PER_EXCERPT = 200;

export type Excerpt = Pick<ConcordanceLine, 'left' | 'match' | 'right' | 'highlights'>;

/** Some of one document's text, split into words only as far as is asked for. */
class Passage {
  readonly text: string;
  private readonly firstWord: number;
  private readonly scanner: WordScanner;
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];

  constructor(text: string, firstWord: number, analyser: Analyser) {
    this.text = text;
    this.firstWord = firstWord;
    this.scanner = analyser.scan(text);
  }

  range(position: number): [number, number] {
    const index = position - this.firstWord;
    while (this.starts.length <= index && this.scanner.next()) {
      this.starts.push(this.scanner.start);
      this.ends.push(this.scanner.end);
    }
    if (index < 0) return [0, 0];
    return index < this.starts.length ? [this.starts[index], this.ends[index]] : [this.text.length, this.text.length];
  }
}

/** Moves a cut off the middle of a surrogate pair. */
function between(text: string, at: number): number {
  return (text.charCodeAt(at) & 0xfc00) === 0xdc00 ? at + 1 : at;
}

/** `words` is the length of the document. */
function cut(passage: Passage, positions: number[], words: number, context: number): Excerpt {
  const { text } = passage;
  const ranges = positions.map((position) => passage.range(position));
  const from = ranges[0]?.[0] ?? 0;
  const to = ranges.at(-1)?.[1] ?? 0;
  const first = (positions[0] ?? 0) - context;
  const last = (positions.at(-1) ?? context) + context;
  // At either end of the document the punctuation there is context too.
  const start = first <= 0 ? 0 : passage.range(first)[0];
  const end = last >= words - 1 ? text.length : passage.range(last)[1];
  const most = context * CHARACTERS_PER_CONTEXT_WORD;
  const right = text.slice(to, between(text, Math.min(end, to + most))).trimEnd();
  return {
    left: text.slice(between(text, Math.max(start, from - most)), from).trimStart(),
    match: text.slice(from, to),
    right: positions.length > 0 ? right : right.trimStart(),
    highlights: ranges.map(([wordStart, wordEnd]) => [wordStart - from, wordEnd - from]),
  };
}

/** The words [first, last] of a document of `words` words. Their pieces stand from `at` on among those read. */
interface Run extends DocumentRef {
  at: number;
  first: number;
  last: number;
  words: number;
}

function passageOf({ at, first, last }: Run, pieces: Uint8Array[], analyser: Analyser): Passage {
  const read = pieces.slice(at, at + pieceOf(last) - pieceOf(first) + 1).map((piece, i) => {
    const start = (pieceOf(first) + i) * PIECE_WORDS;
    return readPiece(piece, first - start, last - start);
  });
  return new Passage(read.map(({ text }) => text).join(''), pieceOf(first) * PIECE_WORDS + read[0].firstWord, analyser);
}

/**
 * `context` is in words on each side. A match without positions gives its document's opening. Matches that follow one
 * another closely in a piece share one reading of it.
 */
export async function readExcerpts(
  matches: Match[],
  context: number,
  { snapshot, lexicon, fetcher }: Call,
): Promise<Excerpt[]> {
  const wanted: PieceRef[] = [];
  const runs: Run[] = [];
  for (const [i, match] of matches.entries()) {
    const { ordinal, positions } = match;
    const segment = snapshot.segments[match.segment];
    const words = (segment.starts ?? (await segment.readStarts(fetcher))).words(ordinal);
    const first = Math.max(0, (positions[0] ?? 0) - context);
    const last = Math.max(0, Math.min((positions.at(-1) ?? context) + context, words - 1));
    const run = runs[i - 1];
    const isNear = run && first >= run.first && first <= run.last + STRIP_WORDS && pieceOf(last) === pieceOf(run.last);
    if (isNear && run.segment === segment && run.ordinal === ordinal) {
      run.last = Math.max(run.last, last);
      runs.push(run);
      continue;
    }
    runs.push({ segment, ordinal, at: wanted.length, first, last, words });
    for (let piece = pieceOf(first); piece <= pieceOf(last); piece++) wanted.push({ segment, ordinal, piece });
  }
  const pieces = await readPieces(wanted, fetcher);
  const excerpts: Excerpt[] = [];
  let passage: Passage | undefined;
  for (const [i, run] of runs.entries()) {
    if (!passage || run !== runs[i - 1]) {
      passage = passageOf(run, pieces, lexicon.analyser);
      fetcher.budget.spend(passage.text.length);
    }
    excerpts.push(cut(passage, matches[i].positions, run.words, context));
    if (fetcher.budget.spend(UNITS_PER_EXCERPT)) await fetcher.budget.renew();
  }
  return excerpts;
}
