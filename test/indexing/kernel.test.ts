import { expect, test } from 'vitest';
import { LEMMA_BITS, Simplified } from '../../bench/paper/simplified.js';
import { CODE_SHIFT, keyCodes } from '../../common/format/distances.js';
import { withArena } from '../../common/simd/heap.js';
import { Kernel } from '../../worker/build/kernel.js';
import { reconstructRecords } from '../../worker/build/records.js';
import { indexOf } from '../scratch.js';
import { Random, seeds } from '../seeds.js';

const CODE_MASK = 2 ** CODE_SHIFT - 1;
const simplified = new Simplified();

function cut(random: Random, from: number, last: number) {
  const to = random.integer(from, last);
  return [[from, to], ...(to < last ? cut(random, to + 1, last) : [])];
}

/** D, with up to eight lemmas at a position and stretches of none, and a plan for it. */
function randomCase(seed: number) {
  const random = new Random(seed);
  const maxDistance = random.pick([2, 3, 5, 5, 9, 15]);
  const lemmas = random.many(random.pick([1, 2, 5, 12, 200]), (i) => i);
  const crowded = random.chance(0.1);
  const D = [];
  for (let position = random.integer(0, 3), most = random.integer(0, 70); D.length < most; ) {
    const here = new Set(random.many(crowded ? 8 : random.pick([1, 1, 1, 2, 3]), () => random.zipf(lemmas)));
    for (const lemma of [...here].sort((a, b) => a - b)) D.push({ position, lemma });
    position += crowded ? 1 : random.pick([1, 1, 1, 1, 2, 3, maxDistance, maxDistance + 1, 2 * maxDistance + 1]);
  }
  const last = lemmas.length - 1;
  const plan = cut(random, 0, last).map((first) => ({
    first,
    groups: cut(random, first[0], last),
    reconstructs: random.chance(0.5),
  }));
  return { D, maxDistance, plan };
}

/** Conditions 5 to 7, read as a statement about any three records. A posting is [f, s, t, P, D1, D2]. */
function definedPostings({ D, maxDistance }) {
  return D.flatMap((F) => {
    const near = D.filter(({ position }) => position !== F.position && Math.abs(position - F.position) <= maxDistance);
    return near.flatMap((S) =>
      near
        .filter((T) => F.lemma <= S.lemma && T.position !== S.position)
        .filter((T) => T.lemma > S.lemma || (T.lemma === S.lemma && T.position > S.position))
        .map((T) => [F.lemma, S.lemma, T.lemma, F.position, S.position - F.position, T.position - F.position]),
    );
  });
}

/** `runGroup` gives [f, s, t and code, P] for each posting. */
function build({ D, maxDistance, plan }, mode, runGroup) {
  const codes = keyCodes(maxDistance, mode).triple;
  const { second, third } = codes;
  let records = { positions: Int32Array.from(D, (R) => R.position), lemmas: Uint16Array.from(D, (R) => R.lemma) };
  return plan.flatMap(({ first, groups, reconstructs }) => {
    if (reconstructs) records = reconstructRecords({ records, least: first[0] });
    return groups
      .flatMap((group) => runGroup(records, first, group, maxDistance, codes))
      .map(([f, s, rest, P]) => [f, s, rest >> CODE_SHIFT, P, second[rest & CODE_MASK], third[rest & CODE_MASK]]);
  });
}

function runKernel(records, first, group, maxDistance, codes, maxPostings = 2 ** 20) {
  const width = Math.min(first[1], group[1]) - first[0] + 1;
  const postings = [];
  withArena((arena) => {
    const kernel = new Kernel(records, maxDistance, maxPostings, arena);
    kernel.startTriples(first, group, codes);
    for (let isLast = false; !isLast; ) {
      isLast = kernel.run();
      for (let run = 0, i = 0; run < kernel.runs.length; run += 3) {
        const [cell, position, end] = kernel.runs.view().subarray(run, run + 3);
        const [f, s] = [first[0] + (cell % width), group[0] + Math.floor(cell / width)];
        while (i < end) postings.push([f, s, kernel.values.at(i++), position]);
      }
    }
  });
  expect(postings.every((posting, i) => i === 0 || postings[i - 1][3] <= posting[3])).toBe(true);
  return postings;
}

