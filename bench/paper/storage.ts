/** The paper's additional questions (§ 7): what zip still saves, and what the store costs over a plain file. */
import { mkdir, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { type PartId, splitPart } from '../../common/format/directory.js';
import type { IndexFile } from '../../common/format/index-files.js';
import { PartStore } from '../../worker/store/part-store.js';
import { folderBytes } from '../engines/processes.js';
import { median, sum, timed } from '../measure/statistics.js';
import { figure, MB, type Table, times } from '../report/findings.js';

interface Part {
  id: PartId;
  holds: IndexFile['holds'];
  part: Uint8Array;
}

/** Of every so many runs of neighbouring blocks, one is deflated. */
const SAMPLE_STEP = 8;
const RUN_BLOCKS = 32;
const ROUNDS = 3;

const bytesOf = (arrays: Uint8Array[]): number => sum(arrays.map(({ length }) => length));

function sampledRuns(parts: Part[]): Uint8Array[][] {
  const blocks = parts.flatMap(({ id, part }) => splitPart(id, part).blocks);
  const runs: Uint8Array[][] = [];
  for (let at = 0; at < blocks.length; at += SAMPLE_STEP * RUN_BLOCKS) runs.push(blocks.slice(at, at + RUN_BLOCKS));
  return runs;
}

export function deflateTable(parts: Part[]): Table {
  const kept = (arrays: Uint8Array[]): number => bytesOf(arrays.map((one) => deflateRawSync(one))) / bytesOf(arrays);
  const kinds = [...new Set(parts.map(({ holds }) => holds))].map((holds) => {
    const own = parts.filter((part) => part.holds === holds);
    const runs = sampledRuns(own);
    const shares = [kept(runs.flat()), kept(runs.map((run) => Buffer.concat(run)))];
    return { name: holds as string, bytes: bytesOf(own.map(({ part }) => part)), shares };
  });
  const bytes = sum(kinds.map((kind) => kind.bytes));
  const shares = [0, 1].map((i) => sum(kinds.map((kind) => kind.bytes * kind.shares[i])) / bytes);
  return {
    title: 'What is left after deflate',
    note: `Level 6, on one block in ${SAMPLE_STEP}. Zip left about 70% of the paper's index.`,
    head: ['files', 'MB', 'each block alone', `${RUN_BLOCKS} blocks together`],
    rows: [...kinds, { name: 'all', bytes, shares }].map((kind) => {
      return [kind.name, kind.bytes / MB, ...kind.shares.map((share) => `${figure(100 * share)}%`)];
    }),
  };
}

async function writePlain(parts: Part[], folder: string): Promise<void> {
  const file = await open(join(folder, 'blocks'), 'a');
  for (const { part } of parts) {
    await file.writev([part]);
    await file.sync();
  }
  await file.close();
}

async function writeLevel(parts: Part[], folder: string): Promise<void> {
  const store = await PartStore.open(folder, 'the benchmark');
  for (const { id, part } of parts) await store.write(id, part);
  await store.close();
}

export async function storeTable(parts: Part[], scratch: string): Promise<Table> {
  const folder = join(scratch, 'store');
  const ways = Object.entries({ 'a plain file': writePlain, LevelDB: writeLevel }).map(([name, write]) => {
    return { name, write, ms: [] as number[], cpuMs: [] as number[], bytes: 0 };
  });
  for (let round = 0; round < ROUNDS; round++) {
    for (const way of ways) {
      await mkdir(folder);
      const before = process.cpuUsage();
      way.ms.push((await timed(() => way.write(parts, folder))).ms);
      const { user, system } = process.cpuUsage(before);
      way.cpuMs.push((user + system) / 1000);
      way.bytes = folderBytes(folder);
      await rm(folder, { recursive: true });
    }
  }
  return {
    title: 'Writing the same blocks',
    note: `Each part is synced before the next; the median of ${ROUNDS}. In a build, writing overlaps with the tasks.`,
    head: ['into', 'seconds', 'against the first', 'processor seconds', 'MB on disk'],
    rows: ways.map(({ name, ms, cpuMs, bytes }) => {
      return [name, median(ms) / 1000, times(median(ms) / median(ways[0].ms)), median(cpuMs) / 1000, bytes / MB];
    }),
  };
}
