/** An index of millions of one-line documents, beside a small one. */
import { join } from 'node:path';
import { type Cost, measureCommand } from '../engines/command.js';
import { folderBytes } from '../engines/processes.js';
import { median } from '../measure/statistics.js';
import { type Findings, figure, MB, target, times } from '../report/findings.js';
import { announce, type Setup } from '../setup/setup.js';
import { oneLineRecords, recordId, writeTexts } from '../work/generated.js';
import { MEMORY_BOUND_MB } from './memory.js';

const SMALL_DOCUMENTS = 10_000;
const ROUNDS = 3;
const COMMAND_BOUND_MB = 300;

async function measureIndex(
  setup: Setup,
  documents: number,
): Promise<{ build: Cost; diskBytes: number; commands: Record<string, Cost> }> {
  const { corpus, scratch, options, stopWords } = setup;
  announce(`Indexing ${figure(documents)} documents`);
  const folder = join(scratch, `index-${documents}`);
  const shared = ['--index', folder, '--threads', `${options.threads}`];
  const build = await measureCommand(
    'index',
    writeTexts(join(scratch, 'records.jsonl'), oneLineRecords(corpus, documents)),
    ...shared,
  );
  const diskBytes = folderBytes(folder);
  const small = (round: number): string[] => [
    `${JSON.stringify({ id: `new ${round}`, text: stopWords.slice(0, 6).join(' ') })}\n`,
  ];
  const calls: Record<string, (round: number) => string[]> = {
    search: (round) => ['search', ...stopWords.slice(20 + 3 * round, 23 + 3 * round)],
    add: (round) => ['index', writeTexts(join(scratch, 'small.jsonl'), small(round))],
    delete: (round) => ['delete', recordId(Math.floor((documents * round) / ROUNDS))],
  };
  const commands: Record<string, Cost> = {};
  for (const [name, args] of Object.entries(calls)) {
    const costs: Cost[] = [];
    while (costs.length < ROUNDS) costs.push(await measureCommand(...args(costs.length), '--index', folder));
    commands[name] = {
      ms: median(costs.map(({ ms }) => ms)),
      peakBytes: Math.max(...costs.map(({ peakBytes }) => peakBytes)),
    };
  }
  return { build, diskBytes, commands };
}

export async function documents(setup: Setup): Promise<Findings> {
  const small = await measureIndex(setup, SMALL_DOCUMENTS);
  const large = await measureIndex(setup, setup.options.documents);
  const slowdown = (name: string): number => large.commands[name].ms / small.commands[name].ms;
  const names = Object.keys(large.commands);
  return {
    data: { small, large },
    tables: [
      {
        title: `Building ${figure(setup.options.documents)} generated documents of six words`,
        head: ['seconds', 'peak MB', 'MB on disk'],
        rows: [[large.build.ms / 1000, large.build.peakBytes / MB, large.diskBytes / MB]],
      },
      {
        title: `A whole process on that index, and on one of ${figure(SMALL_DOCUMENTS)} documents`,
        note: `Times are medians of ${ROUNDS}, and memory is their highest.`,
        head: ['command', 'ms', 'on the small one', 'ratio', 'peak MB', 'on the small one'],
        rows: names.map((name) => {
          const [own, other] = [large.commands[name], small.commands[name]];
          return [name, own.ms, other.ms, times(slowdown(name)), own.peakBytes / MB, other.peakBytes / MB];
        }),
      },
    ],
    targets: [
      target('peak memory, building', large.build.peakBytes / MB, 'under', MEMORY_BOUND_MB, ' MB'),
      ...names.flatMap((name) => [
        target(`${name}: peak memory`, large.commands[name].peakBytes / MB, 'under', COMMAND_BOUND_MB, ' MB'),
        target(`${name}: time against the small index`, slowdown(name), 'under', 3),
      ]),
    ],
  };
}
