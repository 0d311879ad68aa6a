/** The paper's own regime: generated text, and an index that is larger than memory. Both engines are searched as built. */
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { totalmem } from 'node:os';
import { join } from 'node:path';
import type { Built, Searched } from '../engines/contract.js';
import { compileDriver, Lucene } from '../engines/lucene.js';
import { buildTrikey, searchTrikey } from '../engines/trikey.js';
import { countsTable, meanMs } from '../report/answers.js';
import { type Cell, type Findings, figure, MB, target, times } from '../report/findings.js';
import { announce, type Setup } from '../setup/setup.js';
import { growText } from '../work/grown.js';
import { classesOf, type Workload } from '../work/workload.js';

type State = 'warm' | 'cold';

interface Run {
  built: Built;
  cold: Searched;
  warm: Searched;
}

/** Has the system forget these files' pages, and no others. It needs GNU dd. */
function evict(folder: string): void {
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true }).filter((each) => each.isFile())) {
    execFileSync('dd', [`if=${join(entry.parentPath, entry.name)}`, 'iflag=nocache', 'count=0', 'status=none']);
  }
}

/** The cold series leaves in the page cache what the warm one reads. Each has a process of its own. */
async function searchTwice(
  folder: string,
  workload: Workload,
  search: (workload: Workload) => Promise<Searched>,
): Promise<Omit<Run, 'built'>> {
  evict(folder);
  const cold = await search({ ...workload, warming: [] });
  const warm = await search(workload);
  rmSync(folder, { recursive: true });
  return { cold, warm };
}

export async function large(given: Setup): Promise<Findings> {
  const { scratch, options } = given;
  const driver = await compileDriver(given);
  announce(`Generating ${figure(options.words)} words`);
  const file = join(scratch, 'generated');
  const size = growText(given.corpus.words, options.words, options.seed, file);
  const setup = { ...given, corpus: { ...given.corpus, file, size } };
  const workload = setup.workload();

  const rival = new Lucene(setup, driver, { isAsBuilt: true });
  const lucene: Run = {
    built: await rival.build(),
    ...(await searchTwice(rival.folder, workload, (own) => rival.search(own))),
  };
  const place = { folder: join(scratch, 'trikey') };
  const built = await buildTrikey(setup, place);
  const trikey: Run = {
    built,
    ...(await searchTwice(place.folder, workload, (own) => searchTrikey(setup, place, own))),
  };

  const classes = classesOf(workload.timed);
  const lead = (state: State, name: string): number => meanMs(lucene[state], name) / meanMs(trikey[state], name);
  const cells = (state: State, name: string): Cell[] => [
    meanMs(trikey[state], name),
    meanMs(lucene[state], name),
    times(lead(state, name)),
  ];
  return {
    data: { size, trikey, lucene },
    tables: [
      {
        title: `Building ${figure(size.words)} generated words, ${figure(size.bytes / MB)} MB`,
        note: `This machine has ${figure(totalmem() / MB)} MB of memory. Trikey's time includes its merges.`,
        head: ['engine', 'seconds', 'peak MB', 'MB on disk', '÷ text', 'segments'],
        rows: Object.entries({ Trikey: trikey, Lucene: lucene }).map(
          ([
            name,
            {
              built: { ms, peakBytes, diskBytes = 0, segments },
            },
          ]) => {
            return [name, ms / 1000, peakBytes / MB, diskBytes / MB, times(diskBytes / size.bytes), segments];
          },
        ),
      },
      {
        title: 'Mean ms of a query',
        head: ['class', 'warm: Trikey', 'Lucene', 'ratio', 'cold: Trikey', 'Lucene', 'ratio'],
        rows: classes.map((name) => [name, ...cells('warm', name), ...cells('cold', name)]),
      },
      countsTable('Trikey', trikey.warm.answers, [['Lucene', lucene.warm.answers]]),
    ],
    targets: [
      target('build time against Lucene, with merges', built.ms / lucene.built.ms, 'at most', 3),
      target('peak memory, building', built.peakBytes / MB, 'at most', 2000, ' MB'),
      ...classes
        .filter((name) => name !== 'content-near')
        .map((name) => target(`${name}, cold: speed against Lucene`, lead('cold', name), 'at least', 1)),
    ],
  };
}
