/** Each kernel against plain JavaScript, on arrays that end at, before and after the end of a vector. */
import { afterEach, expect, test } from 'vitest';
import { ByteWriter, viewOf } from '../../common/format/bytes.js';
import { FORWARD_PAGE, unpackPage } from '../../common/format/forward.js';
import { DocumentStarts, fillStarts } from '../../common/format/starts.js';
import { ForwardRing } from '../../common/read/forward-ring.js';
import { Arena, heap } from '../../common/simd/heap.js';
import { END, kernels } from '../../common/simd/kernels.js';
import { codeSetOf } from '../../engine/candidates/code-set.js';
import { Random, seeds } from '../seeds.js';

const LENGTHS = [0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65];
const RULED_OUT = -2;
const arena = new Arena();
afterEach(() => arena.release());

const ascending = (values: Iterable<number>) => [...new Set(values)].sort((a, b) => a - b);
const between = (from: number, to: number) => Array.from({ length: Math.max(0, to - from + 1) }, (_, i) => from + i);
const read = (address: number, length: number) => [...heap.ints.subarray(address >> 2, (address >> 2) + length)];

function given(values: number[]): number {
  const ints = arena.ints();
  ints.seal(values.length);
  ints.view().set(values);
  return ints.address;
}

/** Room for an output, which holds rubbish. */
const room = (count: number) => given(Array(count).fill(-7));

function expectPositions(address: number, length: number, expected: number[], seed: number): void {
  expect(read(address, length + 8), `seed ${seed}`).toEqual([...expected, ...Array(8).fill(END)]);
}

function randomPositions(random: Random, from = 0, least = 1): number[] {
  const step = random.pick([1, 3, 40]);
  let position = from - least;
  return random.many(random.pick(LENGTHS), () => (position += random.integer(least, step)));
}

function cases(name: string, check: (random: Random, seed: number) => void): void {
  test(name, () => {
    for (const seed of seeds(300)) check(new Random(seed), seed);
  });
}

cases('shifting keeps each distinct position that lands in the range', (random, seed) => {
  const from = random.pick([0, END - 3000]);
  const positions = randomPositions(random, from, 0);
  const [by, low] = [random.integer(-9, 9), from + random.integer(0, 20)];
  const high = random.pick([END, low + random.integer(-1, 70)]);
  const out = room(positions.length);
  const expected = ascending(positions.map((each) => each + by)).filter((each) => each >= low && each <= high);
  expectPositions(out, kernels.shift(given(positions), by, low, high, out), expected, seed);
});

cases('a union has each position of either array once', (random, seed) => {
  const from = random.pick([0, END - 3000]);
  const [a, b] = [randomPositions(random, from), randomPositions(random, from)];
  const out = room(a.length + b.length);
  expectPositions(out, kernels.unite(given(a), given(b), out), ascending([...a, ...b]), seed);
});

cases('positions are kept, in place, where another is near', (random, seed) => {
  const [positions, others] = [randomPositions(random), randomPositions(random)];
  const [low, high] = [random.integer(-5, 0), random.integer(0, 5)];
  const address = given(positions);
  const expected = positions.filter((each) => others.some((other) => other >= each + low && other <= each + high));
  expectPositions(
    address,
    kernels.keepNear(address, positions.length, given(others), low, high, address),
    expected,
    seed,
  );
});

function pageOf(codes: number[]) {
  const out = new ByteWriter();
  for (const code of codes) out.varint(code);
  // What follows a page would read as more codes.
  const bytes = Uint8Array.from([...out.written(), 1, 1, 1, 1]);
  return { count: codes.length, bytes, view: viewOf(bytes), start: 0, end: out.length };
}

cases('a page of the forward index comes back, with codes of any width', (random, seed) => {
  const widths = random.pick([[7], [7, 14], [28], [7, 14, 21, 28]]);
  const codes = random.many(random.pick([...LENGTHS, FORWARD_PAGE]), () => {
    const bits = random.pick(widths);
    return random.pick([2 ** (bits - 7), 2 ** bits - 1, random.integer(0, 2 ** bits - 1)]);
  });
  const out = room(codes.length);
  expect(read(out, unpackPage(pageOf(codes), out)), `seed ${seed}`).toEqual(codes);
});

