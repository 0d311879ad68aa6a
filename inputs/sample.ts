import { closeSync, openSync, readSync } from 'node:fs';
import { type Content, openContent } from './bytes/content.js';
import { decodeText } from './bytes/encoding.js';
import { giveWay } from './bytes/pace.js';
import { Finisher } from './drafts.js';
import { type Identity, identify, type ReadSettings } from './format.js';
import { causeOf, type Source } from './model/contract.js';
import { extractText, readSource } from './reader.js';
import { parseRecord, type RecordFields } from './records/record.js';

const SAMPLE_BYTES = 8_000_000;
const PIECE_BYTES = 32 * 1024;
/** Gzip cannot be read from the middle. A file is expanded to at most this many times its share of the sample. */
const GZIP_REACH = 64;
/** About how many bytes of text a byte of gzip holds. */
const GZIP_RATIO = 3;
/** Bad lines are slow to parse, so a piece is given up after this many. */
const PIECE_FAULTS = 16;

/** The formats that can be read from the middle. */
const DIVISIBLE = ['text', 'json-lines', 'html', 'xml'];
/** The others are read from the start, to this many times their share. A package costs as much for little as for this. */
const DOCUMENTS_REACH = 8;
const LEAST_PIECES_OF_PACKAGE = 8;

type FileSource = Extract<Source, { kind: 'file' }>;

/** A stretch of a file, which may begin and end inside a word, a tag or a record. */
interface Piece {
  bytes: Buffer;
  first: boolean;
  last: boolean;
}

function* filePieces({ location, size }: FileSource, count: number): Generator<Piece> {
  const whole = count * PIECE_BYTES >= size;
  const file = openSync(location, 'r');
  try {
    for (let i = 0; i < (whole ? 1 : count); i++) {
      // A multiple of four keeps UTF-16 and UTF-32 in step.
      const at = whole ? 0 : Math.floor((((i + 0.5) * size) / count - PIECE_BYTES / 2) / 4) * 4;
      const buffer = Buffer.allocUnsafe(whole ? size : PIECE_BYTES);
      yield { bytes: buffer.subarray(0, readSync(file, buffer, 0, buffer.length, at)), first: whole, last: whole };
    }
  } finally {
    closeSync(file);
  }
}

/** The expanded size is unknown, so every `stride`-th piece is kept, and the stride doubles when there are too many. */
async function gzipPieces(content: Content, count: number): Promise<Piece[]> {
  let kept: Piece[] = [];
  let stride = 1;
  let index = 0;
  let rest: Buffer = Buffer.alloc(0);
  const offer = (bytes: Buffer, last: boolean): void => {
    if (index % stride === 0) kept.push({ bytes: Buffer.from(bytes), first: index === 0, last });
    index++;
    if (kept.length < 4 * count) return;
    kept = kept.filter((_, i) => i % 2 === 0);
    stride *= 2;
  };
  try {
    for await (const chunk of content.chunks) {
      rest = Buffer.concat([rest, chunk]);
      for (; rest.length > PIECE_BYTES; rest = rest.subarray(PIECE_BYTES)) offer(rest.subarray(0, PIECE_BYTES), false);
      if (index >= count * GZIP_REACH) break;
    }
  } catch (error) {
    // What came before a break is still a fair sample.
    causeOf(error);
  }
  offer(rest, index < count * GZIP_REACH);
  if (kept.length <= count) return kept;
  return Array.from({ length: count }, (_, i) => kept[Math.floor(((i + 0.5) * kept.length) / count)]);
}

/** Cuts the broken words from a piece's ends. */
function wholeWords(text: string, { first, last }: Pick<Piece, 'first' | 'last'>): string {
  const to = last ? -1 : Math.max(text.lastIndexOf(' '), text.lastIndexOf('\n'));
  return text.slice(first ? 0 : text.search(/\s/) + 1, to < 0 ? text.length : to);
}

function unescapeJson(fragment: string): string {
  return fragment.replace(/\\(?:u([\da-f]{4})|.)/gi, (_, hex?: string) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : ' ',
  );
}

