import { expect, test } from 'vitest';
import { gather } from '../../common/analysis/gather.js';
import { applySettings, DEFAULT_BATCH_WORDS, DEFAULT_SETTINGS } from '../../common/api/settings.js';
import { fileOfTriple, leastLemmaOfPhase, MAX_FILES } from '../../common/format/index-files.js';
import { costModelOf } from '../../coordinator/plan/layout.js';
import { planFiles } from '../../coordinator/plan/planner.js';
import { idsFound, indexOf } from '../scratch.js';
import { Random, seeds } from '../seeds.js';
import { contentsOf } from './batches.js';

const words = Array.from({ length: 5000 }, (_, i) => `w${i}`);
const zipfian = (random: Random, length: number) => random.many(length, () => random.zipf(words)).join(' ');

/** The FL-list is the first of `words`, so it is full even when the text is tiny. */
async function planFor(text: string, stopCount: number, maxDistance = 5, tripleBound?: number) {
  const settings = { ...applySettings(DEFAULT_SETTINGS, { language: 'none', stopCount, maxDistance }), tripleBound };
  const batch = gather({ contents: await contentsOf([text]), maxDistance });
  const model = costModelOf(batch, { settings, flList: words.slice(0, stopCount) });
  return planFiles(model, DEFAULT_BATCH_WORDS);
}

function expectOneHomeForEachKey(files, stopCount: number) {
  // By f: the least s that no group has covered yet.
  const next = Array.from({ length: stopCount }, (_, f) => f);
  const faults = [];
  for (const [file, { first, groups = [], phase }] of files.entries()) {
    for (const [from, to] of groups) {
      if (leastLemmaOfPhase(files, phase) > first[0]) faults.push(`D lacks lemmas for file ${file}`);
      for (let f = first[0]; f <= Math.min(first[1], to); f++) {
        if (Math.max(f, from) !== next[f]) faults.push(`(${f}, ${next[f]}) has no group, or two`);
        if ([next[f], to].some((s) => fileOfTriple(files, f, s) !== file)) faults.push(`(${f}, ${to}) is misrouted`);
        next[f] = to + 1;
      }
    }
  }
  expect(faults).toEqual([]);
  expect(next.filter((s) => s !== stopCount)).toEqual([]);
  expect(files.length).toBeLessThanOrEqual(MAX_FILES);
  expect(files.reduce((sum, { share }) => sum + share, 0)).toBeCloseTo(1, 2);
}

test.each([
  ['no text', ''],
  ['one word', 'w0'],
  ['one word repeated', 'w0 '.repeat(3000)],
  ['only the last stop lemmas', 'w1 w2 w46 w699 w4095 '.repeat(300)],
  ['an even spread', words.join(' ')],
  ['natural frequencies', zipfian(new Random(1), 5000)],
])('every key has exactly one file and group, given %s', async (_, text) => {
  for (const stopCount of [0, 1, 2, 3, 47, 48, 49, 700, 4096])
    expectOneHomeForEachKey(await planFor(text, stopCount), stopCount);
  // 59 · 59 is within the bound, and 60 · 60 is not.
  for (const stopCount of [3, 700])
    expectOneHomeForEachKey(await planFor(text, stopCount, 5, 3500), Math.min(stopCount, 59));
});

test('every key has exactly one file and group, given random text and settings', async () => {
  for (const seed of seeds(30)) {
    const random = new Random(seed);
    const stopCount = random.integer(0, random.pick([10, 100, 4096]));
    const text = zipfian(random, random.integer(0, 1000)) + ` ${random.zipf(words)}`.repeat(random.pick([0, 1000]));
    expectOneHomeForEachKey(await planFor(text, stopCount, random.integer(2, 15)), stopCount);
  }
});

test('files are balanced, a hot lemma is split by second component, and there are three phases', async () => {
  const triples = (await planFor(zipfian(new Random(1), 50_000), 700)).filter((file) => file.holds === 'triples');
  const shares = triples.map(({ share }) => share);
  expect(Math.max(...shares)).toBeLessThan((5 * shares.reduce((a, b) => a + b)) / shares.length);
  expect(triples.filter(({ first }) => first[1] === 0).length).toBeGreaterThan(3);
  expect([...new Set(triples.map(({ phase }) => phase))]).toEqual([0, 1, 2]);
});

test('keys of the last of 4,096 stop lemmas are found', async () => {
  const index = await indexOf([words.slice(0, 4096).join(' ')], { stopCount: 4096 });
  const last = (await index.plan()).stopLemmas.slice(-3).join(' ');
  expect(last).toBe('w997 w998 w999');
  expect((await index.search(last)).stats.route).toBe('three-component');
  expect(await idsFound(index, last)).toEqual(['a']);
});