/** A segment of two pages and a half that starts on the last page of a ring of four, and so goes round its end. */
const CODES = new Random(1).many(2.5 * FORWARD_PAGE, (i) => ((i * i) % 1009) % 41);
const ring = new ForwardRing(16 * FORWARD_PAGE);
ring.placeOf({}, 3 * FORWARD_PAGE);
const place = ring.placeOf({}, CODES.length);
const described = (id = place.id) => given([ring.cells, ring.positions - 1, place.base, CODES.length, id]);
for (const page of [0, 1, 2])
  ring.load(place, page, pageOf(CODES.slice(page * FORWARD_PAGE, (page + 1) * FORWARD_PAGE)));

function randomStretches(random: Random) {
  const from = random.pick([0, FORWARD_PAGE - 40, CODES.length - 40]);
  const positions = randomPositions(random, from).filter((position) => position < CODES.length);
  const low = -random.integer(0, 6);
  return { positions, low, high: low + random.pick(LENGTHS.slice(1)) - 1 };
}

cases('codes are found around positions, few or many, across the end of the ring', (random, seed) => {
  const { positions, low, high } = randomStretches(random);
  const codes = ascending(
    random.many(random.pick([0, 1, 3, 4, 5, 9, 20]), () => random.integer(1, random.pick([16, 45]))),
  );
  const set = codeSetOf(codes, arena);
  const foundAround = (position) => between(position + low, position + high).filter((at) => codes.includes(CODES[at]));
  const [list, count] = [given(positions), positions.length];
  const out = room(count * (high - low + 1));
  const length = kernels.findCodes(described(), list, count, low, high, set, out);
  expectPositions(out, length, ascending(positions.flatMap(foundAround)), seed);

  // Outside its segment a stretch may meet any codes, which only keeps a candidate in vain.
  const inside = positions.filter((position) => position + low >= 0 && position + high < CODES.length);
  const kept = given(inside);
  const expected = inside.filter((position) => foundAround(position).length > 0);
  expectPositions(kept, kernels.keepWithCode(described(), kept, inside.length, low, high, set), expected, seed);
});

cases('the ring lacks each page around positions once, unless it holds that page of that segment', (random, seed) => {
  const { positions, low, high } = randomStretches(random);
  const [list, out] = [given(positions), room(4)];
  const absent = (id) =>
    read(out, kernels.absentPages(described(id), ring.tags, list, list, positions.length, low, Math.max(0, high), out));
  const touched = positions
    .flatMap((each) => between(each + low, each + Math.max(0, high)))
    .filter((at) => at in CODES);
  expect([absent(place.id), absent(place.id + 1)], `seed ${seed}`).toEqual([
    [],
    ascending(touched.map((at) => Math.floor(at / FORWARD_PAGE))),
  ]);
});

cases('the codes around matches are counted, up to their edges, and listed', (random, seed) => {
  const starts = randomStretches(random).positions.filter((start) => start + 2 < CODES.length);
  const ends = starts.map((start) => start + random.integer(0, 2));
  const edges = starts.map((start, i) => [
    Math.max(0, start - random.integer(0, 9)),
    Math.min(CODES.length - 1, ends[i] + random.integer(0, 9)),
  ]);
  const [left, right] = [random.integer(0, 6), random.integer(0, 6)];
  const [counts, out] = [given(Array(44).fill(0)), room(88)];
  kernels.countAround(described(), given(starts), given(ends), given(edges.flat()), starts.length, left, right, counts);
  const seen = edges.flatMap(([first, last], i) =>
    [...between(starts[i] - left, starts[i] - 1), ...between(ends[i] + 1, ends[i] + right)]
      .filter((at) => at >= first && at <= last)
      .map((at) => CODES[at]),
  );
  const expected = ascending(seen).flatMap((code) => [code, seen.filter((each) => each === code).length]);
  expect(read(out, kernels.listCounts(counts, 44, out)), `seed ${seed}`).toEqual(expected);
});

