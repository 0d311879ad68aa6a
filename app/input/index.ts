import { TrikeyError } from '../../common/api/errors.js';
import type { Input, InputOptions, Source } from './contract.js';
import { checkEncoding } from './encoding.js';
import type { ReadSettings } from './format.js';
import { listSources } from './listing.js';
import { readSource } from './reader.js';
import { sampleSources } from './sample.js';
import { SeenIds } from './seen-ids.js';

export type { Input, InputOptions, InputProblem } from './contract.js';
export { isSourceGone } from './names.js';

async function checkSettings({ encoding, idField = 'id', textField = 'text' }: InputOptions): Promise<ReadSettings> {
  if (idField === '') throw new TrikeyError('invalid', '--id-field must name a field');
  if (textField === '') throw new TrikeyError('invalid', '--text-field must name a field');
  return {
    encoding: encoding === undefined ? undefined : await checkEncoding(encoding),
    fields: { id: idField, text: textField },
  };
}

const sizeOf = (source: Source): number => (source.kind === 'file' ? source.size : 0);

/** Lists the files under `paths`, where `-` is standard input. Nothing is read until it is asked for. */
export async function openInput(paths: string[], options: InputOptions): Promise<Input> {
  const settings = await checkSettings(options);
  const { sources, problems } = await listSources(paths, options.exclude ?? []);
  const allFiles = sources.every(({ kind }) => kind === 'file');
  let bytesRead = 0;
  return {
    totalBytes: allFiles ? sources.reduce((sum, source) => sum + sizeOf(source), 0) : undefined,
    get bytesRead() {
      return bytesRead;
    },
    async *documents() {
      const run = { ...settings, seen: new SeenIds(), onProblem: options.onProblem };
      for (const problem of problems) options.onProblem(problem);
      bytesRead = 0;
      for (const source of sources) {
        // A file counts for its listed size, whether it is skipped early or has grown.
        const end = source.kind === 'file' ? bytesRead + source.size : Number.POSITIVE_INFINITY;
        yield* readSource(source, run, (bytes) => {
          bytesRead = Math.min(end, bytesRead + bytes);
        });
        if (source.kind === 'file') bytesRead = end;
      }
    },
    sample: () => sampleSources(sources, settings),
  };
}
