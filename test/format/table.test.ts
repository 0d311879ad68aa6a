import { expect, test } from 'vitest';
import { FrameReader, frame } from '../../common/format/archive.js';
import { splitPart } from '../../common/format/directory.js';
import { keyBytes } from '../../common/format/keys.js';
import { LONG_LIST_BYTES, MAX_KEY_BYTES, TableScanner, TableWriter } from '../../common/format/table.js';
import { Cache } from '../../common/read/cache.js';
import { Fetcher, Part } from '../../common/read/fetcher.js';
import { Budget } from '../../common/runtime/budget.js';
import { Random, seeds } from '../seeds.js';

const ID = { segment: 'one', file: 3 };
const SIZES = [1, 1, 5, 127, 128, LONG_LIST_BYTES - 1, LONG_LIST_BYTES];
/** Around those that fill one or two blocks exactly. */
const HUGE_SIZES = [65_531, 65_532, 65_533, 65_536, 131_068, 131_069];

function randomKey(random: Random): string {
  const prefix = 'k'.repeat(random.pick([0, 0, 0, 14, 15, 16, 200, MAX_KEY_BYTES - 20]));
  return prefix + random.many(random.pick([1, 2, 3, 15, 16, 17]), () => random.pick(['\0', 'a', 'k', '\xff'])).join('');
}

const described = (list) =>
  list && `${list.count} ${Buffer.from(list.bytes.subarray(list.start, list.end)).toString('base64')}`;

function randomTable(random: Random) {
  const lists = new Map<string, string>();
  const table = new TableWriter();
  for (const key of new Set(random.many(random.pick([0, 1, 20, 300]), () => randomKey(random)).sort())) {
    const bytes = Buffer.alloc(random.pick(random.chance(0.02) ? HUGE_SIZES : SIZES), `${random.fraction()}`);
    const count = random.pick([1, 2, 128, 2 ** 30]);
    lists.set(key, described({ count, bytes }));
    table.list.append(bytes);
    table.add('positional', keyBytes(key), key.length, count);
  }
  return { lists, part: table.finish(ID).bytes };
}

test('a table gives each key its list, and other keys none', async () => {
  for (const seed of seeds(60)) {
    const random = new Random(seed);
    const { lists, part } = randomTable(random);
    const { directory, blocks } = splitPart(ID, part);
    const partReader = {
      readDirectories: async () => [directory],
      readBlocks: async (ids) => ids.map(({ block }) => blocks[block]),
    };
    const keys = [...lists.keys(), ...random.many(100, () => randomKey(random))];
    const fetcher = new Fetcher(partReader, new Cache(100_000), new Budget());
    const open = new Part(ID);
    // The second time, some are in the cache.
    for (let round = 0; round < 2; round++) {
      const lookups = keys.map((key) => fetcher.want(open, key));
      await fetcher.fetch();
      expect(
        lookups.map(({ list }) => described(list)),
        `seed ${seed}`,
      ).toEqual(keys.map((key) => lists.get(key)));
    }
  }
});

test('a scan gives every list under a prefix, in key order', () => {
  for (const seed of seeds(60)) {
    const random = new Random(seed);
    const { lists, part } = randomTable(random);
    for (const prefix of ['', ...random.many(6, () => randomKey(random).slice(0, random.pick([1, 2, 16, 20_000])))]) {
      const scanned = [];
      for (const scanner = new TableScanner(ID, part, prefix); scanner.next(); ) {
        scanned.push([prefix + scanner.suffix, described(scanner)]);
      }
      expect(scanned, `seed ${seed}`).toEqual([...lists].filter(([key]) => key.startsWith(prefix)));
    }
  }
});

test('one part cannot pass for another', () => {
  const { part } = randomTable(new Random(1));
  expect(() => splitPart({ ...ID, file: 4 }, part)).toThrow(/index file 4 in segment one fails its checksum/);
});

test('frames come back, and a stream that ends early is an error', async () => {
  const frames = [Buffer.alloc(0), Buffer.alloc(2 ** 20 + 1, 'abc')];
  async function* chunks() {
    for (const bytes of frames) yield* frame(bytes);
    yield Uint8Array.of(9, 0, 0, 0, 1);
  }
  const reader = new FrameReader(chunks());
  for (const bytes of frames) expect((await reader.next()).equals(bytes)).toBe(true);
  await expect(reader.next()).rejects.toMatchObject({ kind: 'corrupt' });
});