/** Two signed bytes for each code. */
const DISTANCES = between(-3, 3)
  .flatMap((second) => between(-3, 3).map((third) => [second, third]))
  .filter(([second, third]) => second !== 0 && third !== 0 && second !== third);

const spanOf = (distances: number[]) => Math.max(0, ...distances) - Math.min(0, ...distances);

/** Of those whose distances are `allowed` at their positions. */
function randomPostings(random: Random, allowed = (_position: number, _distances: number[]) => true) {
  const postings = randomPositions(random, 3, 0)
    .map((position) => [position, random.integer(0, DISTANCES.length - 1)])
    .filter(([position, code]) => allowed(position, DISTANCES[code]));
  const distances = room(DISTANCES.length);
  heap.bytes.set(DISTANCES.flat(), distances);
  return { positions: postings.map(([position]) => position), codes: postings.map(([, code]) => code), distances };
}

/** Documents of 17 words, with three empty positions before each. */
const DOCUMENTS = new DocumentStarts(
  fillStarts(new Int32Array(200), 3, () => 17),
  3,
);
const isInOneDocument = (...positions: number[]) =>
  positions.every((position) => position % 20 >= 3 && Math.floor(position / 20) === Math.floor(positions[0] / 20));

/** Of matches in order, which each have their start first and their end last: the first of each document's closest. */
function closestOf(matches: number[][]): number[][] {
  const documentOf = ([start]: number[]) => Math.floor(start / 20);
  return matches
    .filter((match) => isInOneDocument(...match))
    .sort((a, b) => documentOf(a) - documentOf(b) || a.at(-1) - a[0] - (b.at(-1) - b[0]))
    .filter((match, i, all) => i === 0 || documentOf(match) !== documentOf(all[i - 1]));
}

cases('postings show their other words, and are dropped where those are out of bounds', (random, seed) => {
  const { positions, codes, distances } = randomPostings(random);
  const [list, codeList, count] = [given(positions), given(codes), positions.length];
  for (const component of [0, 1]) {
    const out = room(count);
    const expected = ascending(positions.map((position, i) => position + DISTANCES[codes[i]][component]));
    expectPositions(out, kernels.showComponent(list, codeList, count, distances + component, out), expected, seed);
  }
  const bounds = random.many(3, () => [random.pick([-6, -6, -1, 1]), random.pick([6, 6, 3, 2])]);
  const window = random.integer(2, 6);
  const isAllowed = ([second, third]) =>
    spanOf([second, third]) <= window &&
    [second, third, third - second].every((value, i) => value >= bounds[i][0] && value <= bounds[i][1]);
  const spans = room(DISTANCES.length);
  kernels.measureCodes(distances, DISTANCES.length, given(bounds.flat()), spans);
  const length = kernels.keepWithin(list, codeList, count, spans, window);
  expectPositions(
    list,
    length,
    positions.filter((_, i) => isAllowed(DISTANCES[codes[i]])),
    seed,
  );
  expect(read(codeList, length), `seed ${seed}`).toEqual(codes.filter((code) => isAllowed(DISTANCES[code])));
});

cases('postings that are matches give the shortest from each start, or at least the closest', (random, seed) => {
  const [window, from] = [random.integer(2, 6), random.integer(0, 9)];
  const { positions, codes, distances } = randomPostings(
    random,
    (position, apart) => spanOf(apart) <= window && isInOneDocument(position, position + apart[0], position + apart[1]),
  );
  const to = from + random.pick([0, 20, 5000]);
  const expected = positions
    .map((position, i) => ascending([0, ...DISTANCES[codes[i]]].map((distance) => position + distance)))
    .filter(([start, , end]) => start >= from && start <= to && end - start <= window)
    .sort((a, b) => a[0] - b[0] || a[2] - b[2] || a[1] - b[1])
    .filter(([start], i, all) => start !== all[i - 1]?.[0]);
  const [starts, middles, ends] = random.many(3, () => room(positions.length));
  const found = (documents: number) => {
    const length = kernels.placePostings(
      given(positions),
      given(codes),
      distances,
      window,
      documents,
      2,
      from,
      to,
      starts,
      ends,
      middles,
    );
    return between(0, length - 1).map((i) => [starts, middles, ends].map((column) => read(column + 4 * i, 1)[0]));
  };
  expect(found(0), `seed ${seed}`).toEqual(expected);
  expect(closestOf(found(DOCUMENTS.address)), `seed ${seed}`).toEqual(closestOf(expected));
});

