/** A document, or the words around one place in it. */
import { TrikeyError } from '../common/api/errors.js';
import { checkOption } from '../common/api/limits.js';
import type { ShownDocument, ShowOptions } from '../common/api/types.js';
import { decodeFields } from '../common/format/fields.js';
import { PIECE_WORDS, pieceCount, pieceOf, readPiece } from '../common/format/pieces.js';
import { type DocumentRef, findDocuments, readColumns, readPieces } from '../common/read/documents.js';
import type { Call } from './call.js';
import { MATCH_LIST } from './collect/matches.js';
import { scan } from './collect/scan.js';
import { ScanContext } from './match/posting-reader.js';
import { planQuery } from './plan/planner.js';
import { resolveQuery } from './query/resolve.js';

const DEFAULT_CONTEXT = 100;
const PIECES_PER_READ = 64;

/** Where the matches start, and a flag for each position that is in one. */
async function findMatches(
  query: string,
  options: ShowOptions,
  { segment, ordinal }: DocumentRef,
  words: number,
  call: Call,
): Promise<{ starts: number[]; marks: Uint8Array }> {
  const { snapshot, fetcher } = call;
  const plan = await planQuery((await resolveQuery(query, options, call)).tree, call);
  const slice = { segment: snapshot.segments.indexOf(segment), from: ordinal, to: ordinal + 1 };
  const found = { starts: [] as number[], marks: new Uint8Array(words) };
  for await (const matches of scan(plan, MATCH_LIST, snapshot, new ScanContext(fetcher), [slice])) {
    for (const { positions } of matches) {
      found.starts.push(positions[0]);
      for (const position of positions) found.marks[position] = 1;
    }
  }
  return found;
}

/** The words from `first` to `last`. At an end of the document, the punctuation there comes too. */
async function readText(
  document: DocumentRef,
  { words, first, middle, last }: Record<'words' | 'first' | 'middle' | 'last', number>,
  marks: Uint8Array | undefined,
  { lexicon, fetcher }: Call,
): Promise<Pick<ShownDocument, 'text' | 'offset' | 'highlights'>> {
  const shown = { text: '', offset: 0, highlights: [] as [number, number][] };
  const end = last < words - 1 ? pieceOf(last) + 1 : pieceCount(words);
  for (let from = pieceOf(first); from < end; from += PIECES_PER_READ) {
    const wanted = Array.from({ length: Math.min(PIECES_PER_READ, end - from) }, (_, i) => ({
      ...document,
      piece: from + i,
    }));
    for (const [i, piece] of (await readPieces(wanted, fetcher)).entries()) {
      const { text } = readPiece(piece);
      let [start, stop, position] = [0, text.length, (from + i) * PIECE_WORDS];
      for (const word = lexicon.analyser.scan(text); position <= last && word.next(); position++) {
        if (position === first && first > 0) start = word.start;
        if (position === last && last < words - 1) stop = word.end;
        const offset = shown.text.length - start;
        if (position === middle) shown.offset = offset + word.start;
        if (position >= first && marks?.[position]) shown.highlights.push([offset + word.start, offset + word.end]);
      }
      shown.text += text.slice(start, stop);
      if (fetcher.budget.spend(text.length)) await fetcher.budget.renew();
    }
  }
  return shown;
}

export async function show(id: string, options: ShowOptions, call: Call): Promise<ShownDocument> {
  const { snapshot, fetcher } = call;
  const { query, at, context } = options;
  if (typeof id !== 'string') throw new TrikeyError('invalid', 'the id must be a string');
  if (at !== undefined) checkOption('at', at);
  if (context !== undefined) checkOption('shownContext', context);
  const [document] = id.isWellFormed() ? await findDocuments([id], snapshot.segments, fetcher) : [];
  if (!document) throw new TrikeyError('not-found', `no document has the id ${JSON.stringify(id)}`);
  const words = (await document.segment.readStarts(fetcher)).words(document.ordinal);
  if (at !== undefined && at >= Math.max(1, words))
    throw new TrikeyError('invalid', `\`at\` is ${at}, but the document has only ${words} words, counted from 0`);
  const found = query === undefined ? undefined : await findMatches(query, options, document, words, call);
  const middle = at ?? found?.starts[0] ?? 0;
  const reach = context ?? (at === undefined ? words : DEFAULT_CONTEXT);
  const [first, last] = [Math.max(0, middle - reach), Math.min(words - 1, middle + reach)];
  const { text, offset, highlights } = await readText(document, { words, first, middle, last }, found?.marks, call);
  const { title, fields } = await readColumns([document], ['title', 'fields'], fetcher);
  return {
    id,
    ...(title[0] && { title: title[0] }),
    ...decodeFields(fields[0]),
    text,
    words,
    start: first,
    offset,
    matches: found?.starts ?? [],
    highlights,
  };
}