function runSimplified(records, first, group, maxDistance, codes) {
  simplified.run(records, first, group, maxDistance, codes.codes);
  return Array.from({ length: simplified.postings }, (_, i) => {
    const [pair, rest, position] = simplified.output.subarray(3 * i, 3 * i + 3);
    return [pair >> LEMMA_BITS, pair % 2 ** LEMMA_BITS, rest, position];
  });
}

const listed = (postings) => postings.map(String).sort().join('\n');

test('full output is exactly the postings that the paper defines', () => {
  for (const seed of seeds(150)) {
    const given = randomCase(seed);
    expect(listed(build(given, 'full', runKernel)), `seed ${seed}`).toBe(listed(definedPostings(given)));
  }
});

test('compact output is those that span at most MaxDistance', () => {
  for (const seed of seeds(100)) {
    const given = randomCase(-seed);
    const narrow = definedPostings(given).filter(
      ([, , , , D1, D2]) => Math.max(0, D1, D2) - Math.min(0, D1, D2) <= given.maxDistance,
    );
    expect(listed(build(given, 'compact', runKernel)), `seed ${seed}`).toBe(listed(narrow));
  }
});

test('the simplified algorithm agrees, but for writing each (f, s, s) posting twice', () => {
  for (const seed of seeds(100)) {
    const given = randomCase(seed);
    const postings = build(given, 'full', runKernel);
    const mirrored = postings.filter(([, s, t]) => s === t).map(([f, s, t, P, D1, D2]) => [f, s, t, P, D2, D1]);
    expect(listed(build(given, 'full', runSimplified)), `seed ${seed}`).toBe(listed([...postings, ...mirrored]));
  }
});

test('the postings are the same across the windows of a long D, and wherever the kernel stops', () => {
  for (const seed of seeds(3)) {
    const random = new Random(seed);
    const maxDistance = random.pick([2, 5, 15]);
    const D = [];
    for (let position = 0; D.length < 35_000; position += random.pick([1, 1, 2, 3, maxDistance])) {
      for (const lemma of new Set(random.many(random.pick([1, 1, 2]), () => random.integer(0, 9))))
        D.push({ position, lemma });
    }
    const records = { positions: Int32Array.from(D, (R) => R.position), lemmas: Uint16Array.from(D, (R) => R.lemma) };
    const pass = [records, [0, 1], [7, 8], maxDistance, keyCodes(maxDistance, 'compact').triple];
    const { second, third } = pass[4];
    const once = runSimplified(...pass).filter(
      ([, s, rest]) => rest >> CODE_SHIFT > s || third[rest & CODE_MASK] > second[rest & CODE_MASK],
    );
    expect(once.length).toBeGreaterThan(100);
    expect(listed(runKernel(...pass, random.pick([1, 50, 2 ** 20]))), `seed ${seed}`).toBe(listed(once));
  }
});

test('the queues hold the most that D can have: eight lemmas at each of 31 positions', () => {
  const D = Array.from({ length: 8 * 34 }, (_, i) => ({ position: i >> 3, lemma: i & 7 }));
  const records = { positions: Int32Array.from(D, (R) => R.position), lemmas: Uint16Array.from(D, (R) => R.lemma) };
  const postings = runKernel(records, [0, 0], [0, 7], 15, keyCodes(15, 'full').triple);
  // An anchor with n neighbours has n·(n − 1)/2 pairs of positions, each with 8·8 choices of lemmas.
  const neighbours = Array.from({ length: 34 }, (_, P) => Math.min(P, 15) + Math.min(33 - P, 15));
  expect(postings.length).toBe(neighbours.reduce((sum, n) => sum + 32 * n * (n - 1), 0));
});

test.each([
  ['full', 6],
  ['compact', 5],
])('a %s build stores its postings, and none across documents', async (postings, count) => {
  // The FL-list is a, b, c, d. The first text has (a, b, c) and (b, c, d), and the second (a, b, c). The third has
  // (a, c, d), (a, b, d), and (a, b, c), which spans 3.
  const index = await indexOf(['a b c d', 'c a b', 'c d a b'], { language: 'none', maxDistance: 2, postings });
  expect((await index.stats()).indexes.find(({ kind }) => kind === 'three-component').postings).toBe(count);
});
