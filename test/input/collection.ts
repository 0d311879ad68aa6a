import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { crc32, deflateRawSync } from 'node:zlib';
import { onTestFinished } from 'vitest';
import type { Document } from '../../common/api/types.js';
import { type InputOptions, type InputProblem, openInput } from '../../inputs/index.js';

type Files = Record<string, string | Buffer>;
type Options = Omit<InputOptions, 'onProblem'>;

/** A folder of these files that lasts as long as the test. */
export function folderOf(files: Files): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'trikey-input-')));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Reads everything. `ids` and `problems` give paths relative to the first path. */
export async function readPaths(paths: string[], options: Options = {}) {
  const reported: InputProblem[] = [];
  const input = await openInput(paths, { ...options, onProblem: (problem) => reported.push(problem) });
  const documents: Document[] = [];
  for await (const document of input.documents()) documents.push(document);
  const relative = (text: string): string => text.replaceAll(`${paths[0]}/`, '');
  return {
    input,
    documents,
    ids: documents.map(({ id }) => relative(id)),
    fields: documents.map(({ fields }) => fields),
    texts: documents.map(({ text }) => text),
    problems: reported.map(({ path, line, cause, effect }) =>
      relative(`${effect} ${path}${line ? `:${line}` : ''} ${cause}`),
    ),
  };
}

export const readFiles = (files: Files, options?: Options) => readPaths([folderOf(files)], options);

export const jsonLines = (...records: unknown[]): string =>
  records.map((record) => `${JSON.stringify(record)}\n`).join('');

/** Bytes written one to a character. */
export const raw = (bytes: string): Buffer => Buffer.from(bytes, 'latin1');

/** A zip archive. `change` can falsify what its directory says of an entry. */
export function zipOf(files: Files, change = (_name: string) => ({})): Buffer {
  const numbers = (...fields: [number, number][]) =>
    Buffer.concat(fields.map(([value, size]) => Buffer.from(Uint32Array.of(value).buffer, 0, size)));
  const [entries, directory] = [[], []];
  for (const [name, content] of Object.entries(files)) {
    const [bytes, path] = [Buffer.from(content), Buffer.from(name)];
    const packed = deflateRawSync(bytes);
    const { flags, size, checksum } = { flags: 0, size: bytes.length, checksum: crc32(bytes), ...change(name) };
    const head = numbers(
      [20, 2],
      [flags, 2],
      [8, 2],
      [0, 4],
      [checksum, 4],
      [packed.length, 4],
      [size, 4],
      [path.length, 4],
    );
    const offset = Buffer.concat(entries).length;
    directory.push(raw('PK\x01\x02\x14\0'), head, Buffer.alloc(10), numbers([offset, 4]), path);
    entries.push(raw('PK\x03\x04'), head, path, packed);
  }
  const [body, list, count] = [Buffer.concat(entries), Buffer.concat(directory), Object.keys(files).length];
  const end = numbers([0, 4], [count, 2], [count, 2], [list.length, 4], [body.length, 4], [0, 2]);
  return Buffer.concat([body, list, raw('PK\x05\x06'), end]);
}
