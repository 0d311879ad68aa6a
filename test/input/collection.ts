import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { type InputOptions, type InputProblem, openInput } from '../../app/input/index.js';
import type { Document } from '../../common/api/types.js';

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
