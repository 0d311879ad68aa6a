/** Many clients that each add one small document at a time, and the disk that is left in use afterwards. */
import { join } from 'node:path';
import { connect } from '../../app/library.js';
import { folderBytes } from '../engines/processes.js';
import { withServer } from '../engines/server.js';
import { type Findings, MB, target, times } from '../report/findings.js';
import { announce, type Setup } from '../setup/setup.js';
import { readDocuments } from '../work/document-file.js';

const CLIENTS = 8;
const SECONDS = 10;
const SMALL_WORDS = 200;
/** Small writes go into an index that already has this much of the corpus. */
const FIRST_DOCUMENTS = 10;

async function addsPerSecond({ corpus }: Setup, server: string, clients: number): Promise<number> {
  const { tokens, forms, length } = corpus.words;
  const startedAt = performance.now();
  let adds = 0;
  const client = async (): Promise<void> => {
    const index = await connect(server);
    try {
      while (performance.now() - startedAt < SECONDS * 1000) {
        const from = (adds * SMALL_WORDS) % length;
        const text = Array.from(tokens.subarray(from, from + SMALL_WORDS), (form) => forms[form]).join(' ');
        await index.add([{ id: `${clients}/small/${adds++}`, text }]);
      }
    } finally {
      await index.close();
    }
  };
  await Promise.all(Array.from({ length: clients }, client));
  return (1000 * adds) / (performance.now() - startedAt);
}

interface Measured {
  alone: number;
  together: number;
  indexBytes: number;
  diskBytes: number;
}

async function measure(setup: Setup, args: string[], folder: string): Promise<Measured> {
  announce(`Small documents go through ${args[0]}`);
  const rates = await withServer([...args, folder], async ({ server }) => {
    const index = await connect(server);
    try {
      const documents = readDocuments(setup.corpus.file);
      await index.add(Array.from({ length: FIRST_DOCUMENTS }, () => documents.next().value).filter(Boolean));
      const alone = await addsPerSecond(setup, server, 1);
      const together = await addsPerSecond(setup, server, CLIENTS);
      await index.compact();
      return { alone, together, indexBytes: (await index.stats()).indexBytes };
    } finally {
      await index.close();
    }
  });
  return { ...rates, diskBytes: folderBytes(folder) };
}

export async function writes(setup: Setup): Promise<Findings> {
  const serve = await measure(setup, ['serve', '--index'], join(setup.scratch, 'serve'));
  const cluster = await measure(
    setup,
    ['cluster', '--workers', '2', '--replicas', '1', '--data'],
    join(setup.scratch, 'cluster'),
  );
  return {
    data: { serve, cluster },
    tables: [
      {
        title: `Adds of one document of ${SMALL_WORDS} words, a second`,
        head: ['through', 'one client', `${CLIENTS} clients`, 'ratio'],
        rows: Object.entries({ '`serve`': serve, 'a cluster of two workers': cluster }).map(
          ([name, { alone, together }]) => [name, alone, together, times(together / alone)],
        ),
      },
      {
        title: 'The folder of `serve` after `compact`, in MB',
        head: ['index', 'folder'],
        rows: [[serve.indexBytes / MB, serve.diskBytes / MB]],
      },
    ],
    targets: [
      target(`${CLIENTS} clients through \`serve\``, serve.together, 'at least', 90, ' adds/s'),
      target(`${CLIENTS} clients through a cluster`, cluster.together, 'at least', 40, ' adds/s'),
      target('the folder against the index, after `compact`', serve.diskBytes / serve.indexBytes, 'at most', 1.2),
    ],
  };
}