function recordsText(text: string, piece: Piece, fields: RecordFields): string {
  const lines = text.split(/[\r\n]+/);
  const from = piece.first ? 0 : 1;
  const to = piece.last ? lines.length : lines.length - 1;
  let faults = 0;
  return lines
    .map((line, i) => {
      // A long stretch of a record that the piece cuts is nearly all text; a short one may well be other fields.
      if (i < from || i >= to) return line.length > 2048 ? wholeWords(unescapeJson(line), piece) : '';
      if (line.trim() === '' || faults > PIECE_FAULTS) return '';
      const record = parseRecord(line.trim(), fields);
      if (typeof record !== 'string') return record.text;
      faults++;
      return '';
    })
    .join('\n');
}

async function pieceText(piece: Piece, identity: Identity, fields: RecordFields): Promise<string> {
  const text = await decodeText(piece.bytes, identity, () => {});
  if (identity.format === 'text') return wholeWords(text, piece);
  if (identity.format === 'json-lines') return recordsText(text, piece, fields);
  const markup = piece.first ? text : text.replace(/^[^<>]*>/, '');
  // A piece may lie inside an embedded image, with no tag in sight to say so.
  return wholeWords((await extractText(markup, identity.format, () => {})).text.replace(/[\w+/=]{60,}/g, ''), piece);
}

async function* sampleDocuments(source: FileSource, share: number, settings: ReadSettings): AsyncGenerator<string> {
  const texts: string[] = [];
  let length = 0;
  for await (const { text } of readSource(source, { ...settings, finisher: new Finisher([]), onProblem: () => {} })) {
    for (let at = 0; at < text.length; at += PIECE_BYTES) {
      texts.push(
        wholeWords(text.slice(at, at + PIECE_BYTES), { first: at === 0, last: at + PIECE_BYTES >= text.length }),
      );
    }
    length += text.length + 1;
    if (length > DOCUMENTS_REACH * share) break;
  }
  const step = Math.ceil(length / share);
  // Copies, which do not keep the rest in memory.
  for (let i = 0; i < texts.length; i += step) yield Buffer.from(texts[i]).toString();
}

async function* sampleFile(source: FileSource, count: number, settings: ReadSettings): AsyncGenerator<string> {
  let content: Content | undefined;
  try {
    content = await openContent(source);
    const identity = await identify(source, content, settings);
    if (!DIVISIBLE.includes(identity.format)) return yield* sampleDocuments(source, count * PIECE_BYTES, settings);
    for (const piece of content.compressed ? await gzipPieces(content, count) : filePieces(source, count)) {
      yield await pieceText(piece, identity, settings.fields);
      await giveWay();
    }
  } catch (error) {
    // Reading the documents will meet the same fault and report it.
    causeOf(error);
  } finally {
    await content?.close();
  }
}

const textSize = ({ path, size }: FileSource): number => (/\.gz$/i.test(path) ? size * GZIP_RATIO : size);

/**
 * Every byte of text earns the same share of the sample, and a file is read when the shares so far have not been
 * spent. So small files are taken whole at even intervals, and large ones give evenly spaced pieces.
 */
export async function* sampleSources(sources: Source[], settings: ReadSettings): AsyncGenerator<string> {
  const files = sources.filter((source) => source.kind === 'file');
  const rate = Math.min(1, SAMPLE_BYTES / files.reduce((sum, file) => sum + textSize(file), 0));
  let credit = 0;
  for (const file of files) {
    const size = textSize(file);
    credit += size * rate;
    if (credit <= 0) continue;
    const least = /\.(pdf|docx|odt|epub)$/i.test(file.path) ? LEAST_PIECES_OF_PACKAGE : 0;
    const count = Math.max(least, Math.ceil(Math.min(credit, size) / PIECE_BYTES));
    if (count === 0) continue;
    credit -= Math.min(size, count * PIECE_BYTES);
    for await (const text of sampleFile(file, count, settings)) if (text.trim() !== '') yield text;
  }
}
