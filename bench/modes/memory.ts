/** The memory of `trikey index` on text of odd shapes, and of a merge at the widest MaxDistance. */
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Cost, measureCommand } from '../engines/command.js';
import { type Findings, MB, target } from '../report/findings.js';
import { announce, type Setup } from '../setup/setup.js';
import { corpusText, distinctWords, oneWord, writeTexts } from '../work/generated.js';

export const MEMORY_BOUND_MB = 1500;

export async function memory({ corpus, scratch, options }: Setup): Promise<Findings> {
  const folder = join(scratch, 'index');
  const shared = ['--index', folder, '--threads', `${options.threads}`];
  const shapes = {
    '`the` five million times': oneWord('the', 5_000_000),
    'three million distinct words': distinctWords(3_000_000),
    'one document of 250 MiB': corpusText(corpus, 250 * 2 ** 20),
  };
  const measured: (Cost & { name: string; bytes: number })[] = [];
  for (const [name, texts] of Object.entries(shapes)) {
    announce(`Indexing ${name}`);
    const file = writeTexts(join(scratch, 'text.txt'), texts);
    measured.push({ name, bytes: statSync(file).size, ...(await measureCommand('index', file, ...shared)) });
    rmSync(folder, { recursive: true });
  }
  announce('Indexing at MaxDistance 15, and compacting');
  const wide = ['index', options.folder, '--max-distance', '15', '--batch-words', '2000000'];
  measured.push({
    name: 'the corpus at MaxDistance 15, with its merges',
    bytes: corpus.size.bytes,
    ...(await measureCommand(...wide, ...shared)),
  });
  return {
    data: measured,
    tables: [
      {
        title: `Peak memory on ${options.threads} threads`,
        head: ['input', 'MB of text', 'seconds', 'peak MB'],
        rows: measured.map(({ name, bytes, ms, peakBytes }) => [name, bytes / MB, ms / 1000, peakBytes / MB]),
      },
    ],
    targets: measured.map(({ name, peakBytes }) => target(name, peakBytes / MB, 'under', MEMORY_BOUND_MB, ' MB')),
  };
}
