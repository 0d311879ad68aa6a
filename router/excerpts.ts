/** Cuts the original text around matches, for snippets and concordance lines. */
import type { ConcordanceLine } from '../common/api/types.js';
import { PIECE_WORDS, pieceCount } from '../common/format/pieces.js';
import type { OpenSegment, PieceRequest, Snapshot } from '../common/read/snapshot.js';
import { WordScanner } from '../common/text/words.js';

/** Context is cut short where words or the gaps between them are absurdly long. */
const CHARACTERS_PER_CONTEXT_WORD = 40;

export interface Place {
  segment: OpenSegment;
  ordinal: number;
  /** Ascending. With none, the excerpt is the document's opening. */
  positions: number[];
}

export type Excerpt = Pick<ConcordanceLine, 'left' | 'match' | 'right' | 'highlights'>;

/** Adjoining pieces of one document, split into words only as far as is asked for. */
class Passage {
  readonly text: string;
  private readonly firstWord: number;
  private readonly scanner: WordScanner;
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];

  constructor(text: string, firstWord: number) {
    this.text = text;
    this.firstWord = firstWord;
    this.scanner = new WordScanner(text);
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

function cut(passage: Passage, { segment, ordinal, positions }: Place, context: number): Excerpt {
  const { text } = passage;
  const ranges = positions.map((position) => passage.range(position));
  const from = ranges[0]?.[0] ?? 0;
  const to = ranges.at(-1)?.[1] ?? 0;
  const first = (positions[0] ?? 0) - context;
  const last = (positions.at(-1) ?? context) + context;
  // At either end of the document the punctuation there is context too.
  const start = first <= 0 ? 0 : passage.range(first)[0];
  const end = last >= segment.documents.words(ordinal) - 1 ? text.length : passage.range(last)[1];
  const most = context * CHARACTERS_PER_CONTEXT_WORD;
  const right = text.slice(to, between(text, Math.min(end, to + most))).trimEnd();
  return {
    left: text.slice(between(text, Math.max(start, from - most)), from).trimStart(),
    match: text.slice(from, to),
    right: positions.length > 0 ? right : right.trimStart(),
    highlights: ranges.map(([wordStart, wordEnd]) => [wordStart - from, wordEnd - from]),
  };
}

/** `context` is in words on each side. Places that follow one another in the same pieces share one reading of them. */
export async function readExcerpts(
  snapshot: Snapshot,
  places: Place[],
  context: number,
  signal?: AbortSignal,
): Promise<Excerpt[]> {
  const requests: PieceRequest[] = [];
  const runs: { request: number; first: number; last: number; passage?: Passage }[] = [];
  places.forEach(({ segment, ordinal, positions }, i) => {
    const first = Math.floor(Math.max(0, (positions[0] ?? 0) - context) / PIECE_WORDS);
    const lastWord = (positions.at(-1) ?? context) + context;
    const last = Math.min(Math.floor(lastWord / PIECE_WORDS), pieceCount(segment.documents.words(ordinal)) - 1);
    const run = runs[i - 1];
    if (
      run?.first === first &&
      run.last === last &&
      places[i - 1].segment === segment &&
      places[i - 1].ordinal === ordinal
    ) {
      runs.push(run);
      return;
    }
    runs.push({ request: requests.length, first, last });
    for (let piece = first; piece <= last; piece++) requests.push({ segment, ordinal, piece });
  });
  const pieces = await snapshot.readPieces(requests, signal);
  return places.map((place, i) => {
    const run = runs[i];
    run.passage ??= new Passage(
      pieces.slice(run.request, run.request + run.last - run.first + 1).join(''),
      run.first * PIECE_WORDS,
    );
    return cut(run.passage, place, context);
  });
}
