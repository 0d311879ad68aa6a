import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { TableWriter } from '../../common/format/table.js';
import { watchDisk } from '../../common/metrics/disk.js';
import { Metrics } from '../../common/metrics/metrics.js';
import { readPart } from '../../common/read/parts.js';
import { countCrash, scrubIfCrashed } from '../../worker/cluster/crashes.js';
import { MOST_MAPPED } from '../../worker/store/gaps.js';
import { OWNER_FILE } from '../../worker/store/lock.js';
import { PartStore } from '../../worker/store/part-store.js';
import { scratchFolder } from '../scratch.js';

const MB = 2 ** 20;
const NOISE = randomBytes(2 ** 14);

function partOf(id, bytes) {
  const table = new TableWriter(new Uint8Array(bytes));
  for (let i = 0; i < bytes / NOISE.length; i++) {
    table.list.append(NOISE);
    table.add('text', Buffer.from(`${i}`.padStart(6, '0')), 6, 1);
  }
  return table.finish(id).bytes;
}

/** By name. A table is never written again. */
function tablesIn(folder) {
  const blocks = join(folder, 'trikey.blocks');
  const names = readdirSync(blocks).filter((name) => name.endsWith('.ldb'));
  return new Map(names.map((name) => [join(blocks, name), statSync(join(blocks, name)).size]));
}

const sum = (sizes) => [...sizes].reduce((total, size) => total + size, 0);

async function withStore(folder, work) {
  const store = await PartStore.open(folder, 'a test');
  await work(store).finally(() => store.close());
}

/** Four segments, each with files of these sizes. */
async function storeOf(sizes) {
  const folder = scratchFolder();
  const ids = ['a', 'b', 'c', 'd'].flatMap((segment) => sizes.map((_, file) => ({ segment, file })));
  await withStore(folder, async (store) => {
    for (const id of ids) await store.write(id, partOf(id, sizes[id.file]));
  });
  return { folder, ids };
}

test('removing parts rewrites tables in proportion, and what is left over goes with its neighbours', async () => {
  const { folder, ids } = await storeOf([MB / 8, ...Array(8).fill(4 * MB)]);
  const remove = async (isRemoved) => {
    const before = tablesIn(folder);
    await withStore(folder, (store) => store.remove(ids.filter(isRemoved)));
    const after = tablesIn(folder);
    const rewritten = sum([...before].filter(([name]) => !after.has(name)).map(([, size]) => size));
    return { rewritten: rewritten / MB, freed: (sum(before.values()) - sum(after.values())) / MB };
  };
  expect(await remove(({ file }) => file === 0)).toEqual({ rewritten: 0, freed: 0 });
  const { rewritten, freed } = await remove(({ file, segment }) => file === 4 && 'ad'.includes(segment));
  expect(freed).toBeCloseTo(8, 0);
  expect(rewritten).toBeLessThan(5 * freed);
  const kept = { segment: 'c', file: 5 };
  await remove(({ segment, file }) => segment !== kept.segment || file !== kept.file);
  expect(sum(tablesIn(folder).values()) / MB).toBeCloseTo(4, 0);
  await withStore(folder, async (store) => {
    expect(Buffer.compare(await readPart(store, kept), partOf(kept, 4 * MB))).toBe(0);
  });
});

test('more than may be mapped at once is freed in steps, and reads go on while the tables are closed', async () => {
  const { folder, ids } = await storeOf(Array(6).fill(MOST_MAPPED / 16));
  const kept = ids[20];
  const expected = partOf(kept, MOST_MAPPED / 16);
  await withStore(folder, async (store) => {
    const reads = [readPart(store, kept), store.noteReadOnce(MOST_MAPPED).then(() => readPart(store, kept))];
    expect((await Promise.all(reads)).map((part) => Buffer.compare(part, expected))).toEqual([0, 0]);
    await store.remove(ids.filter((id) => id !== kept));
    await expect.poll(() => Math.round(sum(tablesIn(folder).values()) / MB), { timeout: 60_000 }).toBe(16);
    expect(Buffer.compare(await readPart(store, kept), expected)).toBe(0);
  });
});

test('after a crash a store is scrubbed while it is served, and before that only in a loop of crashes', async () => {
  const { folder } = await storeOf([MB / 8]);
  const [table] = tablesIn(folder).keys();
  const damage = () => {
    const bytes = readFileSync(table);
    bytes[bytes.indexOf(NOISE.subarray(0, 99), 0) + 5] ^= 1;
    writeFileSync(table, bytes);
    return bytes;
  };
  const damaged = damage();
  const isUntouched = () => readFileSync(table).equals(damaged);
  await countCrash(folder);
  await scrubIfCrashed(folder);
  expect(isUntouched()).toBe(true);

  writeFileSync(join(folder, OWNER_FILE), '');
  await countCrash(folder);
  expect(isUntouched()).toBe(true);
  await scrubIfCrashed(folder);
  expect([isUntouched(), existsSync(join(folder, 'trikey.crashes'))]).toEqual([false, false]);

  writeFileSync(table, damaged);
  const untouched = [];
  for (let crash = 0; crash < 3; crash++) untouched.push(await countCrash(folder).then(isUntouched));
  expect(untouched).toEqual([true, true, false]);
});

test('the size of a folder of 12,000 tables is reported, and stays while measuring is slow', async () => {
  const folder = scratchFolder();
  for (let i = 0; i < 12_000; i++) writeFileSync(join(folder, `${i}.ldb`), 'ab');
  const metrics = new Metrics();
  watchDisk(metrics, 'w', folder);
  const scrape = () => metrics.registry.getSingleMetricAsString('trikey_disk_used_bytes');
  await expect.poll(scrape, { timeout: 30_000 }).toContain('{worker="w"} 24000');
  const scraped = scrape();
  await new Promise(setImmediate);
  // The measuring cannot go on while this thread is held.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);
  expect(await scraped).toContain('{worker="w"} 24000');
});
