import { isUtf8 } from 'node:buffer';
import { LIMITS } from '../../common/api/limits.js';
import type { Warn } from '../model/contract.js';
import { type Content, joinChunks } from './content.js';
import { damageIn, decode, decodeValidUtf8, doubtAbout, guessEncoding, isWide, transcodeToUtf8 } from './encoding.js';

const LF = 0x0a;
const CR = 0x0d;

/** Stands for a line past the limit. It comes as soon as the limit is passed; the rest of the line is discarded. */
export const TOO_LONG = Symbol('too long');

/** Regroups chunks into blocks of whole lines, each without its last line end. */
async function* blocks(chunks: AsyncIterable<Buffer>, end: number): AsyncGenerator<Buffer | typeof TOO_LONG> {
  let open: Buffer[] = [];
  let length = 0;
  let discarding = false;
  for await (const chunk of chunks) {
    const first = chunk.indexOf(end);
    const part = first < 0 ? chunk : chunk.subarray(0, first);
    length += part.length;
    if (length <= LIMITS.documentBytes) open.push(part);
    else if (!discarding) {
      open = [];
      discarding = true;
      yield TOO_LONG;
    }
    if (first < 0) continue;
    const last = chunk.lastIndexOf(end);
    if (!discarding) yield joinChunks([...open, chunk.subarray(first, last)]);
    else if (last > first) yield chunk.subarray(first + 1, last);
    open = [chunk.subarray(last + 1)];
    length = open[0].length;
    discarding = false;
  }
  if (length > 0 && !discarding) yield joinChunks(open);
}

function splitBytes(block: Buffer, end: number): Buffer[] {
  const lines: Buffer[] = [];
  let from = 0;
  for (let to = block.indexOf(end); to >= 0; to = block.indexOf(end, from)) {
    lines.push(block.subarray(from, to));
    from = to + 1;
  }
  return [...lines, block.subarray(from)];
}

/**
 * Streams a file's lines, many at a time. Lines that are valid UTF-8 are read as such, so files in different encodings
 * may have been joined; the others are pooled for a guess, block by block. Each kind of warning is given once.
 */
export async function* readLines(
  content: Content,
  settled: string | undefined,
  warn: Warn,
): AsyncGenerator<string[] | typeof TOO_LONG> {
  const transcoded = settled !== undefined && settled !== 'utf-8';
  const chunks = transcoded ? transcodeToUtf8(content.chunks, settled) : content.chunks;
  const start = settled !== undefined && isWide(settled) ? await decode(content.head, settled) : content.head;
  const end = !start.includes('\n') && start.slice(0, -2).includes('\r') ? CR : LF;
  const warned = new Set<string>();
  let sureCodePage: string | undefined;
  let linesBefore = 0;

  async function decodeMixed(block: Buffer): Promise<string[]> {
    const lines = splitBytes(block, end);
    const invalid = lines.filter((line) => !isUtf8(line));
    let { encoding, doubtful } = settled
      ? { encoding: 'utf-8', doubtful: false }
      : await guessEncoding(Buffer.concat(invalid));
    if (doubtful && sureCodePage) [encoding, doubtful] = [sureCodePage, false];
    if (!doubtful && encoding !== 'utf-8') sureCodePage = encoding;
    const cause = encoding === 'utf-8' ? damageIn(encoding) : doubtful ? doubtAbout(encoding) : undefined;
    if (cause && !warned.has(cause)) {
      warned.add(cause);
      warn(cause, linesBefore + lines.indexOf(invalid[0]) + 1);
    }
    return Promise.all(lines.map((line) => decode(line, isUtf8(line) ? 'utf-8' : encoding)));
  }

  for await (const block of blocks(chunks, end)) {
    if (block === TOO_LONG) {
      linesBefore++;
      yield block;
      continue;
    }
    const lines = isUtf8(block) ? decodeValidUtf8(block).split(String.fromCharCode(end)) : await decodeMixed(block);
    linesBefore += lines.length;
    yield lines;
  }
}
