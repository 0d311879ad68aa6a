/** A document, or the words around one place in it. */

import { TrikeyError } from '../../common/api/errors.js';
import { OPTIONS, type ShowOptions } from '../../common/api/options.js';
import type { ShownDocument } from '../../common/api/types.js';
import { decodeFields } from '../../common/format/fields.js';
import { type DocumentRef, findDocuments, readColumns } from '../../common/read/documents.js';
import type { Slice } from '../../common/read/snapshot.js';
import { readPassages } from '../../common/read/text.js';
import { type Call, contextOf } from '../collect/call.js';
import { scanHere } from '../collect/task.js';
import { planQuery, resolveQuery } from '../plan/resolve.js';

const WORDS_PER_READ = 2 ** 16;

/** Where the matches start, and a flag for each position that is in one. */
async function findMatches(
  query: string,
  options: ShowOptions,
  { segment, ordinal }: DocumentRef,
  words: number,
  call: Call,
): Promise<{ starts: number[]; marks: Uint8Array }> {
  const { snapshot } = call;
  const plan = await planQuery(await resolveQuery(query, options, call), call);
  const found = { starts: [] as number[], marks: new Uint8Array(words) };
  for (
    let slices: Slice[] = [{ segment: snapshot.segments.indexOf(segment), from: ordinal, to: ordinal + 1 }];
    slices.length > 0;
  ) {
    const { result, rest } = await scanHere(plan, { kind: 'matches' }, slices, snapshot, contextOf(call));
    for (const { positions } of result) {
      found.starts.push(positions[0]);
      for (const position of positions) found.marks[position] = 1;
    }
    slices = rest;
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
  for (let from = first; from <= last || from === first; from += WORDS_PER_READ) {
    const to = Math.min(last, from + WORDS_PER_READ - 1);
    const [{ text, bounds }] = await readPassages([{ ...document, first: from, last: to }], lexicon.analyser, fetcher);
    for (let position = from, at = 0; position <= to; position++, at += 2) {
      const offset = shown.text.length;
      if (position === middle) shown.offset = offset + bounds[at];
      if (marks?.[position]) shown.highlights.push([offset + bounds[at], offset + bounds[at + 1]]);
    }
    shown.text += to === last && last < words - 1 ? text.slice(0, bounds.at(-1)) : text;
  }
  return shown;
}

export async function show(id: string, options: ShowOptions, call: Call): Promise<ShownDocument> {
  const { snapshot, fetcher } = call;
  const { query, at, context } = options;
  if (typeof id !== 'string') throw new TrikeyError('invalid', 'the id must be a string');
  const [document] = id.isWellFormed() ? await findDocuments([id], snapshot.segments, fetcher) : [];
  if (!document) throw new TrikeyError('not-found', `no document has the id ${JSON.stringify(id)}`);
  const words = (await document.segment.readStarts(fetcher)).words(document.ordinal);
  if (at !== undefined && at >= Math.max(1, words))
    throw new TrikeyError('invalid', `\`at\` is ${at}, but the document has only ${words} words, counted from 0`);
  const found = query === undefined ? undefined : await findMatches(query, options, document, words, call);
  const middle = at ?? found?.starts[0] ?? 0;
  const reach = context ?? (at === undefined ? words : OPTIONS.show.context.default);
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
