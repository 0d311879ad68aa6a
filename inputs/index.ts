/** Turns files into documents. Nothing in this folder knows of indexes. */
import { TrikeyError } from '../common/api/errors.js';
import { checkEncoding } from './bytes/encoding.js';
import { Finisher } from './drafts.js';
import type { ReadSettings } from './format.js';
import { labelsFromNames, labelsFromTable } from './labels.js';
import { listSources } from './listing.js';
import type { Input, InputOptions, Source } from './model/contract.js';
import { readSource } from './reader.js';
import { sampleSources } from './sample.js';

export type { Input, InputOptions, InputProblem } from './model/contract.js';
export { isSourceGone } from './names.js';

async function checkSettings({ encoding, idField, textField = 'text' }: InputOptions): Promise<ReadSettings> {
  const texts = [textField].flat();
  const isName = (name: unknown): boolean => typeof name === 'string' && name !== '';
  if (idField !== undefined && !isName(idField)) throw new TrikeyError('invalid', '`idField` must name a field');
  if (texts.length === 0 || !texts.every(isName)) throw new TrikeyError('invalid', '`textField` must name a field');
  return {
    encoding: encoding === undefined ? undefined : await checkEncoding(encoding),
    fields: { id: idField, texts },
  };
}

const sizeOf = (source: Source): number => (source.kind === 'file' ? source.size : 0);

/** Lists the files under `paths`, where `-` is standard input. None of them is read until it is asked for. */
export async function openInput(paths: string[], options: InputOptions): Promise<Input> {
  const { metadata, namePattern, exclude = [], onProblem } = options;
  const settings = await checkSettings(options);
  const labellers = [
    ...(metadata === undefined ? [] : [await labelsFromTable(metadata, settings.encoding)]),
    ...(namePattern === undefined ? [] : [labelsFromNames(namePattern)]),
  ];
  const { sources, problems } = await listSources(paths, metadata === undefined ? exclude : [...exclude, metadata]);
  const allFiles = sources.every(({ kind }) => kind === 'file');
  let bytesRead = 0;
  let sampled: string[] | undefined;
  return {
    totalBytes: allFiles ? sources.reduce((sum, source) => sum + sizeOf(source), 0) : undefined,
    get bytesRead() {
      return bytesRead;
    },
    async *documents() {
      const run = { ...settings, finisher: new Finisher(labellers), onProblem };
      for (const problem of problems) onProblem(problem);
      bytesRead = 0;
      for (const source of sources) {
        // A file counts for its listed size, whether it is skipped early or has grown.
        const end = source.kind === 'file' ? bytesRead + source.size : Number.POSITIVE_INFINITY;
        yield* readSource(source, run, (bytes) => {
          bytesRead = Math.min(end, bytesRead + bytes);
        });
        if (source.kind === 'file') bytesRead = end;
      }
      for (const problem of labellers.flatMap((labeller) => labeller.problems())) onProblem(problem);
    },
    async *sample() {
      if (!sampled) {
        const texts: string[] = [];
        for await (const text of sampleSources(sources, settings)) texts.push(text);
        sampled = texts;
      }
      yield* sampled;
    },
  };
}