cases('operands are placed in the shortest match from each start, or at least the closest', (random, seed) => {
  const isOrdered = random.chance(0.3);
  const operands = random.many(random.integer(1, 3), () => ({
    starts: randomPositions(random).filter((start) => isInOneDocument(start, start + 1)),
    length: random.pick([1, 1, 2]),
  }));
  const [window, from, to] = [random.integer(1, 7), random.integer(0, 5), random.pick([20, 5000])];
  /** The ends of all the ways to place the operands from `next` on. */
  const endsOf = (start, next, taken) => {
    if (next === operands.length) return Math.min(...taken) === start ? [Math.max(...taken)] : [];
    return operands[next].starts.flatMap((at) => {
      const own = between(at, at + operands[next].length - 1);
      const fits = own.every((each) => each >= start && each <= start + window && !taken.includes(each));
      return fits && !(isOrdered && at < Math.max(...taken)) ? endsOf(start, next + 1, [...taken, ...own]) : [];
    });
  };
  const expected = ascending(operands.flatMap(({ starts }) => starts))
    .map((start) => [start, Math.min(...endsOf(start, 0, []))])
    .filter(([start, end]) => start >= from && start <= to && end < END);

  const list = operands.flatMap(({ starts, length }, i) => [
    given(starts),
    length,
    Number(isOrdered && i > 0),
    given(starts),
  ]);
  const [starts, ends, places] = [room(200), room(200), room(603)];
  const leastSpan = operands.reduce((span, { length }) => span + length, -1);
  const found = (documents: number) => {
    const length = kernels.placeOperands(
      given(list),
      operands.length,
      Number(!isOrdered),
      window,
      documents,
      leastSpan,
      from,
      to,
      200,
      starts,
      ends,
      places,
    );
    return read(starts, length)
      .map((start, i) => [start, read(ends + 4 * i, 1)[0]])
      .filter(([, end]) => end !== RULED_OUT);
  };
  expect(found(0), `seed ${seed}`).toEqual(expected);
  expect(closestOf(found(DOCUMENTS.address)), `seed ${seed}`).toEqual(closestOf(expected));
});

cases('matches are sorted into documents: all that end in theirs, or the closest of each', (random, seed) => {
  const lengths = random.many(random.pick(LENGTHS.slice(1)), () => random.pick([0, 1, 3, 3, 200]));
  const firsts = fillStarts(new Int32Array(lengths.length + 1), 2, (ordinal) => lengths[ordinal]);
  const documents = new DocumentStarts(firsts, 2);
  const matches = lengths
    .flatMap((words, ordinal) => between(firsts[ordinal], firsts[ordinal] + words - 1).map((start) => [ordinal, start]))
    .filter(() => random.chance(0.1))
    .map(([ordinal, start], i) => {
      const slack = random.integer(0, 3);
      return [ordinal, start, random.chance(0.1) ? RULED_OUT : start + slack, slack, i];
    });
  const every = matches.filter(([ordinal, , end]) => end >= 0 && end < firsts[ordinal] + lengths[ordinal]);
  const closest = every
    .toSorted((a, b) => a[0] - b[0] || a[3] - b[3])
    .filter(([ordinal], i, all) => ordinal !== all[i - 1]?.[0]);
  const [starts, ends, slacks] = [1, 2, 3].map((column) => given(matches.map((match) => match[column])));
  const apart = matches.length + 1;
  for (const [isEvery, expected] of [closest, every].entries()) {
    const out = room(6 * apart);
    const length = kernels.admitMatches(
      documents.address,
      starts,
      ends,
      random.pick([0, slacks]),
      1,
      matches.length,
      isEvery,
      out,
      apart,
    );
    const columns = between(0, 4).map((column) => read(out + 4 * column * apart, length));
    expect(columns, `seed ${seed}`).toEqual(between(0, 4).map((column) => expected.map((match) => match[column])));
  }
});
