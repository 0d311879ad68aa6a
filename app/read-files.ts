import { TrikeyError } from '../common/api/errors.js';
import type { AddOptions, Document } from '../common/api/types.js';
import type { Input, InputProblem, ReadFilesOptions } from '../inputs/model/contract.js';

/** `add` takes a sample from all over these inputs without being told. */
export const SAMPLES = new WeakMap<object, AddOptions['sample']>();

function emitWarning({ path, line, cause, effect }: InputProblem): void {
  const place = `${JSON.stringify(path)}${line ? `, line ${line}` : ''}`;
  process.emitWarning(`${place}: ${effect === 'warning' ? '' : 'skipped: '}${cause}`, 'TrikeyWarning');
}

/** The documents in these files and folders, in any format that `trikey index` reads. Nothing is read until they are asked for. */
export function readFiles(paths: string | string[], options: ReadFilesOptions = {}): AsyncIterable<Document> {
  const all = [paths].flat();
  if (all.some((path) => typeof path !== 'string')) throw new TrikeyError('invalid', 'the paths must be strings');
  let opened: Promise<Input> | undefined;
  const open = async (): Promise<Input> =>
    (await import('../inputs/index.js')).openInput(all, { ...options, onProblem: options.onProblem ?? emitWarning });
  const documents = {
    async *[Symbol.asyncIterator](): AsyncGenerator<Document> {
      opened = open();
      yield* (await opened).documents();
    },
  };
  SAMPLES.set(documents, async function* () {
    yield* (await (opened ?? open())).sample();
  });
  return documents;
}
