/** Reads the file of `--queries`: one JSON object a line. */
import { open } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { messageOf, TrikeyError } from '../../common/api/errors.js';
import { type MatchOptions, type ReadCall, rowsOf } from '../../common/api/options.js';

/** UTF-8, or the UTF-16 that Windows shells write. A JSON text starts with an ASCII character, which tells them apart. */
async function* decoded(chunks: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for await (const chunk of chunks) {
    const littleEndian = chunk[0] === 0xff || chunk[1] === 0;
    decoder ??= new TextDecoder(littleEndian ? 'utf-16le' : chunk[0] === 0xfe || chunk[0] === 0 ? 'utf-16be' : 'utf-8');
    yield decoder.decode(chunk, { stream: true });
  }
}

/** Fails at once if the file cannot be read. */
export async function openQueryFile(path: string): Promise<() => AsyncIterable<string>> {
  let input: AsyncIterable<Buffer> = process.stdin;
  if (path !== '-') {
    const file = await open(path).catch((error) => {
      throw new TrikeyError('not-found', `cannot read the --queries file: ${messageOf(error)}`);
    });
    if ((await file.stat()).isDirectory())
      throw new TrikeyError('invalid', `--queries needs a file, but ${path} is a folder`);
    input = file.createReadStream();
  }
  return () => createInterface({ input: Readable.from(decoded(input)), crlfDelay: Number.POSITIVE_INFINITY });
}

const JSON_TYPES = { flag: 'boolean', integer: 'number', text: 'string', choice: 'string', weights: 'object' };

/** The options of the call that the line gives, and no others. A list of one item may be just the item. */
export function parseQueryLine(line: string, call: ReadCall = 'search'): MatchOptions & { query: string } {
  let record: Record<string, unknown> | null;
  try {
    record = JSON.parse(line);
  } catch {
    throw new TrikeyError(
      'invalid',
      `the line is ${line.trim() === '' ? 'empty' : 'not JSON'}; write {"query": "..."}`,
    );
  }
  const field = <T>(name: string, type: string): T | undefined => {
    const value = record?.[name] ?? undefined;
    if (value === undefined || typeof value === type) return value as T | undefined;
    throw new TrikeyError('invalid', `"${name}" must be ${type === 'object' ? 'an' : 'a'} ${type}`);
  };
  const query = field<string>('query', 'string');
  if (query === undefined) throw new TrikeyError('invalid', 'the line has no "query"; write {"query": "..."}');
  if (query.includes('\uFFFD')) throw new TrikeyError('invalid', 'the line is not valid UTF-8; save the file as UTF-8');
  const options: Record<string, unknown> = {};
  for (const [name, { type }] of rowsOf(call)) {
    const value = record?.[name] ?? undefined;
    if (value !== undefined) options[name] = type === 'list' ? [value].flat() : field(name, JSON_TYPES[type]);
  }
  return { query, ...options };
}
